package online

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/limits"
)

func checkJSON(t testing.TB, f *Forecast) {
	t.Helper()
	want, err := json.Marshal(f)
	if got := f.AppendJSON(nil); err != nil || string(got) != string(want) {
		t.Fatalf("got  %s\nwant %s (%v)", got, want, err)
	}
}

// fullMessage has every optional field.
func fullMessage(t *testing.T) *Forecast {
	m := testModel(t, withLeads(2), func(c *config.Config) { c.Thresholds = map[string]float64{speciesName(0): 60} })
	return fold(m, community(2, 80)).Forecast("Nørth \"<b>\"\n\\")
}

func TestJSONReadsBack(t *testing.T) {
	f := fullMessage(t)
	checkJSON(t, f)
	var back Forecast
	if err := json.Unmarshal(f.AppendJSON(nil), &back); err != nil || !reflect.DeepEqual(&back, f) {
		t.Errorf("read back %+v (%v)", back, err)
	}
}

func TestNumbersAreRoundedAndWrittenAsStrconvDoes(t *testing.T) {
	random := seeded(1)
	values := []float64{1, 999999.5, 999999.4, 1e6, 1e-6, 1e-7, 1e-9, 0.001, 0.09999999, 1e21, 1e100, 5e-324}
	for range 20_000 {
		values = append(values, math.Pow(10, 20*random.Float64()-11))
	}
	for _, x := range values {
		if want, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64); roundRate(x) != want {
			t.Fatalf("%v was rounded to %v", x, roundRate(x))
		}
		for _, v := range []float64{x, -x, roundRate(x)} {
			if want, _ := json.Marshal(v); string(text(nil).number("", v)) != string(want) {
				t.Fatalf("%s was written as %s", want, text(nil).number("", v))
			}
		}
	}
}

func TestEveryNumberIsInTheID(t *testing.T) {
	f, w := fullMessage(t), new(workspace)
	var visit func(path string, v reflect.Value)
	visit = func(path string, v reflect.Value) {
		switch v.Kind() {
		case reflect.Pointer:
			if !v.IsNil() {
				visit(path, v.Elem())
			}
		case reflect.Slice:
			for i := range v.Len() {
				visit(path, v.Index(i))
			}
		case reflect.Struct:
			for i := range v.NumField() {
				visit(v.Type().Field(i).Name, v.Field(i))
			}
		case reflect.Float64:
			old := v.Float()
			// The levels are the same throughout, so the id takes them once.
			if v.SetFloat(old + 1); f.digest(w) == f.ID && path != "Level" {
				t.Errorf("the id ignores %s", path)
			}
			v.SetFloat(old)
		}
	}
	visit("", reflect.ValueOf(f))
	if f.digest(w) != f.ID {
		t.Error("the id is not that of the content")
	}
	if f.Name = "other"; f.digest(w) == f.ID {
		t.Error("the id ignores the name")
	}
}

func TestMessageFitsAtTheLimits(t *testing.T) {
	for _, c := range []struct {
		species, leads, levels int
		filler                 string
		whole                  bool
	}{
		{300, 8, 3, "n", true},
		{24, 104, 3, "n", true},
		{300, 8, 11, "\x01", false},
	} {
		name := func(i int) string { return fmt.Sprintf("%03d", i) + strings.Repeat(c.filler, limits.NameBytes-3) }
		s := testModel(t, withLeads(c.leads), func(cfg *config.Config) {
			for len(cfg.Levels) < c.levels {
				cfg.Levels = append(cfg.Levels, cfg.Levels[len(cfg.Levels)-1]+1.0/300)
			}
		}).NewSite("north")
		random := seeded(2)
		for period := range 20 {
			o := ingest.Observation{Period: period}
			for i := range c.species {
				o.Catches = append(o.Catches, ingest.Catch{Species: name(i), Count: poisson(random, 30), Effort: 7})
			}
			s.Observe(o)
		}
		f := checked(t, s)
		within(t, "bytes", float64(len(f.AppendJSON(nil))), messageRoom/2, messageRoom)
		if whole := len(f.Forecasts) == c.species*c.leads; whole != c.whole || len(f.Forecasts)%c.species != 0 {
			t.Errorf("%+v: %d forecasts", c, len(f.Forecasts))
		}
	}
}

func TestExceedanceInvertsQuantile(t *testing.T) {
	for _, d := range []distribution{
		newDistribution(40, 0, 0.3, &extent{resolution: 1, record: 9, tails: tails{1, 1}}),
		newDistribution(40, 0, 2, &extent{resolution: 0.1, record: 4, room: 1, tails: tails{1.5, 0.6}}),
		newDistribution(1, sparseShift, 1, &extent{resolution: 7, record: 3, tails: tails{0.6, 1.5}}),
	} {
		for _, p := range []float64{0.01, 0.05, 0.4, 0.5, 0.6, 0.9, 0.95, 0.999} {
			if p < 0.4 && d.quantile(p) == 0 {
				continue // Zero holds all the probability below it.
			}
			within(t, "exceedance", d.exceedance(d.quantile(p)), 1-p-1e-8, 1-p+1e-8)
		}
	}
}

func TestMeanIsThatOfTheQuantiles(t *testing.T) {
	for _, scale := range []float64{0.05, 0.3, 0.6} {
		d := newDistribution(40, 0, scale, &extent{resolution: 1, record: 20, tails: tails{1, 1}})
		var want float64
		for k := range 10_000 {
			want += d.quantile((float64(k)+0.5)/10_000) / 10_000
		}
		var p Prediction
		p.Intervals = make([]Interval, 3)
		testModel(t).summarize(&d, nil, &p)
		within(t, "mean over the integral", p.Mean/want, 0.98, 1.02)
	}
}

func TestWrightOmegaSolvesItsEquation(t *testing.T) {
	for z := -30.0; z < 1e120; z += max(0.1, z/10) {
		omega, logOmega := wrightOmega(z)
		if !(math.Abs(math.Log(omega)-logOmega) < 0.01 && math.Abs(omega+logOmega-z) < 0.01*max(1, z/100)) {
			t.Fatalf("z = %v gave ω = %v and ln ω = %v", z, omega, logOmega)
		}
	}
}
