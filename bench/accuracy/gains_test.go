package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/forecastd/forecastd/internal/model/params"
)

func TestNewSitesAreScoredWithAndWithoutTheirTable(t *testing.T) {
	// The second site has the first one's fourth year.
	counts := monthlySheet(48)
	for line := range strings.Lines(counts) {
		if strings.HasPrefix(line, "2013") {
			counts += strings.Replace(line, "Fen", "Moor", 1)
		}
	}
	folder := folderOf(t, map[string]string{"fen.csv": counts})
	if err := run(t.Context(), []string{folder, "--measure", "new-sites"}, io.Discard, io.Discard); err == nil {
		t.Error("a folder with no site table was scored")
	}
	if err := os.Mkdir(filepath.Join(folder, siteTables), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(folder, siteTables, "fen.csv"), []byte("site,region\nFen,East\nMoor,East\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	sets, err := readFolder(folder, nil)
	if err != nil {
		t.Fatal(err)
	}
	// Two species have 11 origins each, of which the last three have 3, 2 and 1 leads.
	cases := sets[0].newSiteCases()
	if want := 2 * (8*4 + 3 + 2 + 1); len(cases) != want {
		t.Errorf("%d cases, want %d", len(cases), want)
	}
	alone, err := sets[0].modelScores(t.Context(), params.Default(), cases)
	if err != nil {
		t.Fatal(err)
	}
	lent, err := measures["new-sites"](t.Context(), &bench{sets: sets}, params.Default())
	if err != nil || !(lent.losses[0].value < alone.wis/2) {
		t.Errorf("WIS is %v with the table and %g without: %v", lent.losses, alone.wis, err)
	}
}
