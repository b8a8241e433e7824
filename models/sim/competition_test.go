package sim

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// run returns each species' densities and then each resource's.
func run(c Competition, periods int) [][]float64 {
	m := c.community(Stream(1, 0))
	series := make([][]float64, 2*c.Species)
	for range periods {
		m.advance()
		for i := range c.Species {
			series[i], series[c.Species+i] = append(series[i], m.density[i]), append(series[c.Species+i], m.resource[i])
		}
	}
	return series
}

func TestGetzTable1(t *testing.T) {
	noises := []float64{0, 1, 2, 5, 8, 9, 10}
	for _, row := range []struct {
		gamma     float64
		mean, cvs [7]float64
	}{
		{1, [7]float64{380, 380, 378, 367, 342, 327, 300}, [7]float64{0, .05, .09, .24, .41, .48, .60}},
		{2, [7]float64{180, 180, 178, 175, 160, 151, 131}, [7]float64{0, .10, .19, .41, .63, .73, .90}},
		{3, [7]float64{142, 141, 140, 133, 116, 106, 88}, [7]float64{.36, .33, .38, .59, .85, .97, 1.20}},
		{4, [7]float64{119, 119, 118, 109, 93, 84, 66}, [7]float64{.59, .56, .58, .78, 1.06, 1.20, 1.49}},
		// The paper prints 74 for the 69, out of line with its neighbours.
		{5, [7]float64{100, 102, 101, 92, 78, 69, 52}, [7]float64{.91, .73, .76, .96, 1.26, 1.41, 1.77}},
		{7, [7]float64{76, 77, 76, 70, 58, 51, 35}, [7]float64{1.08, 1.05, 1.08, 1.27, 1.60, 1.78, 2.30}},
		{10, [7]float64{56, 55, 55, 50, 42, 37, 22}, [7]float64{1.38, 1.44, 1.46, 1.66, 2.04, 2.25, 3.09}},
	} {
		for i, noise := range noises {
			periods := int(100_000 * (1 + row.cvs[i]*row.cvs[i])) // Wilder series need longer runs.
			mean, sd := stat.MeanStdDev(run(Competition{Species: 1, Noise: noise, Abruptness: row.gamma}, periods)[0], nil)
			if !(math.Abs(mean-row.mean[i]) <= 2 && math.Abs(sd/mean-row.cvs[i]) <= 0.02) {
				t.Errorf("γ %v, noise %v: mean %.1f and CV %.3f, want %v and %v", row.gamma, noise, mean, sd/mean, row.mean[i], row.cvs[i])
			}
		}
	}
}

func TestGetzTable2(t *testing.T) {
	for overlap, rows := range map[float64][][]float64{
		0.1: {{.04, .03, .34, .03, .03}, {.07, .06, .67, .06}, {.04, .04, .45}, {0, 0}, {0}},
		// The third species dies out here, so its row and column are left out.
		0.9: {{.11, -1, .12, .11, .11}, {-1, .37, .41, .37}, {-1, -1, -1}, {0, 0}, {0}},
	} {
		series := run(Competition{Species: 3, Overlap: overlap, Noise: 10}, 200_000)
		for i, row := range rows {
			for k, want := range row {
				a, b := series[i], series[i+1+k]
				if i < 3 && i+1+k >= 3 { // A resource feeds the next generation.
					a, b = a[1:], b[:len(b)-1]
				}
				if got := math.Abs(stat.Correlation(a, b, nil)); want >= 0 && !(math.Abs(got-want) <= 0.015) {
					t.Errorf("overlap %v: series %d and %d correlate at %.3f, want %v", overlap, i+1, i+2+k, got, want)
				}
			}
		}
	}
}
