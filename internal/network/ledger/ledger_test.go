package ledger

import (
	"fmt"
	"testing"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/wire"
)

func rulesOf(t *testing.T, absent string) *Rules {
	cfg := config.Default()
	cfg.Absent, cfg.Controls, cfg.Timezone = absent, []string{"spray"}, "Europe/Berlin"
	rules, err := NewRules(cfg)
	if err != nil {
		t.Fatal(err)
	}
	return rules
}

func decode(t *testing.T, rules *Rules, elements string) []ingest.Record {
	records, unusable := ingest.Decode([]byte("["+elements+"]"), rules.Calendar, time.Time{})
	if unusable != nil {
		t.Fatal(unusable[0].Reason)
	}
	return records
}

// Week 0 begins on 1970-01-05. Each observation prints as {period [{species count effort}] [{covariate value}]}.
func TestObservations(t *testing.T) {
	for _, c := range []struct{ name, absent, records, want string }{
		{"two traps at one time", "missing",
			`{"time":"1970-01-05","trap":"A","effort":7,"counts":{"a":3}}, {"time":"1970-01-05","trap":"B","effort":5,"counts":{"a":9,"b":1}}`,
			"[{0 [{a 12 12} {b 1 5}] []}]"},
		{"visits 5, 9 and 14 days apart", "missing",
			`{"time":"1970-01-05","counts":{"a":1}}, {"time":"1970-01-10","start":"1970-01-05","counts":{"a":10}},
			 {"time":"1970-01-19","start":"1970-01-10","counts":{"a":18}}, {"time":"1970-02-02","start":"1970-01-19","counts":{"a":28}}`,
			"[{0 [{a 11 6}] []} {2 [{a 18 9}] []} {4 [{a 28 14}] []}]"},
		{"a date corrects its midnight", "missing",
			`{"time":"1970-01-04T23:00:00Z","counts":{"a":1e12}}, {"time":"1970-01-05","effort":2,"counts":{"a":4}}`,
			"[{0 [{a 4 2}] []}]"},
		{"covariates: a mean, a control's sum, and one that waits", "missing",
			`{"time":"1970-01-05","covariates":{"spray":1,"t":10}}, {"time":"1970-01-06","covariates":{"spray":2,"t":20}},
			 {"time":"1970-01-12","counts":{"a":1}}, {"time":"1970-01-19","counts":{"a":null},"covariates":{"t":5}}`,
			"[{0 [] [{spray 3} {t 15}]} {1 [{a 1 1}] []}]"},
		{"zeros start with a species' first count in that trap", "zero",
			`{"time":"1970-01-05","trap":"A","counts":{"a":1,"b":null}},
			 {"time":"1970-01-12","trap":"A","effort":7,"counts":{"b":2}}, {"time":"1970-01-12","trap":"B","counts":{}},
			 {"time":"1970-01-19","trap":"A","effort":3,"counts":{}},
			 {"time":"1970-01-26","trap":"A","counts":{"a":null}},
			 {"time":"1970-02-02","trap":"A","covariates":{"t":1}}`,
			"[{0 [{a 1 1}] []} {1 [{a 0 7} {b 2 7}] []} {2 [{a 0 3} {b 0 3}] []} {3 [{b 0 1}] []}]"},
		{"sums stay finite", "missing",
			`{"time":"1970-01-05","trap":"A","counts":{"a":1e308}}, {"time":"1970-01-05","trap":"B","counts":{"a":1e308}}`,
			"[{0 [{a 1e+100 2}] []}]"},
	} {
		rules := rulesOf(t, c.absent)
		got, err := ObserveRecords(rules, decode(t, rules, c.records))
		var printed []string
		for _, o := range got {
			printed = append(printed, fmt.Sprintf("{%d %v %v}", o.Period, o.Catches, o.Covariates))
		}
		if fmt.Sprint(printed) != c.want {
			t.Errorf("%s:\n got %v (%v)\nwant %s", c.name, got, err, c.want)
		}
	}
}

func TestRestoredValueNeverReplacesALaterOne(t *testing.T) {
	rules := rulesOf(t, "missing")
	var p Period
	for _, c := range []struct {
		count    int
		stamp    int64
		restored bool
		want     float64
		changed  bool
	}{{1, 10, false, 1, true}, {1, 30, false, 1, false}, {2, 20, true, 1, false}, {3, 40, true, 3, true}, {4, 5, false, 4, true}} {
		p.Add(Item{Record: &decode(t, rules, fmt.Sprintf(`{"time":"1970-01-05","counts":{"a":%d}}`, c.count))[0], Stamp: c.stamp, Restored: c.restored})
		if changed := p.Settle(rules.Calendar); p.Entries[0].Value != c.want || changed != c.changed {
			t.Errorf("after %+v: %v, changed %v", c, p.Entries, changed)
		}
	}
}

func TestPeriodSurvivesItsLayoutAndItsItems(t *testing.T) {
	rules := rulesOf(t, "missing")
	var p, decoded, restored Period
	for i, r := range decode(t, rules, `{"time":"1970-01-05","trap":"A","effort":0.5,"counts":{"a":1,"b":null,"c":1e12},"covariates":{"a":-2}},
		{"time":"1970-01-06T08:00:00.25Z","trap":"B","counts":{}}, {"time":"1970-01-05","trap":"A","counts":{"b":2.5}}`) {
		p.Add(Item{Record: &r, Stamp: int64(i)})
	}
	p.Settle(rules.Calendar)
	data := wire.Append(nil, p.Code)
	if err := wire.Read(data, decoded.Code); err != nil {
		t.Fatal(err)
	}
	for _, item := range p.Items() {
		restored.Add(item)
	}
	restored.Settle(rules.Calendar)
	if want := fmt.Sprintf("%#v", p.Entries); fmt.Sprintf("%#v", decoded.Entries) != want || fmt.Sprintf("%#v", restored.Entries) != want {
		t.Errorf("entries %v\ndecoded %v\nrestored %v", p.Entries, decoded.Entries, restored.Entries)
	}
	for n := range data {
		if wire.Read(data[:n], decoded.Code) == nil {
			t.Errorf("the first %d of %d bytes were read as a period", n, len(data))
		}
	}
}
