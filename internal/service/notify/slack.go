package notify

import (
	"fmt"
	"strings"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/base/plain"
)

type slackMessage struct {
	Text string `json:"text"`
	// Markdown stays false, so that names are shown as they are.
	Markdown bool `json:"mrkdwn"`
}

// slackEscapes disarm links and mentions. Services that copy Slack's format act
// on a bare @channel, which a zero-width space breaks.
var slackEscapes = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "@", "@\u200b")

func slackText(network string, a alerts.Alert) string {
	text := fmt.Sprintf("[%s] %s at %s (%s): %s", strings.ToUpper(a.State), a.Kind, a.Site, network, a.Summary)
	return slackEscapes.Replace(plain.Terminal(text))
}
