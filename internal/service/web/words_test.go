package web

import "testing"

func TestFigures(t *testing.T) {
	for _, c := range [][2]string{
		{levelName(0.8), "80"}, {levelName(0.975), "97.5"},
		{signed(0.456), "+0.46"}, {signed(-0.1), "−0.10"}, {signed(-0.001), "0.00"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
