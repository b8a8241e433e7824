package degreedays

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/forecastd/forecastd/internal/network/weather"
)

func of(f Formula, low, high, nextLow float64) float64 {
	return f.Of(weather.Day{Min: low, Max: high}, weather.Day{Min: nextLow})
}

// The values are from Zalom et al. 1983, University of California Leaflet 21373,
// table 7: thresholds of 55 and 90 °F, and a horizontal cutoff.
func TestPublishedTable(t *testing.T) {
	misprinted := math.NaN()
	methods := []Method{SingleTriangle, DoubleTriangle, SingleSine, DoubleSine}
	for _, row := range [][7]float64{
		{96, 110, 91, 35, 35, 35, 35},
		{45, 54, 38, 0, 0, 0, 0},
		{60, 80, 75, 15, 18.75, 15, 18.75},
		{50, 82, 45, 11.39, 10.62, 11.85, 11.31},
		{45, 70, 50, 4.5, 5.06, 5.31, 5.70},
		{60, 100, 75, 23.75, misprinted, 22.82, 26.26},
		{75, 95, 60, 29.38, 25.76, 28.91, 25.30},
		{50, 101, 48, 19.56, 19.19, 18.95, 18.69},
	} {
		for i, method := range methods {
			f := Formula{Lower: weather.Celsius(55), Upper: weather.Celsius(90), Method: method, Fahrenheit: true}
			got, want := of(f, weather.Celsius(row[0]), weather.Celsius(row[1]), weather.Celsius(row[2])), row[3+i]
			if !math.IsNaN(want) && !(math.Abs(got-want) <= 0.006) {
				t.Errorf("%s of %v: got %.3f, want %v", method, row[:3], got, want)
			}
		}
	}
}

// The first two are from McMaster and Wilhelm 1997, over 0 °C.
func TestAverages(t *testing.T) {
	for _, c := range []struct{ upper, low, high, average, modified float64 }{
		{0, -2, 8, 3, 4}, {0, -5, 5, 0, 2.5}, {30, 20, 36, 28, 25}, {30, 32, 40, 30, 30},
	} {
		for method, want := range map[Method]float64{Average: c.average, ModifiedAverage: c.modified} {
			if got := of(Formula{Upper: c.upper, Method: method}, c.low, c.high, 0); got != want {
				t.Errorf("%s of %+v: got %v", method, c, got)
			}
		}
	}
}

// integrate sums the rate of development over half a day, from one extreme to the other.
func integrate(f Formula, from, to float64) float64 {
	const steps = 4000
	var sum float64
	for i := range steps {
		progress := (float64(i) + 0.5) / steps
		if f.Method == SingleSine || f.Method == DoubleSine {
			progress = (1 - math.Cos(math.Pi*progress)) / 2
		}
		temperature := from + (to-from)*progress
		switch {
		case temperature <= f.Upper:
			sum += max(temperature-f.Lower, 0)
		case f.Cutoff == Horizontal:
			sum += f.Upper - f.Lower
		case f.Cutoff == Intermediate:
			sum += max(f.Upper-f.Lower-(temperature-f.Upper), 0)
		}
	}
	return sum / steps / 2
}

func TestEveryCurveAndCutoffByIntegration(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, method := range []Method{SingleSine, DoubleSine, SingleTriangle, DoubleTriangle} {
		for _, cutoff := range []Cutoff{Horizontal, Vertical, Intermediate} {
			f := Formula{Lower: 10, Upper: 22, Method: method, Cutoff: cutoff}
			for i := range 100 {
				low, nextLow := 35*random.Float64()-5, 35*random.Float64()-5
				high := low + 25*random.Float64()*float64(min(i%10, 1)) // Some stations give only the mean.
				evening := low
				if method == DoubleSine || method == DoubleTriangle {
					evening = nextLow
				}
				got, want := of(f, low, high, nextLow), integrate(f, low, high)+integrate(f, high, evening)
				if !(math.Abs(got-want) < 0.003) {
					t.Fatalf("%+v from %v to %v to %v: got %v, want %v", f, low, high, nextLow, got, want)
				}
			}
		}
	}
}

func TestDaysThatLackAValue(t *testing.T) {
	double := Formula{Lower: 10, Method: DoubleSine}
	if got := of(double, 12, 20, math.NaN()); got != 6 {
		t.Errorf("with no next minimum: got %v, want the single method's 6", got)
	}
	if got := of(double, math.NaN(), 5, 3); !math.IsNaN(got) {
		t.Errorf("with no minimum: got %v", got)
	}
}
