package sheet

import (
	"regexp"
	"slices"
	"strings"
)

// monthNames holds each month in English, French, Spanish, Italian, Portuguese,
// German and Dutch, without accents.
var monthNames = [12]string{
	"january janvier enero gennaio janeiro januar janner januari",
	"february fevrier febrero febbraio fevereiro februar februari",
	"march mars marzo marco marz mrz maart mrt",
	"april avril abril aprile",
	"may mai mayo maggio maio mei",
	"june juin junio giugno junho juni",
	"july juillet julio luglio julho juli",
	"august aout agosto augustus",
	"september septembre septiembre settembre setembro",
	"october octobre octubre ottobre outubro oktober",
	"november novembre noviembre novembro",
	"december decembre diciembre dicembre dezembro dezember", //nolint:misspell // French.
}

// months numbers every name and abbreviation. One that fits two months, as jui
// does, has no number.
var months = func() map[string]int {
	all := map[string]int{}
	for i, names := range monthNames {
		for name := range strings.FieldsSeq(names) {
			for n := 3; n <= len(name); n++ {
				if month, seen := all[name[:n]]; seen && month != i+1 {
					all[name[:n]] = 0
				} else {
					all[name[:n]] = i + 1
				}
			}
		}
	}
	return all
}()

var (
	// dateFiller holds the words of a date that add nothing to it.
	dateFiller = set(`st, nd, rd, th, er, of, de, del, 年, 月, 日,
		monday, tuesday, wednesday, thursday, friday, saturday, sunday, mon, tue, tues, wed, thu, thur, thurs, fri, sat, sun,
		lundi, mardi, mercredi, jeudi, vendredi, samedi, dimanche, montag, dienstag, mittwoch, donnerstag, freitag, samstag, sonntag`)
	weekWords = set("w, wk, week, kw, cw, ew")
	dateToken = regexp.MustCompile(`\d+|\D+`)
	// romanDate matches 19.V.2015, as labels in insect collections have it.
	romanDate   = regexp.MustCompile(`^(\d\d?)[-./ ]+([IVXivx]{1,4})[-./ ]+(\d\d|\d{4})$`)
	romanMonths = strings.Fields("i ii iii iv v vi vii viii ix x xi xii")
)

// dateTokens is a date cut into its parts.
type dateTokens struct {
	numbers []string
	// month is set if a name gives it.
	month int
	// week is the place in numbers of the one that follows a W, or -1.
	week int
}

// splitDate fails if the text holds a word or a sign that no date would.
func splitDate(text string) (p dateTokens, ok bool) {
	p.week = -1
	if strings.ContainsAny(text, "?<>~=+*()") {
		return p, false
	}
	if m := romanDate.FindStringSubmatch(text); m != nil {
		p.numbers = []string{m[1], m[3]}
		p.month = slices.Index(romanMonths, strings.ToLower(m[2])) + 1
		return p, p.month > 0
	}
	for _, word := range words(strings.ToLower(text)) {
		tokens := []string{word}
		if !allDigits(word) {
			tokens = dateToken.FindAllString(word, -1)
		}
		for _, token := range tokens {
			switch {
			case allDigits(token) && len(token) <= 4 && len(p.numbers) < 3:
				p.numbers = append(p.numbers, token)
			case months[token] > 0 && p.month == 0:
				p.month = months[token]
			case weekWords[token] && p.week < 0:
				p.week = len(p.numbers)
			case !dateFiller[token]:
				return p, false
			}
		}
	}
	return p, true
}
