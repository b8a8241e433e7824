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
	roleWeek: `week wk isoweek weeknumber weekno weeknum weekofyear woy calendarweek epiweek mmwrweek cdcweek diseaseweek
		sampleweek collectionweek trapweek semaine settimana semana woche kw kalenderwoche`,
	roleDayOfYear: `dayofyear doy yday julianday julian juliandate jday ordinalday ordinaldate`,
	roleSite: `site sitename siteid sitecode siteno sitenumber trapsite studysite samplingsite collectionsite sitio sito standort
		location locationname locationid traplocation station stationname stationid locality localite localita localidad lieu ort locatie local
		orchard vineyard farm field fieldname ranch grove verger parcelle parcela finca azienda estacion stazione place
		trapregion community town village city municipality commune comune municipio gemeinde district county region provincia province`,
	roleTrap: `trap trapid trapname trapcode trapno trapnum trapnumber trapnr ovitrap piege trappola ovitrappola trampa ovitrampa
		armadilha falle plot plotid traptype trapacronym`,
	roleSpecies: `species scientificname speciesname taxon taxonname taxa latinname sciname espece specie especie especies art soort
		commonname vernacularname pest pestname insect insectname organism speciescode taxonid sp spp speciesdisplayname`,
	roleGenus:   `genus genre genere genero gattung`,
	roleEpithet: `specificepithet epithet speciesepithet`,
	roleCount: `count counts totalcount individualcount trapcount catch trapcatch totalcatch caught numbercaught captures
		total abundance individuals specimens quantity qty organismquantity anzahl aantal effectif conteo cantidad capturas catture
		conteggio contagem totale density number num n value`,
	roleEffort: `effort trapnights trapdays trapnight trapday samplingeffort nights days daysout daysdeployed daysexposed daysinfield
		exposuredays exposure numberofnights numberofdays numnights numdays nnights ndays nbjours jours nuits giorni dias noches tage
		fallentage esfuerzo sforzo numtrapnights numberoftrapnights totaltrapnights ntrapnights numtrapdays numberoftrapdays totaltrapdays`,
	roleProblem: `trapproblem trapproblembit trapmalfunction trapfailure trapfailed`,
}

// parentHeaders lists the headers of areas that may hold a site, the widest first.
const parentHeaders = `country pais pays state stateprovince estado uf bundesland canton prefecture province provincia region regione department departement county district
	agency municipality municipio commune comune city town village grower farm ranch orchard vineyard`

