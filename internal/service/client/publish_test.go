package client

import (
	"context"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/network/input"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/internal/service/daemon"
	"github.com/forecastd/forecastd/internal/testkit/rig"
)

// sends publishes some rows, and returns what is printed, then what is told apart.
func (o office) sends(p Publication, rows string) (printed, told string) {
	var out, notices strings.Builder
	p.Counts = input.Source{Notices: &notices}
	if rows != "" {
		p.Counts.Path, p.Counts.Stdin = "-", strings.NewReader("time,site,species,count\n"+rows)
	}
	return said(&out, o.client.Publish(o.Context(), p, &out)), notices.String()
}

func (o office) prints(p Publication, rows, want string) {
	o.Helper()
	if got, _ := o.sends(p, rows); got != want {
		o.Errorf("printed:\n%s\nwant:\n%s", got, want)
	}
}

// stored returns the numbers of messages of counts and of facts.
func (o office) stored() string {
	counts, err := o.client.broker.LastSequence(o.Context())
	rig.Must(o, err)
	facts, err := o.client.broker.LastFactSequence(o.Context())
	rig.Must(o, err)
	return fmt.Sprint(counts, facts)
}

func TestPublishSendsOnlyWhatDiffers(t *testing.T) {
	o := office{t, monthlyDaemon(t)}
	const first = "2024-01-10,north,moth,3\n2024-02-10,north,moth,4\n2024-03-10,north,moth,5\n2024-03-10,south,beetle,1\n"
	o.sends(Publication{}, first+"2024-04-10,north,moth,6\n")
	before := o.stored()
	o.prints(Publication{}, first, "Published 4 counts for 2 sites.\nCounts: 0 new, 0 changed, 4 unchanged, 0 withdrawn.\n")

	// A count is corrected, a date is corrected, and two names are mistyped.
	const edited = "2024-01-10,north,moth,30\n2024-02-11,north,moth,4\n2024-03-10,north,MOTH,5\n2024-03-10,nort,beetle,1\n2024-03-10,nort,beetel,1\n"
	o.prints(Publication{DryRun: true, Replace: true}, edited, `Would publish 5 counts for 2 sites.
Counts: 3 new, 1 changed, 1 unchanged, 1 withdrawn.
  north, 2024-01-10, moth: 3 to 30
  north, 2024-02-10, moth: 4 withdrawn
New sites: nort (one typo from north).
New species: beetel (one typo from beetle).
`)
	if after := o.stored(); after != before {
		t.Errorf("the streams went from %s to %s", before, after)
	}
	_, told := o.sends(Publication{}, edited)
	o.expect(told, "the sheet lacks 1 count", "--replace")
	printed, _ := o.sends(Publication{Replace: true}, edited)
	o.expect(printed, "0 new, 0 changed, 5 unchanged, 1 withdrawn")
	printed, _ = o.sends(Publication{Replace: true}, edited)
	o.expect(printed, "0 new, 0 changed, 5 unchanged, 0 withdrawn")
	// Other sites, and later dates, are left alone.
	o.await("north", ", moth 6")
	o.await("south", ", beetle 1")

	var status strings.Builder
	rig.Must(t, o.client.Status(t.Context(), &status, false))
	o.expect(status.String(), "Problems: 2", "forecastd rename site 'nort' 'north'", "forecastd rename species 'beetel' 'beetle'")
}

func TestManySitesAreComparedInOneReading(t *testing.T) {
	o := office{t, monthlyDaemon(t)}
	var rows string
	for i := range 30 {
		rows += fmt.Sprintf("2024-01-10,Plot %d,moth,%d\n", i, i)
	}
	o.sends(Publication{}, rows)
	printed, _ := o.sends(Publication{}, strings.Replace(rows, "moth,7", "moth,70", 1))
	o.expect(printed, "0 new, 1 changed, 29 unchanged", "Plot-7, 2024-01-10, moth: 7 to 70")
}

func TestReplaceKeepsWhatASheetHasUnderBothNamesOfAMergedSite(t *testing.T) {
	o := office{t, monthlyDaemon(t)}
	const rows = "2024-01-10,north,moth,3\n2024-03-10,nort,moth,5\n"
	o.sends(Publication{}, rows+"2024-02-10,nort,moth,4\n")
	o.rename(registry.OfSites, "nort", "north", false)
	for _, withdrawn := range []string{"1", "0"} {
		printed, _ := o.sends(Publication{Replace: true}, rows)
		o.expect(printed, "0 new, 0 changed, 2 unchanged, "+withdrawn+" withdrawn")
	}
}

