// Package logging makes the daemon's logger.
package logging

import (
	"io"
	"time"

	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/base/progress"
)

// New returns a logger that writes to w as valid settings say.
func New(w io.Writer, settings config.Log) zerolog.Logger {
	level, _ := zerolog.ParseLevel(settings.Level) // Validation has seen to it.
	terminal := progress.IsTerminal(w)
	if settings.Format == "text" || settings.Format == "auto" && terminal {
		w = zerolog.ConsoleWriter{
			Out: w, NoColor: !terminal, TimeFormat: time.TimeOnly,
			// Fields are quoted where needed, but the message is not.
			FormatMessage: func(message any) string {
				text, _ := message.(string)
				return plain.Terminal(text)
			},
		}
	}
	return zerolog.New(zerolog.SyncWriter(w)).Level(level).With().Timestamp().Logger()
}
