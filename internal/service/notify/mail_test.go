package notify

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/emersion/go-smtp"
	"github.com/wneessen/go-mail"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/network/bulletin"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/testkit/certificates"
	"github.com/forecastd/forecastd/internal/testkit/postbox"
)

type fakeNetwork struct {
	known registry.Registry
	names map[string]string
	// behind is the number of times that it has yet to catch up.
	behind atomic.Int64
}

func (n *fakeNetwork) Registry() *registry.Registry {
	if n.behind.Load() > 0 {
		return &registry.Registry{}
	}
	return &n.known
}

func (n *fakeNetwork) CatchUp(context.Context) error {
	if n.behind.Add(-1) > 0 {
		return errors.New("behind")
	}
	return nil
}

func (n *fakeNetwork) SiteName(_ context.Context, site string) string {
	return cmp.Or(n.names[site], site)
}

func (n *fakeNetwork) Bulletin(_ context.Context, scope bulletin.Scope) (*bulletin.Bulletin, error) {
	return &bulletin.Bulletin{Title: fmt.Sprint(scope.Regions), Date: "today"}, nil
}

func newMailRig(t *testing.T) *rig {
	r := newRig(t)
	r.Notes = must(must(broker.New(r.js.Conn(), "traps")).Ensure(t.Context(), broker.Layout{Replicas: 1}))
	return r
}

func mailTo(box *postbox.Box, to ...string) config.Receiver {
	return config.Receiver{Type: "email", URL: config.Secret(box.URL), From: "Traps <traps@example.org>", To: to, GatherSeconds: 1}
}

func holds(t *testing.T, text string, pieces ...string) {
	t.Helper()
	for _, piece := range pieces {
		if !strings.Contains(text, piece) {
			t.Errorf("%q is missing from:\n%s", piece, text)
		}
	}
}

func lacks(t *testing.T, text string, pieces ...string) {
	t.Helper()
	for _, piece := range pieces {
		if strings.Contains(text, piece) {
			t.Errorf("%q is in:\n%s", piece, text)
		}
	}
}

// queue stores alerts for receivers before any worker runs, so that they are all within one moment.
func (r *rig) queue(notify receivers, list ...alerts.Alert) {
	cfg := r.Config
	cfg.Notify = notify
	if err := Prepare(r.t.Context(), cfg, r.Stream); err != nil {
		r.t.Fatal(err)
	}
	r.publish(list...)
}

func TestAlertsShareAMailAndRecipientsDoNot(t *testing.T) {
	r, box := newMailRig(t), postbox.Start(t, postbox.Options{})
	r.Config.PublicURL = "https://traps.example.org/"
	r.Network = &fakeNetwork{names: map[string]string{"north": "Nörth Field"}}
	notify := receivers{"growers": mailTo(box, "Ann <ann@example.org>", "bob@example.org", "ANN@example.org")}
	stale := firingAt("history")
	stale.Stale = true
	r.queue(notify, firingAt("north"), stale, firingAt("south"))
	stops := []func(){r.worker(notify), r.worker(notify)}
	for _, pair := range [][2]string{{"ann@example.org", "bob"}, {"bob@example.org", "ann@"}} {
		m := box.Next()
		if !slices.Equal(m.To, pair[:1]) || m.Subject != "[traps] 2 warnings at 2 sites" {
			t.Errorf("%q went to %q", m.Subject, m.To)
		}
		holds(t, m.Text, "Nörth Field\n  - likely to pass 5\n  https://traps.example.org/sites/north\n", "south")
		lacks(t, m.Raw, pair[1], "history")
	}
	stops[0]()
	stops[1]()
	r.worker(notify)
	r.fire("east")
	m := box.Next()
	holds(t, m.Subject, "Warning at east: Cydia pomonella")
	lacks(t, m.Text, "south")
}

func TestAnAlertWaitsForOthers(t *testing.T) {
	r, box := newMailRig(t), postbox.Start(t, postbox.Options{})
	r.worker(receivers{"growers": mailTo(box, "ann@example.org")})
	began := time.Now()
	r.fire("north")
	box.Next()
	if waited := time.Since(began); waited < time.Second {
		t.Errorf("the mail came after %s", waited)
	}
}

