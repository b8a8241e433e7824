package sheet

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// role is what a column holds, named as --column names it.
type role string

const (
	roleTime      role = "time"
	roleStart     role = "start"
	roleYear      role = "year"
	roleMonth     role = "month"
	roleDay       role = "day"
	roleWeek      role = "week"
	roleDayOfYear role = "day-of-year"
	roleSite      role = "site"
	roleTrap      role = "trap"
	roleSpecies   role = "species"
	roleCount     role = "count"
	roleEffort    role = "effort"
	roleCovariate role = "covariate"
	// These two make a species together.
	roleGenus   role = "genus"
	roleEpithet role = "epithet"
)

// usualHeaders lists each role's headers in lower case without accents, spaces
// or punctuation. Of two in one sheet, the earlier has the role.
var usualHeaders = map[role]string{
	roleTime: `collectiondate datecollected collectdate dateofcollection enddate dateend stopdate datestop date
		trapdate countdate sampledate samplingdate datesampled eventdate observationdate surveydate checkdate datechecked
		visitdate pickupdate datetime timestamp time collected stop end fecha datum data dato datereleve weekending
		weekof weekstarting weekbeginning weekcommencing yearweek yearmonth`,
	roleStart: `start startdate datestart setdate dateset datedeployed deploydate deploymentdate dateplaced begindate
		starttime deployed set setout placed installed datepose datedepose datedebut fechainicio datainizio startdatum`,
	roleYear:  `year yr yyyy isoyear epiyear mmwryear seasonyear sampleyear samplingyear collectionyear surveyyear annee anno ano jahr jaar`,
	roleMonth: `month mon mo monthname samplemonth collectionmonth mois mese mes monat maand`,
	roleDay:   `day dayofmonth jour giorno dia tag dag`,
	roleWeek: `week wk isoweek weeknumber weekno weeknum weekofyear calendarweek epiweek mmwrweek cdcweek diseaseweek
		sampleweek collectionweek trapweek semaine settimana semana woche kw kalenderwoche`,
	roleDayOfYear: `dayofyear doy yday julianday julian juliandate jday ordinalday ordinaldate`,
	roleSite: `site sitename siteid sitecode siteno sitenumber trapsite studysite samplingsite collectionsite sitio sito standort
		location locationname locationid traplocation station stationname stationid locality localite localita localidad lieu ort locatie local
		orchard vineyard farm field fieldname ranch grove verger parcelle parcela finca azienda estacion stazione place
		trapregion community town village city municipality commune comune municipio gemeinde district county region provincia province`,
	roleTrap: `trap trapid trapname trapcode trapno trapnum trapnumber trapnr ovitrap piege trappola ovitrappola trampa ovitrampa
		armadilha falle plot plotid traptype`,
	roleSpecies: `species scientificname speciesname taxon taxonname taxa latinname sciname espece specie especie especies art soort
		commonname vernacularname pest pestname insect insectname organism speciescode taxonid sp spp`,
	roleGenus:   `genus genre genere genero gattung`,
	roleEpithet: `specificepithet epithet speciesepithet`,
	roleCount: `count counts totalcount individualcount trapcount catch trapcatch totalcatch caught numbercaught captures
		total abundance individuals specimens quantity qty organismquantity anzahl aantal effectif conteo cantidad capturas catture
		conteggio contagem totale density number num n value`,
	roleEffort: `effort trapnights trapdays trapnight trapday samplingeffort nights days daysout daysdeployed daysexposed daysinfield
		exposuredays exposure numberofnights numberofdays numnights numdays nnights ndays nbjours jours nuits giorni dias noches tage
		fallentage esfuerzo sforzo`,
}

// Ranks past those of the usual headers, for guesses from a header's words.
const (
	rankWords    = 100
	rankOrganism = 200
)

// meaning is the role that a header suggests. A lower rank is surer.
type meaning struct {
	role role
	rank int
}

var meanings = func() map[string]meaning {
	all := map[string]meaning{}
	for role, headers := range usualHeaders {
		for rank, header := range strings.Fields(headers) {
			all[header] = meaning{role, rank}
		}
	}
	return all
}()

