package web

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"strings"

	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/network/links"
)

// postThroughLink takes a count message from a sensor that has a link's token.
func (s *Server) postThroughLink(w http.ResponseWriter, r *http.Request, link links.Link) error {
	if r.Method != http.MethodPost {
		w.Header().Set("Allow", http.MethodPost)
		return refuse(http.StatusMethodNotAllowed, "counts are sent with POST")
	}
	payload, err := readMessage(w, r)
	if err != nil {
		return err
	}
	// What is rejected is published, so a token sent by mistake must not stay in.
	payload = bytes.ReplaceAll(payload, []byte(link.Token), []byte("[hidden]"))
	payload = markVia(payload, link.ID())
	if len(payload) > limits.MessageBytes {
		return errTooLarge
	}
	return s.storeMessage(w, r, link.Site, payload)
}

// markVia gives each object of a message a link's id, and takes away its "site":
// a site's name is the operator's to give. All else stays, for the daemon to judge.
func markVia(payload []byte, id string) []byte {
	payload = bytes.TrimPrefix(payload, []byte("\ufeff"))
	var elements []json.RawMessage
	if json.Unmarshal(payload, &elements) != nil || elements == nil {
		return markObject(payload, id)
	}
	marked := make([][]byte, len(elements))
	for i, element := range elements {
		marked[i] = markObject(element, id)
	}
	return fmt.Appendf(nil, "[%s]", bytes.Join(marked, []byte(",")))
}

func markObject(text []byte, id string) []byte {
	var members map[string]json.RawMessage
	if json.Unmarshal(text, &members) != nil || members == nil {
		return text
	}
	maps.DeleteFunc(members, func(name string, _ json.RawMessage) bool {
		name = strings.ToLower(name) // As the daemon reads it.
		return name == "via" || name == "site"
	})
	members["via"] = json.RawMessage(`"` + id + `"`)
	marked, _ := json.Marshal(members) // It has just been decoded.
	return marked
}