func TestOnlyTheLastWordIsMailed(t *testing.T) {
	at := func(site, state string, seconds int64) dated {
		return dated{alerts.Alert{Site: site, State: state}, time.Unix(seconds, 0)}
	}
	news := lastWords([]dated{
		at("slip", alerts.Firing, 0), at("outage", alerts.Firing, 0), at("back", alerts.Resolved, 0),
		at("slip", alerts.Resolved, 20), at("back", alerts.Firing, 20), at("outage", alerts.Resolved, 9000),
	}, 30*time.Second)
	if want := []alerts.Alert{{Site: "back", State: alerts.Firing}, {Site: "outage", State: alerts.Resolved}}; !slices.Equal(news, want) {
		t.Errorf("got %v", news)
	}
}

func TestOneMailboxHoldsUpNoOther(t *testing.T) {
	r := newMailRig(t)
	var emptied atomic.Bool
	box := postbox.Start(t, postbox.Options{Answer: func(to string) *smtp.SMTPError {
		switch {
		case to == "gone@example.org":
			return &smtp.SMTPError{Code: 550, EnhancedCode: smtp.EnhancedCode{5, 1, 1}, Message: "no such user"}
		case to == "full@example.org" && !emptied.Load():
			return &smtp.SMTPError{Code: 452, Message: "mailbox full"}
		}
		return nil
	}})
	r.worker(receivers{"growers": mailTo(box, "gone@example.org", "full@example.org", "ann@example.org")})
	for _, site := range []string{"north", "south"} {
		r.fire(site)
		m := box.Next()
		holds(t, m.To[0]+m.Subject, "ann@", "Warning at "+site)
	}
	emptied.Store(true)
	m := box.Next()
	holds(t, m.To[0]+m.Text, "full@", "north", "south")
	holds(t, r.logged(), "no such user", "mailbox full")
}

func TestMailWaitsForTheRightPassword(t *testing.T) {
	r, box := newMailRig(t), postbox.Start(t, postbox.Options{Password: "right"})
	settings := mailTo(box, "ann@example.org")
	settings.User, settings.PasswordFile = "traps", certificates.File(t, "password", "hunter2\n")
	stop := r.worker(receivers{"growers": settings})
	r.fire("north")
	eventually(t, "the login is refused", func() bool { return strings.Contains(r.logged(), "535") })
	stop()
	settings.PasswordFile = certificates.File(t, "password", "right\n")
	r.worker(receivers{"growers": settings})
	holds(t, box.Next().Subject, "north")
	lacks(t, r.logged(), "hunter2")
}

func TestNamesStayTextInMail(t *testing.T) {
	r, box := newMailRig(t), postbox.Start(t, postbox.Options{})
	r.Config.PublicURL, r.Config.PrivateHTTP = "https://private.example.org", "127.0.0.1:0"
	r.Network = &fakeNetwork{names: map[string]string{"odd": "=?utf-8?q?x?=\r\nBcc: eve@example.org\r\n.\r\n"}}
	r.worker(receivers{"growers": mailTo(box, "ann@example.org")})
	r.fire("odd")
	m := box.Next()
	holds(t, strings.ReplaceAll(m.Subject, "\u200b", ""), "=?utf-8?q?x?=", "Bcc: eve@example.org")
	holds(t, m.Text, "likely to pass 5")
	lacks(t, m.Raw, "\nBcc", "private.example.org")
	lacks(t, m.Subject, "\n", "=?")
}