var (
	dateWords  = set("date, fecha, datum")
	startWords = set("start, set, setup, begin, from, deployed, deployment, placed, installed, installation, pose, debut, inicio")
	// officeWords mark the dates of paperwork, not of the visit.
	officeWords = set("entered, entry, created, updated, modified, tested, test, identified, received, submitted, exported, printed, planting, sowing, spray, lure")
	// notCaught holds the words before "species" that make it no name of the catch.
	notCaught  = set("other, all, host, plant, tree, crop, bait, prey")
	trapWords  = set("trap, ovitrap, piege, trappola, ovitrappola, trampa, ovitrampa, armadilha, falle")
	labelWords = set("id, code, cod, codice, codigo, name, nom, nome, label")
	countWords = set("count, counts, counted, caught, catch, captured, collected, trapped, total, number, numero, nombre, num, no, nr, nb, n, of, de, di, anzahl")
	organisms  = set(`individuals, specimens, insects, adults, females, males, eggs, larvae, nymphs, pupae, moths, mosquitoes, mosquitos, aphids,
		beetles, flies, ticks, midges, thrips, weevils, individus, adultes, larves, oeufs, uova, adulti, larve, huevos, adultos, larvas, ovos, eier`)  //nolint:misspell // French.
	// summaryWords mark a column or row worked out from the others.
	summaryWords = set(`total, totals, subtotal, subtotals, sum, average, averages, avg, mean, median, totale, totali, totaux, totales, somme, moyenne,
		promedio, suma, summe, gesamt, gesamtergebnis, mittelwert, totaal`)
	// summaryPhrases do so only as a whole, as All Saints is a place.
	summaryPhrases = set("all, overall, σ, all species, all taxa, all traps, all sites, no species, no of species, number of species, n species")
	// asideWords mark a column that is neither a species nor a trap, though it
	// holds numbers. The looser ones do so only with nothing but units beside
	// them, as Rain garden and Rural DD are traps.
	asideWords = set(`latitude, longitude, easting, northing, elevation, altitude, temperature, tmin, tmax, tmean, tavg,
		rainfall, precipitation, humidity, gdd, percent, cumulative, threshold, richness, unnamed`)
	looseAsideWords = set("id, lat, lon, long, lng, zip, temp, rain, precip, rh, wind, weather, degree, dose, rep, replicate, index, row, traps, block, zone, hours, biofix, lure, moon, cum")
	unitWords       = set("min, max, air, soil, water, daily, speed, days, code, c, f, deg, mm, in, m, s, km, h, mph, no, n, number, of, dd, trap, phase, changed")
	noteWords       = set(`note, notes, comment, comments, remark, remarks, observation, observations, observer, collector, initials,
		commentaire, commentaires, remarques, observaciones, bemerkung, bemerkungen`)
	// emptyTrap holds what people write for the species when nothing was caught.
	emptyTrap = set("none, nothing, nil, empty, negative, no capture, no captures, no catch, no catches, no mosquitoes, no specimens, no insects")
)

// words splits a header into words in lower case without accents.
func words(header string) []string {
	var (
		spaced strings.Builder
		before rune
	)
	for _, c := range norm.NFKD.String(invisible.Replace(header[:min(len(header), 400)])) {
		switch {
		case unicode.IsMark(c):
			continue
		case c == '%':
			spaced.WriteString(" percent ")
		case c == 'œ' || c == 'Œ':
			spaced.WriteString("oe")
		case !unicode.IsLetter(c) && !unicode.IsDigit(c):
			spaced.WriteByte(' ')
		case unicode.IsUpper(c) && unicode.IsLower(before):
			spaced.WriteByte(' ')
			fallthrough
		default:
			spaced.WriteRune(unicode.ToLower(c))
		}
		before = c
	}
	return strings.Fields(spaced.String())
}

func anyIn(words []string, members map[string]bool) bool {
	return slices.ContainsFunc(words, func(word string) bool { return members[word] })
}

var bracketed = regexp.MustCompile(`\s*[(\[].*[)\]]$`)

