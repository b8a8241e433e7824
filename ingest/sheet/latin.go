package sheet

import (
	"regexp"
	"strings"
)

var (
	// binomial matches Aedes vexans, Ae. vexans, Aedes_vexans and Culex spp., but also Canopy cover.
	binomial = regexp.MustCompile(`^\p{Lu}\p{Ll}*(\.? |[._])(\p{Ll}{2,}(a|ae|i|is|us|um|ns|es|x|on|os|or|er|as|ys)|spp?\.?)( group| complex| s\.l\.)?$`)
	// latinGenus matches an abbreviation, or a word that ends as genera do.
	latinGenus = regexp.MustCompile(`^(\pL{1,2}|\pL+(a|us|um|is|es|x|on|os|as|ps|ys|or|o))$`)
	// latinEpithet matches the endings that everyday words seldom have.
	latinEpithet = regexp.MustCompile(`(ae|i|us|um|is|[ae]ns|[aiu]ta|[eiu]ll?a|[ai]na|ica|osa|^spp?)$`)
	// everydayWords have Latin endings too.
	everydayWords = set(`data, extra, total, status, radius, analysis, basis, minimum, maximum, medium, sum, index, sex, box, series, species,
		males, females, flies, larvae, larvas, pupae, mosquitoes, mosquitos, beetles, midges, adultos, adulti, uova, other, per, camera, sensor,
		station, location, position, direction, duration, condition, collection, vegetation, season, order, number, numero, color, water, weather`)
)

// looksBinomial reports whether a header has the shape of a Latin name and no
// everyday word. Santa Rosa, with its two capitals, does not.
func looksBinomial(header string) bool {
	// A header all in one case says nothing by its capitals.
	lower := strings.ToLower(header)
	if header != "" && (header == lower || header == strings.ToUpper(header)) {
		header = strings.ToUpper(lower[:1]) + lower[1:]
	}
	w := words(header)
	return binomial.MatchString(header) && !anyIn(w, everydayWords) && !anyIn(w, measureWords)
}

// isBinomial also asks that the genus or the epithet end as Latin does.
func isBinomial(header string) bool {
	w := words(header)
	return looksBinomial(header) && len(w) > 1 && (latinGenus.MatchString(w[0]) || latinEpithet.MatchString(w[1]))
}

// areBinomials reports whether all the headers look like Latin names, and at least
// half of them surely are.
func areBinomials(headers []string) bool {
	sure := 0
	for _, header := range headers {
		if !looksBinomial(header) {
			return false
		}
		if isBinomial(header) {
			sure++
		}
	}
	return sure > 0 && 2*sure >= len(headers)
}
