package visits

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/replay"
)

var today = time.Date(2026, 7, 22, 0, 0, 0, 0, time.UTC)

// site stores what forms send, as the daemon would.
type site struct {
	*testing.T
	network *replay.Network
	book    ledger.Book
	stamp   int64
}

// newSite has ten weekly visits to trap A up to 13 July, each with the given effort.
func newSite(t *testing.T, effort int, change func(*config.Config)) *site {
	cfg := config.Default()
	if change != nil {
		change(&cfg)
	}
	network, err := replay.NewNetwork(cfg)
	if err != nil {
		t.Fatal(err)
	}
	s := &site{T: t, network: network, book: ledger.Book{}}
	for week := range 10 {
		s.store([]ingest.Record{{
			Time: ingest.Date(2026, 5, 11+7*week), Trap: "A", Effort: float64(effort),
			Counts: []ingest.Value{{Name: "fly", Value: 2}, {Name: "moth", Value: float64(10 + week%3)}},
		}})
	}
	return s
}

func (s *site) store(records []ingest.Record) {
	s.stamp++
	for i := range records {
		s.book.Add(s.network.Calendar, ledger.Item{Record: &records[i], Stamp: s.stamp})
	}
}

func (s *site) log() *Log {
	var items []ledger.Item
	for _, p := range s.book.Settle(s.network.Calendar) {
		items = append(items, p.Items()...)
	}
	return NewLog(s.network, "north", items)
}

// send returns what the form says back, or else what it stores.
func (s *site) send(f *Form) string {
	f.Fault = ""
	for field := range f.fields {
		field.Fault, field.Question = "", ""
	}
	records, err := s.log().Review(s.Context(), f, "", today)
	if err != nil {
		s.Fatal(err)
	}
	said := f.Fault
	for field := range f.fields {
		said += field.Fault + field.Question
	}
	if said != "" {
		return said
	}
	s.store(records)
	for _, r := range records {
		text, _ := json.Marshal(r)
		said += strings.NewReplacer(`"`, "", `"time":"2026-`, "").Replace(strings.Replace(string(text), `"time":"2026-`, "", 1))
	}
	return said
}

func (s *site) want(f *Form, want string) {
	s.Helper()
	if got := s.send(f); got != want && (want == "" || want[0] == '{' || !strings.Contains(got, want)) {
		s.Errorf("got  %s\nwant %s", got, want)
	}
}

func (s *site) blank(fly, moth string) *Form {
	f := s.log().Blank(today)
	f.Traps[0].Rows[0].Count.Text, f.Traps[0].Rows[1].Count.Text = fly, moth
	return f
}

func (s *site) correction() *Form { return s.log().Correction(ingest.LocalTime(today)) }

func TestBlankIsNotCountedAndZeroIsZero(t *testing.T) {
	s := newSite(t, 1, nil)
	s.want(s.blank("", ""), "Nothing was entered")
	s.want(s.blank("0", ""), "{07-22,trap:A,counts:{fly:0}}")
	s.want(s.blank("0", ""), "")
	s.want(s.blank("", "12"), "{07-22,trap:A,counts:{moth:12}}")

	s = newSite(t, 1, func(cfg *config.Config) { cfg.Absent = "zero" })
	s.want(s.blank("0", ""), "{07-22,trap:A,counts:{moth:null}}{07-22,trap:A,counts:{fly:0}}")
}

func TestEffortFollowsTheTrapsHabit(t *testing.T) {
	s := newSite(t, 2, nil)
	s.want(s.blank("1", ""), "{07-22,trap:A,effort:2,counts:{fly:1}}")

	s = newSite(t, 7, nil)
	s.want(s.blank("1", ""), "{07-22,trap:A,effort:9,counts:{fly:1}}")
	moved := s.correction()
	moved.Date.Text = "2026-07-21"
	s.want(moved, "{07-22,trap:A,effort:9,counts:{fly:null}}{07-21,trap:A,effort:8,counts:{fly:1}}")
	s.want(moved, "")

	first := s.blank("1", "")
	first.Date.Text = "2026-04-01"
	s.want(first, "How many days")

	added := s.blank("", "")
	added.Traps[1].Name, added.Traps[1].Rows[0] = "B", Row{Species: "moth", Count: Field{Text: "9"}}
	s.want(added, "How many days")
	added.Traps[1].Effort.Text = "6,5"
	s.want(added, "{07-22,trap:B,effort:6.5,counts:{moth:9}}")
}

