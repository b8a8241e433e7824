package web

import "testing"

func TestFigures(t *testing.T) {
	for x, want := range map[float64]string{
		0: "0", 0.0004: "<0.001", 0.0123: "0.012", 2.04: "2", 2.46: "2.5", 9.99: "10", 12.34: "12.3", 99.99: "100", 1234.5: "1,235", 1000005: "1,000,005", 1e12: "1.0e+12",
	} {
		if got := rate(x); got != want {
			t.Errorf("rate(%v) = %q, want %q", x, got, want)
		}
	}
	for x, want := range map[float64]string{0: "0%", 0.004: "<1%", 0.706: "71%", 0.996: ">99%", 1: "100%"} {
		if got := percent(x); got != want {
			t.Errorf("percent(%v) = %q, want %q", x, got, want)
		}
	}
}
