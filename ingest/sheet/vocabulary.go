package sheet

import "strings"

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

// set returns the items of a list separated by commas.
func set(items string) map[string]bool {
	members := map[string]bool{}
	for item := range strings.SplitSeq(items, ",") {
		members[strings.TrimSpace(item)] = true
	}
	return members
}
