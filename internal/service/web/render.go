package web

import (
	"bytes"
	"fmt"
	"html/template"
	"io/fs"
	"net/http"
	"path"
	"strings"
)

// frame is what every page's template is given.
type frame struct {
	Page, Title, Network string
	// Trouble is why the daemon is not ready, if it is not.
	Trouble string
	// Live says that the page keeps itself current, which one with a form must not.
	Live    bool
	Content any
}

// parsePages parses each page with the frame of its folder, and all the parts. A
// page is named by its path, as "site" or "private/site". One with a part marked
// data-live is live.
func parsePages(words template.FuncMap) (map[string]*template.Template, error) {
	pages := map[string]*template.Template{}
	for _, folder := range []string{"templates", "templates/private"} {
		framed, err := template.New("frame.html").Funcs(words).ParseFS(files, folder+"/frame.html", "templates/parts/*.html")
		if err != nil {
			return nil, fmt.Errorf("parse the page: %w", err)
		}
		list, _ := fs.Glob(files, folder+"/*.html") // Only a bad pattern fails.
		for _, file := range list {
			if path.Base(file) == "frame.html" {
				continue
			}
			page, err := template.Must(framed.Clone()).ParseFS(files, file)
			if err != nil {
				return nil, fmt.Errorf("parse the page: %w", err)
			}
			pages[strings.TrimSuffix(strings.TrimPrefix(file, "templates/"), ".html")] = page
		}
	}
	return pages, nil
}

func (s *Server) render(w http.ResponseWriter, r *http.Request, status int, page, title string, content any) error {
	source, _ := files.ReadFile("templates/" + page + ".html") // It has been parsed.
	framed := frame{
		Page: page, Title: title, Network: s.opts.Config.Network, Trouble: s.trouble(),
		Live: reads(r) && bytes.Contains(source, []byte("data-live")), Content: content,
	}
	var body bytes.Buffer
	if err := s.pages[page].Execute(&body, framed); err != nil {
		return fmt.Errorf("render %s: %w", page, err)
	}
	if status != http.StatusOK || !reads(r) {
		w.Header().Del("ETag")
	} else if w.Header().Get("ETag") == "" && unchanged(w, r, body.Bytes()) {
		return nil
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	send(w, status, body.Bytes())
	return nil
}

func (s *Server) trouble() string {
	if err := s.opts.Ready(); err != nil {
		return err.Error()
	}
	return ""
}
