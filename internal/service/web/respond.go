package web

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"runtime/debug"
	"strings"
)

// A handler either answers, or writes nothing and returns the reason.
type handler func(http.ResponseWriter, *http.Request) error

// refusal is an error worded for the client. Other errors reach only the log,
// since they may name servers and files.
type refusal struct {
	status int
	reason string
}

func (r *refusal) Error() string { return r.reason }

func refuse(status int, format string, args ...any) error {
	return &refusal{status, fmt.Sprintf(format, args...)}
}

// The policy allows the page its own files and nothing else, should a name
// ever slip through as markup.
const contentPolicy = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

// answer gives a handler the common headers and turns its error into a reply.
func (s *Server) answer(h handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		defer func() {
			if fault := recover(); fault != nil {
				s.opts.Logger.Error().Str("path", loggedPath(r)).Bytes("stack", debug.Stack()).Msgf("HTTP request panicked: %v", fault)
				panic(http.ErrAbortHandler)
			}
		}()
		header := w.Header()
		header.Set("Content-Security-Policy", contentPolicy)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")
		if isPrivate(r) {
			// This keeps the token out of every Referer. So would no-referrer, but over
			// plain HTTP that makes a form's Origin null, like another site's.
			header.Set("Referrer-Policy", "strict-origin")
			header.Set("X-Robots-Tag", "noindex, nofollow")
		}
		// A post starts its own clock, once a slow link has delivered the body.
		if r.Method != http.MethodPost {
			ctx, cancel := context.WithTimeout(r.Context(), workTimeout)
			defer cancel()
			r = r.WithContext(ctx)
		}
		if err := h(w, r); err != nil {
			s.fail(w, r, err)
		}
	})
}

// refusalOf returns what a client may be told of an error, and logs the rest.
func (s *Server) refusalOf(r *http.Request, err error) *refusal {
	if refused, ok := errors.AsType[*refusal](err); ok {
		return refused
	}
	if !errors.Is(err, context.Canceled) {
		s.opts.Logger.Warn().Err(err).Str("path", loggedPath(r)).Msg("HTTP request failed")
	}
	return &refusal{http.StatusServiceUnavailable, "the network's data cannot be reached; try again, and see the daemon's log if it lasts"}
}

func (s *Server) fail(w http.ResponseWriter, r *http.Request, err error) {
	refused := s.refusalOf(r, err)
	if refused.status == http.StatusServiceUnavailable {
		w.Header().Set("Retry-After", "5")
	}
	switch {
	case strings.HasPrefix(r.URL.Path, "/api/"), isPrivate(r) && strings.HasSuffix(r.URL.Path, "/counts"):
		err = sendJSON(w, refused.status, map[string]string{"error": refused.reason})
	case isPrivate(r):
		err = s.render(w, r, refused.status, "private/problem", http.StatusText(refused.status), refused.reason)
	case refused.status == http.StatusUnprocessableEntity, refused.status == http.StatusNotFound, refused.status == http.StatusServiceUnavailable:
		err = s.render(w, r, refused.status, "problem", http.StatusText(refused.status), refused.reason)
	default:
		// Not the page: this client may not be allowed to see its frame.
		http.Error(w, refused.reason, refused.status)
		return
	}
	if err != nil {
		http.Error(w, refused.reason, refused.status)
	}
}

func notFound(w http.ResponseWriter, r *http.Request) error {
	if !reads(r) {
		w.Header().Set("Allow", "GET, HEAD")
		return refuse(http.StatusMethodNotAllowed, "this address takes no %s; counts are posted to /api/v1/counts/SITE", r.Method)
	}
	return refuse(http.StatusNotFound, "there is nothing at this address")
}

func serveFile(from fs.FS, folder string) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		name := folder + r.PathValue("file")
		content, err := fs.ReadFile(from, name)
		if err != nil {
			return notFound(w, r)
		}
		w.Header().Set("Cache-Control", "private, no-cache")
		if !unchanged(w, r, content) {
			http.ServeFileFS(w, r, from, name)
		}
		return nil
	}
}

// unchanged tags the reply with a digest of what it is made from. If the client
// has that version, it answers so and reports true.
func unchanged(w http.ResponseWriter, r *http.Request, source []byte) bool {
	sum := sha256.Sum256(source)
	tag := fmt.Sprintf(`W/"%x"`, sum[:12])
	w.Header().Set("ETag", tag)
	if r.Header.Get("If-None-Match") != tag {
		return false
	}
	w.WriteHeader(http.StatusNotModified)
	return true
}

func send(w http.ResponseWriter, status int, body []byte) {
	w.WriteHeader(status)
	_, _ = w.Write(body) // A client that has left cannot be told.
}

func sendJSON[T any](w http.ResponseWriter, status int, value T) error {
	body, err := json.Marshal(value)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/json")
	send(w, status, append(body, '\n'))
	return nil
}
