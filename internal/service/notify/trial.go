package notify

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/service/metrics"
)

// SendTest sends a receiver a test message at once, past its queue and its filters, and
// says what was done. For e-mail, the addresses in to stand in for the receiver's own.
func SendTest(ctx context.Context, cfg config.Config, name string, to []string) (done string, err error) {
	if _, known := cfg.Notify[name]; !known {
		if len(cfg.Notify) == 0 {
			return "", errors.New("the settings have no receiver; add a [notify.NAME] table to the config file")
		}
		return "", fmt.Errorf("there is no receiver %.40q; there are: %s", name, strings.Join(slices.Sorted(maps.Keys(cfg.Notify)), ", "))
	}
	r, err := newReceiver(name, Options{Config: cfg, Metrics: metrics.New(""), Logger: zerolog.Nop()}, usualDelays)
	if err != nil {
		return "", err
	}
	defer r.client.CloseIdleConnections()
	text := fmt.Sprintf("This is a test message from forecastd for the trap network %q. Nothing needs to be done.", cfg.Network)
	if r.Type == email {
		return r.mailTest(ctx, text, to)
	}
	if len(to) > 0 {
		return "", fmt.Errorf("%s is not an e-mail receiver, so it takes no address", name)
	}
	if failure := r.postTest(ctx, text); failure != nil {
		return "", fmt.Errorf("%s did not take the test message: %s", name, failure.cause)
	}
	return name + " took the test message.", nil
}

func (r *receiver) postTest(ctx context.Context, text string) *failure {
	key := rand.Text()
	test := alerts.Alert{Schema: 1, ID: key, Site: "test", Kind: "test", State: alerts.Firing, Period: time.Now().Format(time.DateOnly), Summary: text}
	switch r.Type {
	case slack:
		return r.postJSON(ctx, slackMessage{Text: strings.TrimSpace(text + "\n" + r.page)}, key)
	case alertmanager:
		return r.postToAlertmanager(ctx, []alerts.Alert{test}, key)
	}
	return r.postJSON(ctx, test, key)
}

func (r *receiver) mailTest(ctx context.Context, text string, to []string) (done string, err error) {
	if len(to) > 0 {
		if r.recipients, err = parseRecipients(to); err != nil {
			return "", err
		}
	}
	l := letter{key: rand.Text(), subject: "[" + r.network + "] Test message", text: strings.TrimSpace(text+"\n\n"+r.page) + "\n"}
	round := r.newRound()
	defer round.close()
	var refusals []error
	for _, to := range r.recipients {
		failure := round.send(ctx, to, l)
		if round.down != nil {
			return "", fmt.Errorf("%s cannot use its mail server: %s", r.name, round.down.cause)
		}
		if failure != nil {
			refusals = append(refusals, fmt.Errorf("not for %s: %s", to.Address.Address, failure.cause))
		}
	}
	done = fmt.Sprintf("The mail server of %s took the test message for %s", r.name, plain.Count(len(r.recipients)-len(refusals), "recipient"))
	if len(refusals) > 0 {
		return "", fmt.Errorf("%s, but\n%w", done, errors.Join(refusals...))
	}
	return done + ".", nil
}
