package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/natsd"
	"github.com/forecastd/forecastd/models/sim"
	"github.com/forecastd/forecastd/online"
)

const (
	demoSpecies      = "Cydia pomonella"
	demoSites        = 4
	demoHistoryWeeks = 8 * 52
	demoLiveWeeks    = 60
)

// demoOrchard returns the network, and the weeks by which to move its records so
// that they end today. It is always simulated up to this time of one fixed year,
// so there are 53 stories, and a test sees that each has both alerts.
func demoOrchard(today time.Time) (orchard sim.Orchard, weeks int64) {
	// 1970 began on a Thursday.
	week := func(t time.Time) int64 { return (t.Unix()/(24*60*60) + 3) / 7 }
	end := today.UTC().AddDate(2026-today.UTC().Year(), 0, 0)
	orchard = sim.Orchard{Seed: 6, Periods: demoHistoryWeeks + demoLiveWeeks, End: end, ChangeAt: demoHistoryWeeks}
	return orchard, week(today) - week(end)
}

// demoShow feeds the demo's daemon as any client would, and prints what it publishes.
type demoShow struct {
	out  io.Writer
	pace time.Duration
	exit bool

	broker  *broker.Broker
	cal     ingest.Calendar
	sites   []*sim.OrchardSite
	shift   int64 // seconds
	outputs chan demoOutput
	latest  map[string]online.Forecast
	alerts  [][]byte
}

type demoOutput struct {
	kind    broker.Output
	payload []byte
}

func (d *demoShow) play(ctx context.Context, cfg config.Config, page string) error {
	conn, err := natsd.Connect(cfg)
	if err != nil {
		return err
	}
	defer conn.Close()
	if err := d.prepare(ctx, conn, cfg); err != nil {
		return err
	}
	fmt.Fprintf(d.out, "A simulated network of %d orchards, with eight years of weekly counts.\n  Page: %s\n  NATS: %s\n\n", demoSites, page, cfg.NATS)
	if err := d.advance(ctx, demoHistoryWeeks); err != nil {
		return err
	}
	first := d.forecastOf(0)
	if err := printForecast(d.out, &first); err != nil {
		return err
	}
	fmt.Fprintf(d.out, "\nFrom here on, upsets at %s linger, and the species at %s start to move together.\n"+
		"Each line is the coming period's %s a trap-day, with its widest interval.\n\n%-12s", d.sites[0].Name, d.sites[1].Name, demoSpecies, "origin")
	for _, site := range d.sites {
		fmt.Fprintf(d.out, "%-19s", site.Name)
	}
	fmt.Fprintln(d.out)
	for range demoLiveWeeks {
		if err := d.playWeek(ctx); err != nil {
			return err
		}
	}
	if !d.exit {
		fmt.Fprintf(d.out, "\nThe simulation has reached today. The page is still at %s; Ctrl-C stops.\n", page)
		<-ctx.Done()
	}
	return nil
}

func (d *demoShow) prepare(ctx context.Context, conn *nats.Conn, cfg config.Config) (err error) {
	if d.broker, err = broker.New(conn, cfg.Network); err != nil {
		return err
	}
	if d.cal, err = ingest.NewCalendar(cfg); err != nil {
		return err
	}
	orchard, weeks := demoOrchard(time.Now())
	d.shift = weeks * 7 * 24 * 60 * 60
	for i := range demoSites {
		d.sites = append(d.sites, orchard.Site(i))
	}
	d.outputs, d.latest = make(chan demoOutput), map[string]online.Forecast{}
	return d.broker.Watch(ctx, func(kind broker.Output, payload []byte) {
		select {
		case d.outputs <- demoOutput{kind, payload}:
		case <-ctx.Done():
		}
	})
}

func (d *demoShow) forecastOf(site int) online.Forecast {
	return d.latest[ingest.SiteID(d.sites[site].Name)]
}

// advance sends each site's next weeks, and waits for the forecasts from them.
func (d *demoShow) advance(ctx context.Context, weeks int) error {
	sender := d.broker.NewSender()
	var origin string
	for _, site := range d.sites {
		var records []ingest.Record
		for range weeks {
			records = append(records, site.Next()...)
		}
		for i := range records {
			records[i].Time.Seconds += d.shift
		}
		origin = d.cal.Start(d.cal.Period(records[len(records)-1].Time)).Format(time.DateOnly)
		if err := sender.Records(ctx, ingest.SiteID(site.Name), records); err != nil {
			return err
		}
	}
	if err := sender.Wait(ctx); err != nil {
		return err
	}
	for i := range d.sites {
		for d.forecastOf(i).Origin != origin {
			if _, err := d.receive(ctx, nil); err != nil {
				return err
			}
		}
	}
	return nil
}

// receive takes the next output, unless until comes first.
func (d *demoShow) receive(ctx context.Context, until <-chan time.Time) (received bool, err error) {
	select {
	case <-ctx.Done():
		return false, ctx.Err()
	case <-until:
		return false, nil
	case output := <-d.outputs:
		var f online.Forecast
		if output.kind == broker.AlertOutput {
			d.alerts = append(d.alerts, output.payload)
		} else if output.kind == broker.ForecastOutput && json.Unmarshal(output.payload, &f) == nil {
			d.latest[f.Site] = f
		}
		return true, nil
	}
}

func (d *demoShow) playWeek(ctx context.Context) error {
	if err := d.advance(ctx, 1); err != nil {
		return err
	}
	fmt.Fprintf(d.out, "%-12s", d.forecastOf(0).Origin)
	for i := range d.sites {
		all := d.forecastOf(i).Forecasts
		p := all[slices.IndexFunc(all, func(p online.Prediction) bool { return p.Species == demoSpecies })]
		widest := p.Intervals[len(p.Intervals)-1]
		fmt.Fprintf(d.out, "%-19s", plain.Rate(p.Median)+" ("+span(widest)+")")
	}
	fmt.Fprintln(d.out)
	for until, more := time.After(d.pace), true; more; {
		for _, alert := range d.alerts {
			if err := printAlert(d.out, alert); err != nil {
				return err
			}
		}
		d.alerts = nil
		var err error
		if more, err = d.receive(ctx, until); err != nil {
			return err
		}
	}
	return nil
}
