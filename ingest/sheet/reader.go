package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/plain"
)

// reader holds one reading of one file.
type reader struct {
	Options
	cfg config.Config
	cal ingest.Calendar
	// missing and empty hold the further texts for "not counted" and "nothing caught".
	missing, empty markers

	sites, traps, species, covariates lexicon

	// repeats is what the columns say of rows with one identity.
	repeats repeats
	// tab names the worksheet being read, if there are several, and dateOrder is
	// the order of day and month that any of them has proved.
	tab, dateOrder string

	summary string
	notices []string
	bad     []string
	badRows int
}

func (r *reader) read(in io.Reader) ([]Site, error) {
	log, err := r.open(in)
	if err != nil {
		return nil, err
	}
	if len(r.species.byKey) == 1 {
		log.soleSpecies = []int32{0}
	}
	r.rejectStrays(log)
	switch {
	case r.badRows == 0:
	case !r.cfg.Sheet.SkipBad:
		return nil, fmt.Errorf("%s; correct the sheet, or go on without them with --skip-bad", plain.Count(r.badRows, "bad row"))
	case len(log.visits) == 0:
		return nil, errors.New("every row is bad")
	default:
		r.notef("left out %s", plain.Count(r.badRows, "bad row"))
	}
	sites, err := r.merge(log)
	if log.respell != nil {
		log.respell(sites)
	}
	return sites, err
}

const zipSignature = "PK\x03\x04"

// open tells the format by the content, since names of files mislead.
func (r *reader) open(in io.Reader) (*logbook, error) {
	data, err := readAll(in)
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(data, zipSignature) {
		return r.readWorkbook(data)
	}
	text, err := r.decodeText(data)
	if err != nil {
		return nil, err
	}
	settings := &r.cfg.Sheet
	if settings.Worksheet != "" {
		r.notef("--worksheet has no effect, as this is not an xlsx file")
	}
	if looksLikeJSON(text) {
		if len(settings.Where) > 0 || settings.RowPerInsect || settings.Replicates {
			return nil, errors.New("--where, --row-per-insect and --replicates are for sheets with a header, and this is JSON")
		}
		return r.readMessages(text)
	}
	return r.readDelimited(text)
}

// soleSite is the name of the site of a sheet that names none.
func (r *reader) soleSite() string { return cmp.Or(cleanName(r.cfg.Sheet.Site), r.fileSite()) }

// fileSite is the name of the site where nothing else gives one. In
// far-fen.csv it must not take the id of the sheet's own Far Fen.
func (r *reader) fileSite() string {
	base := filepath.Base(r.File)
	name := cmp.Or(cleanName(strings.TrimSuffix(base, filepath.Ext(base))), "site")
	key := nameKey(name)
	id := nameKey(ingest.SiteID(name))
	takesID := func(s spelling) bool { return nameKey(ingest.SiteID(s.text)) == id && nameKey(s.text) != key }
	if slices.ContainsFunc(r.sites.spellings, takesID) {
		return name + " unnamed"
	}
	return name
}
