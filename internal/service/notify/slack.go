package notify

import (
	"fmt"
	"net/http"
	"regexp"
	"strings"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/base/plain"
)

type slackMessage struct {
	Text string `json:"text"`
	// Markdown stays false, so that names are shown as they are.
	Markdown bool `json:"mrkdwn"`
}

// slackEscapes disarm links and mentions. Services that copy Slack's format, such
// as Mattermost, read Markdown whatever the message says, and act on a bare
// @channel or address. A zero-width space breaks each of those unseen.
var slackEscapes = strings.NewReplacer(
	"&", "&amp;", "<", "&lt;", ">", "&gt;",
	"@", "@\u200b", "~", "~\u200b", "](", "]\u200b(",
)

// bareAddress finds where a word could be taken for an address: at a dot before
// a letter, and at a scheme's colon.
var bareAddress = regexp.MustCompile(`([.:])([\pL/])`)

// disarm returns users' text in a form that no chat service acts on.
func disarm(text string) string {
	text = bareAddress.ReplaceAllString(plain.Terminal(text), "$1\u200b$2")
	return slackEscapes.Replace(text)
}

// slackText words an alert at the site with a display name. The link, which may be
// empty, is the operator's own, and stays live.
func slackText(network, site, link string, a alerts.Alert) string {
	text := fmt.Sprintf("[%s] %s at %s (%s): %s", strings.ToUpper(a.State), a.Kind, site, network, a.Summary)
	return strings.TrimSpace(disarm(text) + "\n" + link)
}

// slackReason matches Slack's reasons, such as channel_is_archived, which cannot hold an address.
var slackReason = regexp.MustCompile(`^[a-z]+(_[a-z]+)+$`)

// readSlackAnswer adds what Slack says of a failure. An archived channel is Gone,
// which is about the address and not the message, so the alert waits.
func (f *failure) readSlackAnswer(status int, answer []byte) {
	if reason := strings.TrimSpace(string(answer)); slackReason.MatchString(reason) {
		f.cause += ": " + reason
	}
	if status == http.StatusGone {
		f.final = false
	}
}