func TestACountSentAgainLosesItsUnknownField(t *testing.T) {
	o := office{t, monthlyDaemon(t)}
	rig.Must(t, o.client.broker.Send(t.Context(), "north", []byte(`{"time":"2024-01-10","colour":"red","counts":{"moth":3}}`)))
	for _, want := range []int{1, 0} {
		rig.Eventually(t, func() error {
			if survey, err := o.client.broker.AskSurvey(t.Context()); survey.Total() != want || !survey.Complete {
				return fmt.Errorf("%v (%w), want %d problems", survey, err, want)
			}
			return nil
		})
		o.sends(Publication{}, "2024-01-10,north,moth,3\n")
	}
}

func TestOnlyWeatherAndDescriptionsThatDifferAreSent(t *testing.T) {
	o := office{t, monthlyDaemon(t)}
	table, err := input.Source{Path: "-", Stdin: strings.NewReader("site,region\nnorth,hills\n"), Notices: io.Discard}.Listings(config.Default())
	rig.Must(t, err)
	days := func(maxima ...float64) []weather.Log {
		log := weather.Log{Station: "airport"}
		for i, high := range maxima {
			day := weather.Day{Date: weather.NewDate(2024, 5, 1+i), Min: 1.234, Max: high}
			log.Reports = append(log.Reports, weather.Report{Day: day, Sets: weather.MinField | weather.MaxField})
		}
		return []weather.Log{log}
	}
	empty := o.stored()
	printed, _ := o.sends(Publication{Table: table, Weather: days(9, 10), DryRun: true}, "")
	o.expect(printed, "Would describe 1 site", "Would publish 2 days", "New stations: airport.")
	o.expect(o.stored(), empty)
	o.sends(Publication{Table: table, Weather: days(9, 10)}, "")
	once := o.stored()
	printed, _ = o.sends(Publication{Table: table, Weather: days(9, 10)}, "")
	o.expect(printed, "0 changed, 1 unchanged.", "Days: 0 new, 0 changed, 2 unchanged")
	o.expect(o.stored(), once)
	printed, _ = o.sends(Publication{Weather: days(9, 11, 12)}, "")
	o.expect(printed, "Days: 1 new, 1 changed, 1 unchanged")
	printed, _ = o.sends(Publication{Weather: days(9, 11, 12)}, "")
	o.expect(printed, "Days: 0 new, 0 changed, 3 unchanged")
}

func TestASensorPublishesWithoutComparing(t *testing.T) {
	cfg := config.Default()
	cfg.Data, cfg.Listen, cfg.HTTP = t.TempDir(), "127.0.0.1:0", "127.0.0.1:0"
	cfg.Security.OperatorPassword, cfg.Security.SensorPassword = "the operator's password", "the-sensors-password"
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	d, err := daemon.Start(ctx, daemon.Options{Config: cfg, Logger: zerolog.Nop()})
	rig.Must(t, err)
	t.Cleanup(func() { rig.Must(t, d.Wait()) })
	own := config.Default()
	own.NATS = strings.Replace(d.NATSURL(), "://", "://sensor:the-sensors-password@", 1)
	sensor, err := Connect(own)
	rig.Must(t, err)
	defer sensor.Close()
	if sensor.broker.MayAsk() {
		t.Error("the sensor would wait for answers that never come")
	}
	o := office{t, sensor}
	printed, told := o.sends(Publication{}, "2024-01-10,north,moth,3\n")
	o.expect(printed+told, "Published 1 count for 1 site.\n", "could not compare")
	printed, _ = o.sends(Publication{Replace: true}, "2024-01-10,north,moth,3\n")
	o.expect(printed, "error: ", "Nothing was sent")
}

func TestAnUnknownFieldInAFileOfMessagesIsNoticed(t *testing.T) {
	var notices strings.Builder
	line := strings.NewReader(`{"site":"north","time":"2024-01-10","efort":7,"counts":{"moth":3}}`)
	_, err := readForDaemon(config.Default(), input.Source{Path: "-", Stdin: line, Notices: &notices})
	rig.Must(t, err)
	office{T: t}.expect(notices.String(), `1 row (line 1) had fields that mean nothing in a count, and are ignored: "efort"`)
}

func TestTheZerosThatASheetImpliesAreSent(t *testing.T) {
	o := office{t, monthlyDaemon(t)}
	const catches = "Date,Site,Species,Catch\n2024-01-10,north,moth,3\n2024-01-10,north,beetle,1\n2024-02-10,north,moth,4\n"
	for _, want := range []string{"4 new, 0 changed, 0 unchanged", "0 new, 0 changed, 4 unchanged, 0 withdrawn"} {
		var out strings.Builder
		counts := input.Source{Path: "-", Stdin: strings.NewReader(catches), Notices: io.Discard}
		rig.Must(t, o.client.Publish(t.Context(), Publication{Counts: counts, Replace: true}, &out))
		o.expect(out.String(), want)
	}
}
