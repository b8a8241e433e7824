package web_test

import (
	"net/url"
	"testing"
)

func TestAnUploadIsShownBeforeItIsStored(t *testing.T) {
	v := visit(t)
	v.await("/", "Upload a sheet")
	const first = "date,site,species,count\n2024-06-03,North Field,moth,1\n2024-06-10,North Field,moth,2\n2024-06-17,North Field,moth,3\n"
	preview := v.upload(url.Values{"kind": {"counts"}}, first).want(200, "3 new, 0 changed", "1 new site", "North Field", "1 new species")
	if v.messages() != 0 {
		t.Fatal("a preview stored something")
	}
	v.agree(preview).want(200, "These changes are stored")
	v.await("/", "North Field")
	v.agree(preview).want(200, "0 new, 0 changed, 3 unchanged", "stored already")

	const second = "date,site,species,count\n2024-06-03,north field,Moth,1\n2024-06-17,north field,Moth,30\n2024-06-17,Nort Field,mth,1\n"
	preview = v.upload(url.Values{"replace": {"on"}}, second).
		want(200, "1 new, 1 changed, 1 unchanged, 1 withdrawn", "or is it <bdi>North", "or is it <bdi>moth", "withdrawn", "<b>30</b>")
	v.do("POST", v.base+"/api/v1/counts/North-Field", `{"time": "2024-06-11", "counts": {"moth": 5}}`).want(200)
	v.await("/api/v1/sites/North-Field/counts.csv", "2024-06-11")
	again := v.agree(preview).want(200, "no longer what you saw", "2 withdrawn")
	v.agree(again).want(200, "These changes are stored")
	v.await("/api/v1/sites/North-Field/counts.csv", "moth,30")

	v.upload(nil, "date,species,count\n01/02/2024,moth,1\n03/04/2024,moth,<b>\n").want(422, "Not stored", "Read it another way").lacks("Store these", "<b>\"")
}

func TestDescribingASite(t *testing.T) {
	v := visit(t)
	v.plantWeeks("north", "moth")
	v.agree(v.upload(url.Values{"kind": {"sites"}}, "site,lat,lon,region\nNORTH,42.5,-76.5,Lakes\nNew Farm,43,-77,Lakes\n").
		want(200, "Would describe 2 sites", "no counts yet: New-Farm", "42.5")).want(200, "stored")
	v.await("/sites/New-Farm", "New Farm")

	stale := v.do("GET", v.base+"/manage/sites/north", "").form("/manage/sites/north")
	v.submit("/manage/sites/north", "/sites/north", url.Values{"threshold.0": {"5/fortnight"}, "name": {"Up <North>"}}).
		want(422, "unknown unit", `value="Up &lt;North&gt;"`, `value="5/fortnight"`)
	v.submit("/manage/sites/north", "/sites/north", url.Values{"threshold.0": {"5/week"}, "name": {"Up <North>"}}).want(200, "is stored")
	stale.Set("station", "albany")
	v.do("POST", v.base+"/manage/sites/north", stale.Encode()).want(200, `value="Up &lt;North&gt;"`, `value="42.5"`, `value="albany"`, `value="5/week"`)
	v.await("/", "per trap-week")
	v.do("GET", v.base+"/sites/north", "").want(200, "Up &lt;North&gt;", "Likely to be over the threshold of 5 per trap-week", "threshold 5 per trap-week")
}

func TestRenamingKeepsALink(t *testing.T) {
	v := visit(t)
	v.plantWeeks("north", "moth")
	link := v.link("north", "")
	v.submit("/manage", "/rename", url.Values{"from": {"mouth"}, "to": {"fly"}}).want(422, "the nearest is")
	preview := v.submit("/manage/sites/north", "/rename", url.Values{"to": {"Top Field"}}).want(200, "Would rename")
	v.do("POST", v.base+"/manage/rename", preview.form("/rename").Encode()).want(200, "Renamed the site")
	v.await("/sites/north", "<bdi>Top Field</bdi>")
	v.do("POST", link+"/counts", oneCountToday(77)).want(200)
	v.do("GET", link, "").want(200, "Top Field", "<b>77</b>")

	v.do("GET", v.base+"/manage", "").want(200, "Renames in force", "Top-Field", "Undo")
	v.do("POST", v.base+"/manage/rename", "of=site&from=north&to=Top-Field&undo=yes&agreed=yes").want(200, "Undid")
	v.await("/api/v1/sites/north/counts.csv", "moth,77")
}
