package sheet

import (
	"slices"
	"strings"
	"time"
)

// forms are the exports whose headers mean something of their own. Each gives
// what roles it knows, if the sheet is of its kind, and leaves the rest to be guessed.
var forms = []func(*reader, *layout){readVectorSurv, readDarwinCore, readFieldForm}

// headed returns the free columns with the given headers, in the order of those.
// A header is given as usualHeaders has it.
func (l *layout) headed(headers ...string) []*column {
	var found []*column
	for _, header := range headers {
		found = append(found, l.free(func(c *column) bool { return c.key == header })...)
	}
	return found
}

// offer gives a role to the first of some columns that holds anything, unless it is taken.
func (l *layout) offer(r role, columns []*column) {
	at := slices.IndexFunc(columns, func(c *column) bool { return len(c.sample) > 0 })
	if at >= 0 && !l.has(r) {
		l.give(r, columns[at])
	}
}

// readVectorSurv knows the collections of VectorSurv, from its API or its pages.
// A collection lists only what it caught, with an effort of traps times nights.
func readVectorSurv(_ *reader, l *layout) {
	traps, nights := l.headed("numtrap"), l.headed("trapnights")
	if len(traps) == 0 || len(nights) == 0 {
		return
	}
	l.onlyCatches = true
	if !l.has(roleEffort) {
		l.give(roleEffort, traps[0], nights[0])
	}
	l.offer(roleTime, l.headed("collectiondate"))
	l.offer(roleSpecies, l.headed("speciesdisplayname"))
	l.offer(roleSample, l.headed("collectionid"))
	l.offer(roleCount, l.headed("numcount"))
	if !l.has(roleCount) && l.wide == "" {
		l.give(roleCount, l.free(func(c *column) bool { return c.key == "males" || strings.HasPrefix(c.key, "females") })...)
	}
	// Only a site's code is required, and unique.
	codes, siteNames := l.headed("sitecode"), l.headed("sitename")
	if len(siteNames) > 0 && len(siteNames[0].sample) < len(l.sample) {
		l.offer(roleSite, codes)
	}
	if len(codes)+len(siteNames) == 0 { // As the pages head them.
		l.offer(roleSite, l.headed("code"))
	}
	l.parents = append(l.parents, codes...)
}

// readDarwinCore knows a table of Darwin Core events or occurrences.
func readDarwinCore(_ *reader, l *layout) {
	if len(l.headed("eventdate")) == 0 || len(l.headed("scientificname")) == 0 {
		return
	}
	l.offer(roleTime, l.headed("eventdate"))
	// The effort is free text, and the size of a sample may be an area or a volume.
	for _, c := range l.headed("samplingeffort") {
		if !c.mostly(func(cell string) bool { return isNumber(inDays(cell)) }) {
			c.meaning = meaning{}
		}
	}
	inNights := func(unit *column) bool {
		return every(unit.sample, func(cell string) bool { return inDays("1 "+cell) == "1" })
	}
	if slices.ContainsFunc(l.headed("samplesizeunit"), inNights) {
		l.offer(roleEffort, l.headed("samplesizevalue"))
	}
}

// readFieldForm knows the exports of ODK and Kobo. Their start and end are when
// the form was opened and closed, and say nothing of the trap.
func readFieldForm(r *reader, l *layout) {
	marked := len(l.headed("today", "uuid", "instanceid", "metainstanceid", "submissiondate", "submissiontime", "formhubuuid")) > 0
	clocks := slices.DeleteFunc(l.headed("start", "end", "starttime", "endtime"), func(c *column) bool {
		return !c.mostly(func(cell string) bool { return isDate(cell) && strings.Contains(cell, ":") })
	})
	isForm := len(clocks) == 2 && (marked || clocks[0].header == "start" && l.minutesApart(clocks[0], clocks[1]))
	if !isForm {
		return
	}
	for _, c := range l.free(func(*column) bool { return true }) {
		switch {
		case slices.Contains(clocks, c), strings.HasPrefix(c.header, "_"), c.key == "deviceid":
			c.meaning = meaning{role: roleNone}
		case c.role == "" || c.rank >= rankWords:
			// A question's header begins with the groups that it is in.
			if own := meaningOf(c.header[strings.LastIndexAny(c.header, "/-")+1:]); own.role != "" {
				c.meaning = own
			}
		}
	}
	if len(l.free(func(c *column) bool { return c.role == roleTime && c.mostly(couldBeDate) })) == 0 {
		l.offer(roleTime, append(l.headed("today"), clocks[1]))
	}
	r.notef("took %s for the times at which a form was filled in, which are no effort; --column start=HEADER names when the trap was set", labels(clocks))
}

// minutesApart reports whether most of the first rows end within an hour of their start.
func (l *layout) minutesApart(start, end *column) bool {
	brief := 0
	for i := range l.sample {
		from, _, errFrom := dateStyle{}.parse(start.in(&l.sample[i]))
		to, _, errTo := dateStyle{}.parse(end.in(&l.sample[i]))
		if errFrom == nil && errTo == nil && time.Duration(to.Seconds-from.Seconds)*time.Second < time.Hour {
			brief++
		}
	}
	return 2*brief > len(l.sample)
}
