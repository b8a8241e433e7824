package plain

import "testing"

func TestTerminal(t *testing.T) {
	for text, want := range map[string]string{"Süd 1": "Süd 1", "a\x1b[2J\n": `a\x1b[2J\n`, "a\u202eb\u009b": `a\u202eb\u009b`, "a\xff": "a\ufffd"} {
		if got := Terminal(text); got != want {
			t.Errorf("Terminal(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestCellStaysTextAndReadsBack(t *testing.T) {
	for name, want := range map[string]string{"=1+1": "'=1+1", "@a": "'@a", "'=a": "''=a", "'t Hof": "'t Hof", "a-b": "a-b", "": ""} {
		if got := Cell(name); got != want || FromCell(got) != name {
			t.Errorf("Cell(%q) = %q, want %q; it reads back as %q", name, got, want, FromCell(got))
		}
	}
}

func TestNumbers(t *testing.T) {
	for got, want := range map[string]string{
		Rate(0): "0", Rate(1e-9): "<0.001", Rate(0.0234): "0.023", Rate(9.96): "10", Rate(1234.4): "1234", Rate(1e12): "1.0e+12",
		Percent(0.001): "<1%", Percent(0.714): "71%", Percent(0.999): ">99%", Percent(1): "100%",
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestNoChanceIsCertain(t *testing.T) {
	if got := Chance(1) + " " + Chance(0.58); got != ">99% 58%" {
		t.Errorf("got %q", got)
	}
}