func TestSlipsAreAskedAboutOnce(t *testing.T) {
	elapsed := func(cfg *config.Config) { cfg.DefaultEffort = config.EffortElapsed }
	for _, s := range []*site{newSite(t, 1, nil), newSite(t, 7, nil), newSite(t, 1, elapsed)} {
		f := s.blank("", "1200")
		s.want(f, "1200 is far more than expected")
		f.Traps[0].Rows[1].Count.Text = "1300"
		s.want(f, "1300 is far more")
		s.want(f, "moth:1300")
		f = s.blank("", "20")
		s.want(f, "already has a count of 1300")
		s.want(f, "moth:20")
	}
	s := newSite(t, 1, nil)
	f := s.blank("", "")
	f.Traps[1].Name, f.Traps[1].Rows[0] = "a", Row{Species: "moht", Count: Field{Text: "3"}}
	s.want(f, "Did you mean “moth”?")
}

func TestFaults(t *testing.T) {
	s := newSite(t, 1, nil)
	for _, text := range []string{"-1", "1.200", "1,5", "12a", "1e3", "NaN", "1 2"} {
		s.want(s.blank(text, "11"), "Use a whole number")
	}
	for date, want := range map[string]string{"": "Give the day", "2026-07-24": "not come yet", "2026-07-14": "also sent for 13 July", "2025-07-22": "a long time ago", "0026-07-22": "out of range"} {
		f := s.blank("2", "")
		f.Date.Text = date
		s.want(f, want)
	}
	f := s.blank("2", "")
	f.Traps[1].Name, f.Traps[1].Rows[0] = "a", Row{Species: "FLY", Count: Field{Text: "3"}}
	s.want(f, "on the form twice")
}

func TestAProblemSpoilsTheTrapsCounts(t *testing.T) {
	s := newSite(t, 1, nil)
	f := s.blank("", "4")
	f.Note.Text = "Fell down"
	s.want(f, "Tick the trap")
	f.Traps[0].Problem = true
	s.want(f, "{07-22,trap:A,counts:{fly:null},trap_problem:Fell down.}{07-22,trap:A,counts:{moth:null},trap_problem:Fell down. It held 4.}")
	s.want(s.correction(), "")
	f = s.correction()
	f.Traps[0].Problem = false
	s.want(f, "{07-22,trap:A,counts:{fly:null}}{07-22,trap:A,counts:{moth:4}}")
}

func TestACorrectionChangesOnlyWhatWasRetyped(t *testing.T) {
	s := newSite(t, 7, nil)
	s.send(s.blank("2", "11"))
	mine, theirs := s.correction(), s.correction()
	theirs.Traps[0].Rows[0].Count.Text = "3"
	s.want(theirs, "{07-22,trap:A,effort:9,counts:{fly:3}}")
	mine.Traps[0].Rows[1].Count.Text = ""
	s.want(mine, "{07-22,trap:A,effort:9,counts:{moth:null}}")
	if got := fmt.Sprint(s.log().At(ingest.LocalTime(today)).Values[0].Count); got != "3" {
		t.Errorf("the other correction became %s", got)
	}
}

func TestAFirstVisitGivesItsEffortForAllTrapsOrNone(t *testing.T) {
	s := newSite(t, 1, nil)
	s.book = ledger.Book{}
	f := s.log().Blank(today)
	for i, cell := range []cell{{"A", "fly"}, {"A", "moth"}, {"B", "moth"}} {
		f.Traps[i].Name, f.Traps[i].Rows[0] = cell.trap, Row{Species: cell.species, Count: Field{Text: "1"}}
	}
	f.Traps[1].Effort.Text = "7"
	s.want(f, "How many days")
	f.Traps[2].Effort.Text = "5"
	s.want(f, "{07-22,trap:A,effort:7,counts:{fly:1}}{07-22,trap:A,effort:7,counts:{moth:1}}{07-22,trap:B,effort:5,counts:{moth:1}}")
}
