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

func TestJSONOfNaNSaysSo(t *testing.T) {
	f := fullMessage(t)
	f.Forecasts[0].Mean = math.NaN()
	if got, want := string(f.AppendJSON(nil)), `{"error":"json: unsupported value: NaN"}`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestNumbersAreRoundedAsStrconvDoes(t *testing.T) {
	random := seeded(1)
	values := []float64{1, 999999.5, 999999.4, 1e6, 1e-6, 1e-7, 1e-9, 0.001, 0.09999999, 1e21, 1e100, 5e-324}
	for range 20_000 {
		values = append(values, math.Pow(10, 20*random.Float64()-11))
	}
	for _, x := range values {
		if want, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', rateDigits-1, 64), 64); roundRate(x) != want {
			t.Fatalf("%v was rounded to %v", x, roundRate(x))
		}
	}
}

func TestEveryNumberIsInTheID(t *testing.T) {
	f, w := fullMessage(t), new([]byte)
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
			v.SetFloat(old + 1)
			if f.digest(w) == f.ID && path != "Level" {
				t.Errorf("the id ignores %s", path)
			}
			v.SetFloat(old)
		}
	}
	visit("", reflect.ValueOf(f))
	if f.digest(w) != f.ID {
		t.Error("the id is not that of the content")
	}
	f.Name = "other"
	if f.digest(w) == f.ID {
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
		within(t, "bytes", float64(len(f.AppendJSON(nil))), maxMessageBytes/2, maxMessageBytes)
		if whole := len(f.Forecasts) == c.species*c.leads; whole != c.whole || len(f.Forecasts)%c.species != 0 {
			t.Errorf("%+v: %d forecasts", c, len(f.Forecasts))
		}
	}
}
