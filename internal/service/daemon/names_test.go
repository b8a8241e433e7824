package daemon_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/service/backup"
	"github.com/forecastd/forecastd/internal/testkit/rig"
)

func (r *running) sendFact(t *testing.T, kind, key, payload string) {
	t.Helper()
	_, err := r.Broker.SendFact(t.Context(), kind, key, []byte(payload))
	rig.Must(t, err)
}

func (r *running) rename(t *testing.T, of string, rename registry.Rename) {
	t.Helper()
	payload, err := json.Marshal(rename)
	rig.Must(t, err)
	r.sendFact(t, registry.Renames.Name, of, string(payload))
}

func noForecast(site string) string {
	return fmt.Sprintf(`{"error":"no forecast for the site \"%s\": it has no counts, or is retired"}`, site)
}

// without restarts a daemon with a part of its data directory removed.
func (r *running) without(t *testing.T, part string) *running {
	r.stop()
	rig.Must(t, os.RemoveAll(filepath.Join(r.cfg.Data, part)))
	return start(t, r.cfg)
}

// survivesEveryLoss checks some results after a rebuild, a write-back and a restore.
func (r *running) survivesEveryLoss(t *testing.T, want map[string]string) {
	r.Expect(want)
	cal, err := ingest.NewCalendar(r.cfg)
	rig.Must(t, err)
	var saved bytes.Buffer
	_, err = backup.Write(t.Context(), &saved, r.Broker, "traps", cal)
	rig.Must(t, err)
	for _, lost := range []string{"forecastd.db", "nats", "forecastd.db"} {
		r = r.without(t, lost)
		r.Expect(want)
	}
	r = r.without(t, "")
	for range 2 {
		_, err = backup.Restore(t.Context(), bytes.NewReader(saved.Bytes()), r.Broker.NewSender(), cal)
		rig.Must(t, err)
		r.Expect(want)
	}
}

// A misnamer sends some counts in other spellings, under a typo, or to an old id.
type misnamer struct {
	rng *rand.Rand
	cal ingest.Calendar
	// Until a rename is made, every sending of a visit must go by the same name.
	siteRenamed, speciesRenamed bool
}

const moth, typo = "Cydia pomonella", "Cydia pomonela"

func (m *misnamer) misname(t *testing.T, message rig.Message) (messages []rig.Message) {
	records, _ := ingest.Decode(message.Payload, m.cal, time.Time{})
	bySite := map[string][]ingest.Record{}
	for _, record := range records {
		week := m.cal.Period(record.Time)
		record.Trap = m.respell(record.Trap)
		for i := range record.Counts {
			name := &record.Counts[i].Name
			if *name == moth && m.errs(m.speciesRenamed, week%3 == 0) {
				*name = typo
			}
			*name = m.respell(*name)
		}
		site := message.Site
		if m.errs(m.siteRenamed, week%4 == 0) {
			site = "old-" + site
		}
		bySite[site] = append(bySite[site], record)
	}
	// The old id's part is sent apart, so a message may be split only between visits.
	if len(bySite) > 1 && m.siteRenamed {
		bySite = map[string][]ingest.Record{message.Site: records}
	}
	for _, site := range slices.Sorted(maps.Keys(bySite)) {
		payload, err := json.Marshal(bySite[site])
		rig.Must(t, err)
		messages = append(messages, rig.Message{Site: site, Payload: payload})
	}
	return messages
}

func (m *misnamer) errs(renamed, otherwise bool) bool {
	if renamed {
		return m.rng.IntN(3) == 0
	}
	return otherwise
}

func (m *misnamer) respell(name string) string {
	return []string{strings.ToLower(name), strings.ToUpper(name), name + " ", name}[min(m.rng.IntN(20), 3)]
}

func TestForecastDependsOnlyOnNamesAndDescriptionsAsLastCorrected(t *testing.T) {
	for seed := range uint64(3) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(seed, 3))
			cfg := testConfig(t)
			cfg.Absent = []string{"missing", "zero"}[seed%2]
			scenario := rig.NewScenario(t, seed, 2, 30+20*int(seed))
			first, second := scenario.Clean[0].ID, scenario.Clean[1].ID
			cal, err := ingest.NewCalendar(cfg)
			rig.Must(t, err)
			m := &misnamer{rng: rng, cal: cal}

			r := start(t, cfg)
			// Each story keeps its own order, and falls anywhere among the others and the counts.
			stories := [][]func(){
				{func() {
					r.rename(t, registry.OfSites, registry.Rename{From: "old-" + first, To: first})
					r.rename(t, registry.OfSites, registry.Rename{From: "old-" + second, To: second})
					m.siteRenamed = true
				}},
				{func() {
					r.rename(t, registry.OfSpecies, registry.Rename{From: typo, To: moth})
					m.speciesRenamed = true
				}},
				{
					func() { r.rename(t, registry.OfSites, registry.Rename{From: second, To: "elsewhere"}) },
					func() { r.rename(t, registry.OfSites, registry.Rename{From: second, To: "elsewhere", Undo: true}) },
				},
				{
					func() { r.sendFact(t, "sites", first, `{"name":"Wrong","thresholds":{"cydia pomonella":99}}`) },
					func() { r.sendFact(t, "sites", "old-"+first, `{"thresholds":{"CYDIA POMONELA":2}}`) },
					func() { r.sendFact(t, "sites", first, `{"name":null,"latitude":45}`) },
				},
			}
			due := map[int][]func(){}
			for _, story := range stories {
				at := 0
				for _, step := range story {
					at += rng.IntN(len(scenario.Messy) - at)
					due[at] = append(due[at], step)
				}
			}
			for i, message := range scenario.Messy {
				for _, step := range due[i] {
					step()
				}
				r.Send(m.misname(t, message)...)
				if rng.IntN(25) == 0 {
					r.Settle()
				}
			}

			clean := cfg
			clean.Sites = map[string]config.Site{first: {Thresholds: map[string]float64{moth: 2}}}
			want := scenario.Forecasts(t, clean)
			want["elsewhere"] = noForecast("elsewhere")
			for _, site := range []string{first, second} {
				want["old-"+site] = fmt.Sprintf(`{"error":"no forecast for the site \"old-%s\": it was renamed to \"%[1]s\""}`, site)
			}
			r.survivesEveryLoss(t, want)
		})
	}
}

