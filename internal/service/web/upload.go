package web

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/forecastd/forecastd/internal/network/changes"
	"github.com/forecastd/forecastd/internal/network/directory"
)

const (
	maxUploadBytes = 32 << 20
	// uploadTimeout leaves time to answer within writeTimeout.
	uploadTimeout = writeTimeout - 10*time.Second
)

// uploadView is the content of an upload's page: a preview, or what was stored.
//
// The file travels back inside the page, so a worker keeps nothing between the
// preview and the decision, and any worker can take either.
type uploadView struct {
	File string
	// Held is the file, compressed and in base 64.
	Held string
	Form uploadForm
	// Fault is why nothing can be stored.
	Fault        string
	Notices, Bad []string
	Counts       *countsPreview
	Table        *tablePreview
	// Digest names the changes shown. Only those are ever made.
	Digest string
	// Moved says that they are not those that were agreed to, and Stored that they are made.
	Moved, Stored bool
}

// A plan is what an upload would send.
type plan struct {
	// text is the same for the same changes, and empty for none.
	text  []byte
	store func(context.Context) error
}

func (s *Server) postUpload(w http.ResponseWriter, r *http.Request) error {
	ctx, cancel := context.WithTimeout(r.Context(), uploadTimeout)
	defer cancel()
	// One at a time, since each holds a whole sheet in memory.
	if err := s.uploads.Acquire(ctx, 1); err != nil {
		return fmt.Errorf("wait for another upload: %w", err)
	}
	defer s.uploads.Release(1)
	sent, content, err := readUpload(w, r)
	if err != nil {
		return err
	}
	view := &uploadView{File: sent.Get("name"), Held: hold(content), Form: newUploadForm(sent)}
	planOf := s.planCounts
	if view.Form.Kind == "sites" {
		planOf = s.planTable
	}
	p, err := planOf(ctx, view, content)
	if err == nil && len(p.text) > 0 {
		view.Digest = fmt.Sprintf("%x", sha256.Sum256(p.text))
		agreed := sent.Get("agreed")
		view.Moved = agreed != "" && agreed != view.Digest
		if agreed == view.Digest {
			err = p.store(ctx)
			view.Stored = err == nil
		}
	}
	status := http.StatusOK
	if err != nil {
		refused := s.refusalOf(r, err)
		status, view.Fault = refused.status, refused.reason
	}
	return s.render(w, r, status, "upload", "Upload", view)
}

// readUpload returns a form's fields, and the file that it brings or holds. The
// field "name" is the file's.
func readUpload(w http.ResponseWriter, r *http.Request) (sent url.Values, content []byte, err error) {
	const maxBody = 2 * maxUploadBytes // Base 64 is longer by a third.
	tooLarge := refuse(http.StatusRequestEntityTooLarge, "the file is past the limit of %d MiB; send it with `forecastd publish`", maxUploadBytes>>20)
	r.Body = http.MaxBytesReader(w, r.Body, maxBody)
	err = r.ParseMultipartForm(maxBody)
	if _, past := errors.AsType[*http.MaxBytesError](err); past {
		return nil, nil, tooLarge
	}
	if err != nil {
		return nil, nil, refuse(http.StatusBadRequest, "the file did not arrive whole; go back and send it again")
	}
	sent = r.MultipartForm.Value
	var from io.Reader
	file, header, err := r.FormFile("file")
	if err == nil {
		defer file.Close()
		from = file
		sent.Set("name", header.Filename)
	} else {
		from, err = gzip.NewReader(base64.NewDecoder(base64.StdEncoding, strings.NewReader(sent.Get("held"))))
	}
	if err == nil {
		content, err = io.ReadAll(io.LimitReader(from, maxUploadBytes+1))
	}
	switch {
	case err != nil:
		return nil, nil, refuse(http.StatusBadRequest, "no file came; go back and choose one")
	case len(content) > maxUploadBytes:
		return nil, nil, tooLarge
	}
	return sent, content, nil
}

func hold(content []byte) string {
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, _ = packer.Write(content) // A buffer takes everything.
	_ = packer.Close()
	return base64.StdEncoding.EncodeToString(packed.Bytes())
}

// unusable returns a sheet's fault as a refusal.
func unusable(err error) error { return refuse(http.StatusUnprocessableEntity, "%v", err) }

// refuseIfTheirs returns an error as a refusal if it lies in what was asked.
func refuseIfTheirs(err error) error {
	_, refused := errors.AsType[directory.RequestError](err)
	if refused || errors.Is(err, changes.ErrClash) {
		return unusable(err)
	}
	return err
}
