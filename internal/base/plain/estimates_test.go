package plain_test

import (
	"math"
	"testing"

	"github.com/forecastd/forecastd/internal/base/plain"
)

func TestWordingOfEstimates(t *testing.T) {
	for _, c := range []struct{ got, want string }{
		{plain.Fixed(-0.004), "0.00"},
		{plain.Fixed(1234.56), "1235"},
		{plain.PlusMinus(0.5, 0.126), "0.50 ± 0.13"},
		{plain.Significant(0.05), "0.0500"},
		{plain.Significant(9.996), "10.0"},
		{plain.Significant(2e-5), "2.0e-05"},
		{plain.Amount(0.05), "0.05"},
		{plain.Amount(12345), "12300"},
		{plain.Share(-0.001), "0%"},
		{plain.Share(-0.25), "-25%"},
		{plain.Share(-50), "<-999%"},
		{plain.Change(math.Log(0.5)), "-50%"},
		{plain.Change(math.Log(1.025)), "+2.5%"},
		{plain.PValue(0.0004), "<0.001"},
		{plain.PValue(0.05), "0.050"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}
