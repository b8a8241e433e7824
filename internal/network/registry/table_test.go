package registry

import (
	"fmt"
	"strings"
	"testing"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest/sheet"
)

func readTable(text string) ([]Listing, error) {
	table, err := sheet.ReadSiteTable(strings.NewReader(text), config.Default())
	if err != nil {
		return nil, err
	}
	return Listings(table)
}

func TestSiteTablesAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string]string{
		"site,latitude,longitude,region,station\nNorth Field,46.5,-11,coast,\n": `North-Field {"latitude":46.5,"longitude":-11,"region":"coast","station":null}`,
		"Our traps\n\nStandort;Lat (°N);Long\nA;46,5;11,25\n":                   `A {"latitude":46.5,"longitude":11.25}`,
		"Site\tLat\tLon\nA\t46°30'S\tW 11° 15' 36\"\n":                          `A {"latitude":-46.5,"longitude":-11.26}`,
		"site,lat,lon\nA,4.5E-02,１１．５\n":                                        `A {"latitude":0.045,"longitude":11.5}`,
		"station,region\nA,NA\n":                                                `A {"region":null}`,
		"Station,Site ID,Name\nairport,n1,North\nairport,N1,North\n":            `n1 {"name":"North","station":"airport"}`,
		"site,Moth threshold,threshold: Fly,default effort\nA,5/week,,Elapsed":  `A {"default_effort":"elapsed","thresholds":{"Fly":null,"Moth":"5/week"}}`,
	} {
		listings, err := readTable(text)
		if err != nil || len(listings) != 1 {
			t.Errorf("%q: got %v, %v", text, listings, err)
		} else if got := listings[0].Site.ID + " " + asJSON(t, listings[0].Change); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestFaultsOfASiteTableAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"a,b\n1,2\n":                                "no header was found",
		"site,region\n":                             "no rows",
		"site,lat\nA,1\nB,120\n":                    "line 3: latitude: 120 is not",
		"site,lat\nA,46E\n":                         `line 2: latitude: "46E" is not`,
		"site,lat,lon\nA,46,5,11,2\n":               `line 2: "11" has no header`,
		"site,region\n,coast\n":                     "line 2: the row names no site",
		"site,region\nA,x\na,y\n":                   "line 3: \"a\" is described otherwise in line 2",
		"site,region\nField 1/2,x\nField 1.2,x\n":   "would share the id Field-1-2",
		"site,Moth threshold\nA,five a fortnight\n": `line 2: the threshold of "Moth"`,
	} {
		if _, err := readTable(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestARowFindsItsSiteAsNamesAreMatched(t *testing.T) {
	listings, _ := readTable("site,region\nNORTH FIELD,x\nNew Plot,x\nField 1.2,x\n")
	r, err := OfTable(listings, []sheet.Site{{ID: "North-Field", Name: "North Field"}})
	if got := fmt.Sprint(r.InRegion("x"), r.Site("New-Plot").Name); got != "[Field-1-2 New-Plot North-Field]New Plot" || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
	if _, err := OfTable(listings, []sheet.Site{{ID: "Field-1-2", Name: "Field 1/2"}}); err == nil {
		t.Error("Field 1.2 described Field 1/2")
	}
}