// meaningOf returns the role that a header suggests, if any.
func meaningOf(header string) meaning {
	w := words(header)
	if m, usual := meanings[strings.Join(w, "")]; usual || len(w) == 0 {
		return m
	}
	// A unit may follow, as in Effort (days). Trap (3) is a trap's own column.
	if unit := bracketed.FindString(header); unit != "" && !strings.ContainsAny(unit, "0123456789%") && !anyIn(w, startWords) {
		if m, usual := meanings[strings.Join(words(strings.TrimSuffix(header, unit)), "")]; usual {
			return m
		}
	}
	return meaningOfWords(w)
}

func meaningOfWords(w []string) meaning {
	aboutCounts := !slices.ContainsFunc(w, func(word string) bool { return !countWords[word] && !organisms[word] })
	switch last := w[len(w)-1]; {
	case len(w) > 4, anyIn(w, dateWords) && organisms[last+"s"]: // Date moth is a species.
	case anyIn(w, dateWords) && anyIn(w, startWords):
		return meaning{roleStart, rankWords}
	case anyIn(w, dateWords) && !anyIn(w, officeWords):
		return meaning{roleTime, rankWords}
	case anyIn(w, trapWords) && anyIn(w, labelWords):
		return meaning{roleTrap, rankWords}
	case len(w) == 2 && last == "species" && !countWords[w[0]] && !notCaught[w[0]]:
		return meaning{roleSpecies, rankWords}
	case aboutCounts && len(w) > 1, len(w) == 2 && last == "count":
		return meaning{roleCount, rankWords}
	case organisms[last] && len(w) == 1:
		return meaning{roleCount, rankOrganism}
	}
	return meaning{}
}

// isSummary reports whether a cell labels a row of totals, as Total, Grand
// total and North total do.
func isSummary(cell string) bool {
	if len(cell) > 80 || !strings.ContainsFunc(cell, unicode.IsLetter) {
		return false
	}
	w := words(cell)
	return len(w) > 0 && (summaryWords[w[0]] || summaryWords[w[len(w)-1]] || summaryPhrases[strings.Join(w, " ")])
}

// isBareSummary is isSummary without what could be a name, such as Total aphids.
func isBareSummary(cell string) bool {
	if !isSummary(cell) {
		return false
	}
	w := words(cell)
	return strings.Contains(w[len(w)-1], "total") && (len(w) == 1 || len(w) == 2 && (w[0] == "grand" || w[0] == "sub"))
}

// isAside reports whether a header's words rule out a species and a trap.
func isAside(w []string) bool {
	loose := anyIn(w, looseAsideWords) && !slices.ContainsFunc(w, func(word string) bool { return !looseAsideWords[word] && !unitWords[word] })
	isID := len(w) > 1 && w[len(w)-1] == "id" && w[0] != "no" && w[0] != "un"
	return loose || isID || degreeDays.MatchString(strings.Join(w, " ")) || anyIn(w, asideWords) || anyIn(w, summaryWords) || summaryPhrases[strings.Join(w, " ")] || anyIn(w, noteWords)
}

// isBinomial reports whether a header looks like a species' Latin name. Santa
// Rosa, with its two capitals, does not.
func isBinomial(header string) bool {
	if lower := strings.ToLower(header); header != "" && (header == lower || header == strings.ToUpper(header)) {
		header = strings.ToUpper(lower[:1]) + lower[1:]
	}
	return binomial.MatchString(header)
}

var (
	// binomial matches Aedes vexans, Ae. vexans, Aedes_vexans and Culex spp.
	binomial = regexp.MustCompile(`^\p{Lu}\p{Ll}*(\.? |[._])(\p{Ll}{2,}(a|ae|i|is|us|um|ns|es|x|on|os|or|er|as)|spp?\.?)( group| complex| s\.l\.)?$`)
	// degreeDays matches the words of DD50 and Degree-days (base 10).
	degreeDays = regexp.MustCompile(`\bdegree days?\b|^g?dd ?(10|[45]\d)$`)
	// numberedTrap matches Trap 1, trap_A2 and Piège 3.
	numberedTrap = regexp.MustCompile(`^(?i)(trap|pi[eè]ge|trappola|trampa|falle)([ _.#-]+[a-z]?|[a-z]?\d)\d*$`)
)
