package ingest

import (
	"fmt"
	"strings"
	"unicode"
)

// SiteID returns the subject token for a site's name: each run of characters
// other than letters, digits, - and _ becomes one -.
func SiteID(name string) string {
	var id strings.Builder
	inRun := false
	for _, r := range name {
		kept := unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r) || r == '-' || r == '_'
		if kept {
			id.WriteRune(r)
		} else if !inRun {
			id.WriteByte('-')
		}
		inRun = !kept
	}
	return id.String()
}

// CheckSiteID returns the reason why id cannot be the last token of a count's
// subject, or nil.
func CheckSiteID(id string) error {
	if id == "" || id == "*" || id == ">" || strings.ContainsFunc(id, unfitForSubject) {
		return fmt.Errorf("%.60q is not a site id: it must be one subject token, with no dot, space, wildcard or control character", id)
	}
	return checkName("site", id)
}

// unfitForSubject includes the control characters because a server stores
// subjects with NUL or DEL but loses them from its index.
func unfitForSubject(r rune) bool { return r <= ' ' || r == '.' || r == '\x7f' }