func TestSpellingsOfASpeciesRaiseItsAlert(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t)
	cfg.Thresholds = nil
	cfg.Sites = map[string]config.Site{"NORTH": {Thresholds: map[string]float64{"CYDIA POMONELLA": 5}}}
	messages := weeks("north", 0, 1, 90, 120)
	messages[1].Payload = bytes.Replace(messages[1].Payload, []byte("Cydia"), []byte("cydia"), 1)
	messages[2].Payload = bytes.Replace(messages[2].Payload, []byte("pomonella"), []byte("pomonella "), 1)
	r := start(t, cfg)
	r.Send(messages...)
	r.Settle()
	firing := slices.DeleteFunc(r.Alerts(), func(a alerts.Alert) bool { return a.Kind != alerts.Threshold })
	if len(firing) != 1 || firing[0].Species != moth || firing[0].State != alerts.Firing {
		t.Errorf("the threshold alerts are %+v", firing)
	}
}

func TestADescribedThresholdActsAtOnceOnItsOwnSite(t *testing.T) {
	t.Parallel()
	r := start(t, testConfig(t))
	r.Send(append(weeks("north", 0, 3, 4, 3, 4), weeks("south", 0, 3, 4, 3, 4)...)...)
	r.awaitStates(t, alerts.Threshold, "[]")
	before := len(r.Stored("TRAPS_FORECASTS"))
	r.sendFact(t, "sites", "north", `{"thresholds":{"cydia pomonella":0.5}}`)
	r.awaitStates(t, alerts.Threshold, "[firing]")
	if published := len(r.Stored("TRAPS_FORECASTS")) - before; published != 1 {
		t.Errorf("%d forecasts were published, want north's alone", published)
	}
	r.sendFact(t, "sites", "north", `{"thresholds":null}`)
	r.awaitStates(t, alerts.Threshold, "[firing resolved]")
}

func TestABadDescriptionIsRejectedOnce(t *testing.T) {
	t.Parallel()
	r := start(t, testConfig(t))
	r.sendFact(t, "sites", "north", `{"latitude":95}`)
	r.sendFact(t, "sites", "north", `{"regoin":"coast"}`)
	r.Settle()
	r = r.without(t, "forecastd.db")
	r.Settle()
	got := r.Rejections()
	if len(got) != 2 || got[0].Subject != "traps.sites.north" || !strings.Contains(got[0].Reason, "-90 to 90") || !strings.Contains(got[1].Reason, `"region"`) {
		t.Errorf("the rejections are %+v", got)
	}
}

func TestStatusCountsOnlySitesInUse(t *testing.T) {
	t.Parallel()
	r := start(t, testConfig(t))
	for _, site := range []string{"north", "south", "sotuh", "west"} {
		r.Send(weeks(site, 0, 3)...)
	}
	r.rename(t, registry.OfSites, registry.Rename{From: "sotuh", To: "south"})
	r.sendFact(t, "sites", "planned", `{}`)
	sender := r.Broker.NewSender()
	rig.Must(t, sender.Restore(t.Context(), "west", []ledger.Item{{RetiredThrough: ingest.LocalTime(time.Now().AddDate(0, 0, 1))}}, false))
	rig.Must(t, sender.Wait(t.Context()))
	r.Settle()
	workers, err := r.Broker.Workers(t.Context())
	if err != nil || workers[0].Sites != 2 {
		t.Errorf("got %+v, %v; want 2 sites", workers, err)
	}
}

func TestNoChangeOfASettingDropsWhatWasAccepted(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t)
	cfg.MaxSites = 2
	counts := map[string]int{}
	for i := range 50 {
		counts[fmt.Sprint("species ", i)] = i
	}
	wide, err := json.Marshal(map[string]any{"time": "2020-01-06", "counts": counts})
	rig.Must(t, err)
	r := start(t, cfg)
	r.Send(rig.Message{Site: "wide", Payload: wide}, weeks("north", 0, 1)[0], weeks("refused", 0, 1)[0])
	r.Settle()

	r.cfg.Leads, r.cfg.MaxSites = 52, 1
	r = r.without(t, "forecastd.db")
	r.Send(weeks("late", 0, 1)...)
	r.Settle()
	for site, kept := range map[string]bool{"wide": true, "north": true, "refused": false, "late": false} {
		latest, err := r.Latest(site)
		if err != nil || strings.Contains(latest, `"lead":52`) != kept {
			t.Errorf("%s: got %.100s, %v", site, latest, err)
		}
	}
}
