package web_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"net/url"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"
	"golang.org/x/net/html"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/daemon"
)

// A visitor has a real daemon to itself.
type visitor struct {
	*testing.T
	base   string
	daemon *daemon.Daemon
	log    *sharedText
}

type sharedText struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (s *sharedText) Write(line []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.Write(line)
}

func (s *sharedText) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.String()
}

func visit(t *testing.T, configure ...func(*config.Config)) visitor {
	cfg := config.Default()
	cfg.Data, cfg.Listen, cfg.HTTP = filepath.Join(t.TempDir(), "data"), "127.0.0.1:0", "127.0.0.1:0"
	for _, change := range configure {
		change(&cfg)
	}
	log := &sharedText{}
	d, err := daemon.Start(t.Context(), daemon.Options{Config: cfg, Logger: zerolog.New(log)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := d.Wait(); err != nil {
			t.Error(err)
		}
	})
	v := visitor{t, d.PageURL(), d, log}
	v.await("/readyz", "ok")
	return v
}

func (v visitor) check(err error) {
	v.Helper()
	if err != nil {
		v.Fatal(err)
	}
}

type answer struct {
	*testing.T
	what   string
	status int
	header http.Header
	body   string
}

const asOperator = "Authorization: Bearer " + operatorPassword

// do makes a request, and follows redirects. Headers are given as "Name: value".
func (v visitor) do(method, address, body string, headers ...string) answer {
	v.Helper()
	request, err := http.NewRequestWithContext(v.Context(), method, address, strings.NewReader(body))
	v.check(err)
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		request.Header.Set(name, value)
	}
	response, err := http.DefaultClient.Do(request)
	v.check(err)
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body)
	return answer{v.T, fmt.Sprint(method, " ", address, " ", headers), response.StatusCode, response.Header, string(text)}
}

func (v visitor) ask(method, path, body string) string {
	v.Helper()
	return v.do(method, v.base+path, body, asOperator).body
}

func (v visitor) await(path, want string) {
	v.Helper()
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(10 * time.Millisecond) {
		got := v.ask(http.MethodGet, path, "")
		if strings.Contains(got, want) {
			return
		}
		if time.Now().After(deadline) {
			v.Fatalf("%s never held %q:\n%.2000s", path, want, got)
		}
	}
}

// want requires a status, and pieces of text in the order given.
func (a answer) want(status int, pieces ...string) answer {
	a.Helper()
	rest, found := a.body, a.status == status
	for i := 0; found && i < len(pieces); i++ {
		_, rest, found = strings.Cut(rest, pieces[i])
	}
	if !found {
		a.Fatalf("%s: want %d and %q, got %d:\n%.9000s", a.what, status, pieces, a.status, a.body)
	}
	return a
}

func (a answer) lacks(pieces ...string) answer {
	a.Helper()
	for _, piece := range pieces {
		if strings.Contains(a.body, piece) {
			a.Errorf("%s: holds %q", a.what, piece)
		}
	}
	return a
}

func attribute(n *html.Node, name string) (string, bool) {
	for _, a := range n.Attr {
		if a.Key == name {
			return a.Val, true
		}
	}
	return "", false
}

// findForm returns the first form whose action ends so, with what its inputs and named buttons hold.
func (a answer) findForm(ending string) (action string, values url.Values) {
	a.Helper()
	page, _ := html.Parse(strings.NewReader(a.body))
	for form := range page.Descendants() {
		action, _ = attribute(form, "action")
		if form.Data != "form" || !strings.HasSuffix(action, ending) {
			continue
		}
		values = url.Values{}
		for box := range form.Descendants() {
			name, named := attribute(box, "name")
			kind, _ := attribute(box, "type")
			value, _ := attribute(box, "value")
			_, checked := attribute(box, "checked")
			if named && (checked || kind != "checkbox" && kind != "radio") {
				values.Set(name, value)
			}
		}
		return action, values
	}
	a.Fatalf("%s: no form for %q in\n%.9000s", a.what, ending, a.body)
	return "", nil
}

func (a answer) form(ending string) url.Values {
	a.Helper()
	_, values := a.findForm(ending)
	return values
}

// submit fills in one of a page's forms as the operator.
func (v visitor) submit(path, ending string, typed url.Values) answer {
	v.Helper()
	action, values := v.do(http.MethodGet, v.base+path, "", asOperator).findForm(ending)
	for name := range typed {
		values.Set(name, typed.Get(name))
	}
	return v.do(http.MethodPost, v.base+action, values.Encode(), asOperator)
}

// upload sends a form, and a file unless it is empty.
func (v visitor) upload(values url.Values, content string) answer {
	v.Helper()
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for name := range values {
		v.check(form.WriteField(name, values.Get(name)))
	}
	if content != "" {
		file, err := form.CreateFormFile("file", "sheet.csv")
		v.check(err)
		_, err = io.WriteString(file, content)
		v.check(err)
	}
	v.check(form.Close())
	return v.do(http.MethodPost, v.base+"/manage/upload", body.String(), asOperator, "Content-Type: "+form.FormDataContentType())
}

func (v visitor) agree(preview answer) answer {
	v.Helper()
	return v.upload(preview.form("/manage/upload"), "")
}

func (v visitor) link(site, holder string) string {
	v.Helper()
	card := v.submit("/manage/sites/"+site, "/links", url.Values{"holder": {holder}}).want(http.StatusOK, "qr.png")
	return regexp.MustCompile(`id="address" href="(.*?)"`).FindStringSubmatch(card.body)[1]
}

func daysAgo(days int) string { return time.Now().UTC().AddDate(0, 0, -days).Format(time.DateOnly) }

// plantWeeks sends ten weekly visits, the last a week ago, with a trap for each species.
func (v visitor) plantWeeks(site string, species ...string) {
	v.Helper()
	var records []map[string]any
	for week := 1; week <= 10; week++ {
		for i, name := range species {
			records = append(records, map[string]any{
				"time": daysAgo(7 * week), "trap": string(rune('A' + i)), "effort": 7, "counts": map[string]int{name: 10 + week%3},
			})
		}
	}
	body, err := json.Marshal(records)
	v.check(err)
	v.do(http.MethodPost, v.base+"/api/v1/counts/"+site, string(body), asOperator).want(http.StatusOK)
	v.await("/api/v1/sites/"+site+"/forecast", `"origin"`)
}

// messages returns the number of count messages that are stored.
func (v visitor) messages() uint64 {
	conn, err := nats.Connect(v.daemon.NATSURL())
	v.check(err)
	defer conn.Close()
	b, err := broker.New(conn, "traps")
	v.check(err)
	last, err := b.LastSequence(v.Context())
	v.check(err)
	return last
}
