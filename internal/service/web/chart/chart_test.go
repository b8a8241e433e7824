package chart

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"
)

func date(year int, month time.Month, day int) time.Time {
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}

func TestLineBreaksAtGaps(t *testing.T) {
	c := New("", date(2024, 1, 1), date(2024, 1, 11), Quarters(1))
	c.Line("", []Point{{date(2024, 1, 1), 0}, {date(2024, 1, 2), 0.25}, {date(2024, 1, 3), math.NaN()}, {date(2024, 1, 11), 7}})
	if got, want := c.Shapes[0].Path, "M0.0 1000h0L100.0 750M1000.0 0h0"; got != want {
		t.Errorf("path %q, want %q", got, want)
	}
}

func TestLongLineKeepsItsPeak(t *testing.T) {
	points := make([]Point, 118_000)
	for i := range points {
		points[i].Day = date(1700, 1, 1+i)
	}
	points[59_000].Value = 0.9
	c := New("", date(1700, 1, 1), date(1700, 1, 1+len(points)), Quarters(1))
	c.Line("", points)
	if path := c.Shapes[0].Path; len(path) > 30_000 || !strings.Contains(path, "L500.0 100L") {
		t.Errorf("a path of %d bytes, or one without the peak halfway", len(path))
	}
}

func TestRateTicksAreFewAndApart(t *testing.T) {
	for highest := 1e-9; highest < 1e100; highest *= 1.7 {
		s := Rates(highest)
		ticks := slices.Sorted(slices.Values(s.ticks))
		if len(ticks) < 3 || s.share(highest) >= 1 {
			t.Fatalf("up to %v: ticks %v, top %v", highest, ticks, s.top)
		}
		for i := 1; i < len(ticks); i++ {
			if s.share(ticks[i])-s.share(ticks[i-1]) < 0.1 {
				t.Fatalf("up to %v: labels overlap among %v", highest, ticks)
			}
		}
	}
}

func TestDayTicks(t *testing.T) {
	to := date(2024, 6, 3)
	for from, want := range map[time.Time]string{
		date(2024, 5, 20): "20 May,23 May,26 May,29 May,1 Jun",
		date(2023, 3, 20): "Apr,Jul,Oct,2024,Apr",
		date(1990, 5, 22): "1995,2000,2005,2010,2015,2020",
	} {
		var labels []string
		for _, tick := range dayTicks(from, to) {
			labels = append(labels, tick.label)
		}
		if got := strings.Join(labels, ","); got != want {
			t.Errorf("from %v: %s, want %s", from, got, want)
		}
	}
}
