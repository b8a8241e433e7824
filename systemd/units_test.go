package systemd_test

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestTemplateDiffersOnlyInItsNames(t *testing.T) {
	plain := strings.NewReplacer(" for %i", "", "forecastd-%i", "forecastd", "%i.toml", "forecastd.toml")
	if diff := cmp.Diff(read(t, "forecastd.service"), plain.Replace(read(t, "forecastd@.service"))); diff != "" {
		t.Error(diff)
	}
}

func TestUnitsAreConfined(t *testing.T) {
	if help, _ := exec.Command("systemd-analyze", "--help").Output(); !strings.Contains(string(help), "--offline") {
		t.Skip("this needs systemd-analyze 250 or later")
	}
	for _, unit := range []string{"./forecastd.service", "./forecastd@.service"} {
		// The threshold is in tenths of the exposure level.
		out, err := exec.Command("systemd-analyze", "security", "--offline=true", "--threshold=20", unit).CombinedOutput()
		if err != nil {
			t.Errorf("%s is rated worse than 2.0: %v\n%s", unit, err, out)
		}
	}
}
