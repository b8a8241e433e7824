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
	// roleSample tells apart the samples of one visit, each with its effort.
	roleSample role = "sample"
	// roleProblem marks the rows whose trap did not work.
	roleProblem role = "problem"
	// roleNone is for what is known to have no role.
	roleNone role = "none"
	// These two make a species together.
	roleGenus   role = "genus"
	roleEpithet role = "epithet"
)

// rankUnmistakable bounds the ranks of a role's first few headers, which can mean nothing else.
const rankUnmistakable = 4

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

// meanings indexes usualHeaders by header.
var meanings = func() map[string]meaning {
	all := map[string]meaning{}
	for role, headers := range usualHeaders {
		for rank, header := range strings.Fields(headers) {
			all[header] = meaning{role, rank}
		}
	}
	return all
}()

// words splits a header into words in lower case without accents.
func words(header string) []string {
	var (
		spaced strings.Builder
		before rune
	)
	for _, c := range norm.NFKD.String(cleanName(header[:min(len(header), 400)])) {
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
			spaced.WriteByte(' ') // As in trapNights.
			spaced.WriteRune(unicode.ToLower(c))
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
	unit := bracketed.FindString(header)
	if unit != "" && !strings.ContainsAny(unit, "0123456789%") && !anyIn(w, startWords) {
		if m, usual := meanings[strings.Join(words(strings.TrimSuffix(header, unit)), "")]; usual {
			return m
		}
	}
	return meaningOfWords(w)
}

// meaningOfWords guesses at a header that is not one of the usual ones.
func meaningOfWords(w []string) meaning {
	aboutCounts := !slices.ContainsFunc(w, func(word string) bool { return !countWords[word] && !organisms[word] })
	last := w[len(w)-1]
	switch {
	case len(w) > 4, cumulativePhrase.MatchString(strings.Join(w, " ")), anyIn(w, dateWords) && organisms[last+"s"]: // Date moth is a species.
	case anyIn(w, dateWords) && anyIn(w, startWords):
		return meaning{roleStart, rankWords}
	case anyIn(w, dateWords) && !anyIn(w, officeWords):
		return meaning{roleTime, rankWords}
	case anyIn(w, trapWords) && anyIn(w, labelWords):
		return meaning{roleTrap, rankWords}
	case len(w) == 2 && labelWords[w[0]] && siteWords[last]:
		return meaning{roleSite, rankWords}
	case len(w) == 2 && last == "species" && !countWords[w[0]] && !notCaught[w[0]]:
		return meaning{roleSpecies, rankWords}
	case anyIn(w, spanWords) && anyIn(w, runningWords) && every(w, func(word string) bool { return spanWords[word] || runningWords[word] || linkWords[word] }):
		return meaning{roleEffort, rankWords}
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
	phrase := strings.Join(w, " ")
	isMeasure := anyIn(w, asideWords) || degreeDays.MatchString(phrase)
	isTotal := anyIn(w, summaryWords) || summaryPhrases[phrase]
	return loose || isID || isMeasure || isTotal || anyIn(w, noteWords)
}

var (
	// degreeDays matches the words of DD50 and Degree-days (base 10).
	degreeDays = regexp.MustCompile(`\bdegree days?\b|^g?dd ?(10|[45]\d)$`)
	// cumulativePhrase matches the words of Cum. catch, Running total and Moths to date.
	cumulativePhrase = regexp.MustCompile(`\b(a?c?cumul\w*|cummul\w*|kumul\w*|cum|cumsum|accum|ytd|(running|season|seasonal) (total|sum|count|catch)|to date|so far)\b`)
	// numberedTrap matches Trap 1, trap_A2 and Piège 3.
	numberedTrap = regexp.MustCompile(`^(?i)(trap|pi[eè]ge|trappola|trampa|falle)([ _.#-]+[a-z]?|[a-z]?\d)\d*$`)
)