var (
	dateWords  = set("date, fecha, datum")
	startWords = set("start, set, setup, begin, from, deployed, deployment, placed, installed, installation, pose, debut, inicio")
	// officeWords mark the dates of paperwork, not of the visit.
	officeWords = set("entered, entry, created, updated, modified, tested, test, identified, received, submitted, submission, add, added, exported, printed, planting, sowing, spray, lure")
	// notCaught holds the words before "species" that make it no name of the catch.
	notCaught  = set("other, all, host, plant, tree, crop, bait, prey")
	trapWords  = set("trap, ovitrap, piege, trappola, ovitrappola, trampa, ovitrampa, armadilha, falle")
	siteWords  = set("site, sitio, sito, station, estacion, location")
	labelWords = set("id, code, cod, codice, codigo, name, nom, nome, label")
	countWords = set("count, counts, counted, caught, catch, captured, collected, trapped, total, number, numero, nombre, num, no, nr, nb, n, of, de, di, anzahl, adult, female, male")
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
	looseAsideWords = set("id, uid, fid, objectid, rec, record, obs, entry, serial, seq, lat, lon, long, lng, zip, temp, rain, precip, rh, wind, weather, degree, dose, rep, replicate, index, row, traps, block, zone, hours, biofix, lure, moon, cum")
	unitWords       = set("min, max, air, soil, water, daily, speed, days, code, c, f, deg, mm, in, m, s, km, h, mph, no, n, number, of, dd, trap, phase, changed")
	noteWords       = set(`note, notes, comment, comments, remark, remarks, observation, observations, observer, collector, initials,
		commentaire, commentaires, remarques, observaciones, bemerkung, bemerkungen`)
	statusWords = set("status, result, condition, outcome")
	// measureWords mark a column of numbers that is no species.
	measureWords = set(`cover, area, height, width, length, depth, distance, diameter, dbh, weight, mass, biomass, size, age, volume, ph, salinity,
		pressure, moisture, ndvi, slope, aspect, damage, yield, score, speed, direction, duration, week, month, year, doy, julian`)
	weatherWords = set("dd, gdd, add, degree, rain, rainfall, precip, precipitation, temp, temperature, heat, chill")
	catchWords   = set("total, totals, count, counts, catch, catches, caught, captures, captured, collected, trapped")
	rateWords    = set("per, mean, average, avg, rate, percent, proportion, ratio, log")
	effortWords  = set("nights, days, effort, traps, trapnights, trapdays")
	// spanWords with runningWords, and nothing else but linkWords, head an effort: Days of catch.
	spanWords    = set("days, nights")
	runningWords = set("set, run, running, open, active, operated, operating, operation, catch, trapping, trapped, sampled, sampling, exposed, exposure, deployed")
	linkWords    = set("of, in, no, n, num, number, trap")
	// durationWords may head an effort too, but in a unit that is not known or not days.
	durationWords = set("duration, hours, hrs, minutes, duree, duracion, dauer")
	// partWords mark a column that parts one catch.
	partWords   = set("pool, vial, tube, batch, subsample, result, virus, wnv, pcr, morph, age, marked, parity, gonotrophic")
	hourHeaders = set("hour, hr, hourofday, heure, hora, ora, stunde, uur")
	// unitsOfTrapping are what a trap may be known by. They, and thingWords, are numbered with numberingWords.
	unitsOfTrapping = set(`tree, card, plant, vine, sensor, device, camera, pot, cup, pan, bucket, stake, pole, arbre, arbol, baum,
		station, plot, subplot, block, bloc, transect, quadrat, rep, replicate, treatment, treat, trt`)
	thingWords     = set("sample, vial, tube, bottle, jar, bag, pool, batch, record, visit, check, round, run, row, line, house, unit, serial, tag, lure")
	numberingWords = set("number, no, nr, num, id, code, name, desc")
	// taxonHeaders may head the species, if their cells agree.
	taxonHeaders   = set("id, identification, determination, morphospecies, morphotype, genus, family, order, group, name, moth, mosquito")
	sexHeaderWords = set("sex, sexe, sexo, sesso, geschlecht, gender, stage, lifestage, stade, instar, caste")
	sexWords       = set(`m, f, u, male, males, female, females, femelle, femelles, macho, machos, hembra, hembras, maschi, femmine, unsexed, unknown,
		adult, adults, nymph, nymphs, larva, larvae, pupa, pupae, juvenile, juveniles, gravid, fed, unfed, bloodfed, mixed, alate, apterous`)
	conditionWords = set("good, bad, fine, broken, damaged, lost, wet, dry, full, empty, alive, dead, active, inactive, open, closed, fed, unfed, gravid, adult")
	postalHeaders  = set("city, town, village, cityname, townname")
	// placesToo are the summaryWords that end the names of places.
	placesToo       = set("somme, suma, sum, median")
	statisticWords  = set("n, no, num, number, count, max, maximum, min, minimum, sd, se, sem, std, stdev, standard, variance, percent, proportion, cumulative, cum, traps, sites, positive")
	summaryTabWords = set("summary, summaries, pivot, chart, charts, graph, graphs")
	idleTabWords    = set("sheet, feuil, feuille, hoja, foglio, tabelle, blad, planilha, data, raw, counts, count, catches, catch, season, year, week, part, table")
	// negatives are what says that a trap had no problem.
	negatives = set("false, f, no, n, 0, none, ok")
)

// set returns the items of a list separated by commas.
func set(items string) map[string]bool {
	members := map[string]bool{}
	for item := range strings.SplitSeq(items, ",") {
		members[strings.TrimSpace(item)] = true
	}
	return members
}