func TestTLS(t *testing.T) {
	cert := certificates.NewCertificate(t, "127.0.0.1")
	serving := &tls.Config{Certificates: []tls.Certificate{must(tls.LoadX509KeyPair(cert.CertFile, cert.KeyFile))}}
	other := certificates.NewCertificate(t, "127.0.0.1")
	for name, c := range map[string]struct {
		server      postbox.Options
		ca, refusal string
	}{
		"STARTTLS":            {postbox.Options{TLS: serving}, cert.CertFile, ""},
		"from the start":      {postbox.Options{TLS: serving, Implicit: true}, cert.CertFile, ""},
		"not offered":         {postbox.Options{}, cert.CertFile, "STARTTLS"},
		"a stranger":          {postbox.Options{TLS: serving}, other.CertFile, "certificate"},
		"a stranger at start": {postbox.Options{TLS: serving, Implicit: true}, other.CertFile, "certificate"},
	} {
		c.server.Password = "secret"
		box, cfg := postbox.Start(t, c.server), config.Default()
		settings := mailTo(box, "ann@example.org")
		settings.CAFile, settings.User, settings.Password = c.ca, "traps", "secret"
		cfg.Notify = receivers{"growers": settings}
		_, err := SendTest(t.Context(), cfg, "growers", nil)
		if c.refusal == "" && (err != nil || !box.Next().Encrypted) || c.refusal != "" && !strings.Contains(fmt.Sprint(err), c.refusal) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// Nothing is dialled here.
func TestTLSIsRequiredOffLoopback(t *testing.T) {
	o := newRig(t).Options
	for host, required := range map[string]bool{"mail.example.org": true, "192.0.2.1:25": true, "localhost.example.org": true, "localhost": false, "[::1]:25": false} {
		o.Config.Notify = receivers{"growers": {Type: "email", URL: config.Secret("smtp://" + host)}}
		if got := must(newReceiver("growers", o, testDelays)).startTLS() == mail.TLSMandatory; got != required {
			t.Errorf("%s: required is %t", host, got)
		}
	}
}

func TestTheBulletinGoesOutOnceAWeek(t *testing.T) {
	r, box := newMailRig(t), postbox.Start(t, postbox.Options{})
	var now, looks atomic.Int64
	now.Store(time.Date(2026, 6, 1, 10, 59, 0, 0, time.UTC).Unix()) // Monday, 06:59 in New York.
	r.Config.Timezone, r.Config.PublicURL = "America/New_York", "https://traps.example.org"
	r.Now = func() time.Time { looks.Add(1); return time.Unix(now.Load(), 0) }
	r.Leader = func() bool { return true } // Every worker believes so.
	settings := mailTo(box, "ann@example.org", "bob@example.org")
	settings.Bulletin, settings.BulletinOnly, settings.Regions = "Monday 07:00", true, []string{"West"}
	run := func(mails int) {
		t.Helper()
		stops := []func(){r.worker(receivers{"weekly": settings}), r.worker(receivers{"weekly": settings})}
		for range mails {
			m := box.Next()
			holds(t, m.Subject+m.Text, "Trap bulletin for [West]", "https://traps.example.org/bulletin?region=West")
			holds(t, m.HTML, "<h2>What needs action</h2>")
		}
		until := looks.Load() + 40
		eventually(t, "the workers have looked again", func() bool { return looks.Load() > until })
		stops[0]()
		stops[1]()
		if box.Waiting() > 0 {
			t.Fatalf("%d mails too many", box.Waiting())
		}
	}
	run(0)
	now.Add(60)
	run(2)
	run(0)
	now.Add(10 * 24 * 60 * 60) // The daemon was down on the day.
	run(2)
	run(0)
}

func TestRegionsFilterEveryTypeOfReceiver(t *testing.T) {
	r, h := newRig(t), newHook(t, nil)
	network := &fakeNetwork{names: map[string]string{"a&b": "A <b> Farm"}, known: registry.New(map[string][]registry.Said{
		"a&b":  {{Change: registry.Change{Region: registry.Set("West")}}},
		"east": {{Change: registry.Change{Region: registry.Set("East")}}},
	}, nil)}
	network.behind.Store(5)
	r.Network, r.Config.PublicURL = network, "https://traps.example.org"
	r.worker(receivers{"chat": {Type: "slack", URL: h.receiver().URL, Regions: []string{"west", "Wset"}, Sites: []string{"extra"}}})
	r.fire("a&b", "east", "unknown", "extra")
	holds(t, h.next().body, `A \u0026lt;b\u0026gt; Farm`, `\nhttps://traps.example.org/sites/a%26b"`)
	holds(t, h.next().body, "extra")
	eventually(t, "the empty region is logged", func() bool { return strings.Contains(r.logged(), "Wset") })
}

func TestSendTest(t *testing.T) {
	h, cfg := newHook(t, nil), config.Default()
	box := postbox.Start(t, postbox.Options{})
	cfg.Notify = receivers{"hook": h.receiver(), "growers": mailTo(box, "ann@example.org")}
	must(SendTest(t.Context(), cfg, "hook", nil))
	holds(t, h.next().body, `"kind":"test"`)
	holds(t, must(SendTest(t.Context(), cfg, "growers", []string{"me@example.org"})), "1 recipient")
	holds(t, box.Next().To[0], "me@example.org")
	_, err := SendTest(t.Context(), cfg, "grower", nil)
	holds(t, fmt.Sprint(err), "there are: growers, hook")
}
