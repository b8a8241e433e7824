package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/study/analysis"
	"github.com/forecastd/forecastd/models/structural"
)

// indent is one that HTML keeps.
const indent = "\u00a0\u00a0"

// stabilityMeasures gives each measure's JSON name, label and meaning.
var stabilityMeasures = []struct {
	key, label, meaning string
	of                  func(*analysis.Stability) *float64
}{
	{"spectral_radius", "spectral radius", "what a period leaves of a disturbance", func(s *analysis.Stability) *float64 { return &s.SpectralRadius }},
	{"variance_return_rate", indent + "squared", "the same for the variance", func(s *analysis.Stability) *float64 { return &s.VarianceReturnRate }},
	{"interaction_share", "interaction share", "det(B)²: fluctuation due to B", func(s *analysis.Stability) *float64 { return &s.InteractionShare }},
	{"scaled_interaction_share", indent + "scaled", "its n-th root, for any community size", func(s *analysis.Stability) *float64 { return &s.ScaledShare }},
	{"within_share", indent + "within species", "det(diag B)/det B; not bounded", func(s *analysis.Stability) *float64 { return s.WithinShare }},
	{"between_share", indent + "between species", "one minus that", func(s *analysis.Stability) *float64 { return s.BetweenShare }},
	{"reactivity", "reactivity", "near 0, a disturbance hardly shrinks", func(s *analysis.Stability) *float64 { return &s.Reactivity }},
	{"worst_reactivity", indent + "worst case", "above 0, some disturbance grows", func(s *analysis.Stability) *float64 { return &s.WorstReactivity }},
}

func (s *site) stability() {
	if r := s.Recovery; r != nil && r.Persistent {
		s.say("The best estimate of the spectral radius is %s (95%% interval: %s to %s), by %s. That is the better of the joint and state-space models, by AIC.",
			plain.Fixed(r.SpectralRadius), plain.Fixed(r.Interval.Lower), plain.Fixed(r.Interval.Upper), s.recoveryModel())
	}
	s.say("The forecast command gives a different radius. It is always of order 1, favours recent years, has a season of its own, " +
		"takes out only the chance in whole counts, and drops weak effects between species.")
	s.say("The table is from the order-1 model, x(t) = B x(t−1) + noise. Observation error pulls the plain fit toward looking stable, and the state-space fit allows for it.")
	var noisy *analysis.Stability
	if s.StateSpace != nil {
		noisy = s.StateSpace.Stability
	}
	var rows [][]cell
	for _, m := range stabilityMeasures {
		format := plain.Fixed
		if m.key == "interaction_share" {
			format = func(v float64) string { return strconv.FormatFloat(v, 'g', 2, 64) }
		}
		value := func(of *analysis.Stability) string {
			if of == nil || m.of(of) == nil {
				return absent
			}
			return format(*m.of(of))
		}
		interval := absent
		if i, ok := s.StabilityDetail.Intervals[m.key]; ok {
			interval = format(i.Lower) + " to " + format(i.Upper)
		}
		rows = append(rows, cells(m.label, value(s.Stability), interval, value(noisy), m.meaning))
	}
	s.table(1, []string{"measure", "plain", "95% bootstrap", "state-space", "meaning"}, rows).Prose = true
	s.figures(s.eigenvalueFigure(), s.persistenceFigure())
	if fit := s.StateSpace; fit != nil {
		s.matrix("state-space B", s.Species, nil, fit.Interactions, fit.StandardErrors, 1)
		var shares []string
		for i, variance := range fit.ObservationVariance {
			shares = append(shares, plain.Share(variance/s.StabilityDetail.StationaryCovariance[i][i]))
		}
		s.say("The share of variance that is observation error, by row: %s.", commas(shares))
		if s.MAR != nil && s.MAR.Order > 1 {
			s.note(fmt.Sprintf("The joint model has order %d. What looks like observation error here may be that longer memory.", s.MAR.Order))
		}
	}
	s.folded("The order-1 fits' matrices and stationary covariances", func() {
		d := s.StabilityDetail
		s.matrix("plain B", s.Species, nil, d.Interactions, nil, 1)
		s.matrix("plain Q", s.Species, nil, d.Innovation, nil, 0)
		s.matrix("plain stationary covariance", s.Species, nil, d.StationaryCovariance, nil, 0)
		if fit := s.StateSpace; fit != nil && fit.Stability != nil {
			s.matrix("state-space Q", s.Species, nil, fit.Innovation, nil, 0)
			s.matrix("state-space stationary covariance", s.Species, nil, fit.StationaryCovariance, nil, 0)
		}
	})
}

func (s *site) coherence() {
	d := s.CoherenceDetail
	s.say("r is the correlation that every pair would share in a set as coherent as this one, taking each pair at its best delay up to %d. "+
		"Errors are by jackknife. Unrelated series with the same seasons, gaps and persistence would give the r by chance, and p is how often they would seem as coherent.", d.MaxDelay)
	var rows [][]cell
	for _, set := range d.Sets {
		rows = append(rows, cells(set.Name, plain.PlusMinus(set.R, set.RError), plain.Fixed(set.Chance), drawnP(set.P), fmt.Sprintf("%.3f ± %.3f", set.Entropy, set.EntropyError), plain.List(set.Series, 6)))
	}
	s.table(1, []string{"set", "r", "by chance", "p", "entropy", "series"}, rows).Prose = true
	s.setTests(d.Tests)

	pairs := slices.Clone(d.Pairs)
	slices.SortStableFunc(pairs, func(a, b analysis.Pair) int { return cmp.Compare(math.Abs(b.Strongest.R), math.Abs(a.Strongest.R)) })
	pairTable := func(pairs []analysis.Pair) {
		var rows [][]cell
		for _, pair := range pairs {
			rows = append(rows, cells(pair.Series[0], pair.Series[1], plain.Fixed(pair.Strongest.R), strconv.Itoa(pair.Strongest.Delay)))
		}
		s.table(2, []string{"series", "with", "correlation", "delay"}, rows)
	}
	top := pairs[:min(len(pairs), mostPairs)]
	s.say("The strongest cross-correlations. At a positive delay the second series leads.")
	pairTable(top)
	var figures []*figure
	for _, pair := range top {
		figures = append(figures, delayFigure(pair, d.MaxDelay))
	}
	s.figures(figures...)
	if len(pairs) > len(top) {
		s.folded("Every pair", func() { pairTable(pairs) })
	}
	s.subsets(d.Sets[0])
	for _, set := range d.Sets[1:] {
		s.folded("Adding, dropping and the hierarchy for: "+set.Name, func() { s.subsets(set) })
	}
}

// setTests compares the sets, apart where one is the other with series added.
func (s *site) setTests(tests []analysis.SetTest) {
	var others, nested [][]cell
	for _, test := range tests {
		difference := plain.PlusMinus(test.Difference.Difference, test.StandardError)
		if test.Unrelated == nil {
			others = append(others, cells(test.Sets[0], test.Sets[1], difference, plain.PValue(test.P)))
		} else {
			nested = append(nested, cells(test.Sets[0], test.Sets[1], plain.Fixed(*test.Unrelated), drawnP(test.P)))
		}
	}
	s.table(2, []string{"r of", "less r of", "difference", "p"}, others)
	if nested != nil {
		s.say("Where one set holds another, a small p says that its further series raise r above what unrelated ones would leave.")
		s.table(2, []string{"set", "and set", "r if those were unrelated", "p"}, nested)
	}
}

// subsets writes what adding or dropping a series does to a set, and its hierarchy.
func (s *site) subsets(set analysis.Set) {
	var rows [][]cell
	for _, c := range set.Changes {
		with, without := c.R, set.R
		if c.Action == "drop" {
			with, without = without, with
		}
		rows = append(rows, cells(c.Action+" "+c.Series, plain.Fixed(without), plain.Fixed(with), plain.Fixed(*c.Unrelated), drawnP(c.P)))
	}
	if rows != nil {
		s.say("Does a series belong with the rest? Any series changes r, so each is compared with an unrelated one in its place. A small p says that it belongs.")
	}
	s.table(1, []string{"change to " + set.Name, "r without it", "with it", "if unrelated", "p"}, rows)
	if len(set.Hierarchy) < 2 {
		return
	}
	rows = nil
	var before []string
	for _, subset := range slices.Backward(set.Hierarchy) {
		members := commas(subset.Series)
		added := slices.DeleteFunc(slices.Clone(subset.Series), func(name string) bool { return slices.Contains(before, name) })
		if len(added) == 1 {
			members = "those and " + added[0]
		}
		rows = append(rows, cells(strconv.Itoa(len(subset.Series)), plain.PlusMinus(subset.R, subset.RError), members))
		before = subset.Series
	}
	s.table(0, []string{"size", "r", "most coherent subset"}, rows).Prose = true
	s.figures(hierarchyFigure(set))
}

func (s *site) structural() {
	m := s.Structural
	s.say("Climate (%s) acts on %s, which acts on the density of %s; both of those act on its growth. Fitted by maximum likelihood to %d periods.",
		commas(m.Climate), m.Weather, m.Density, m.Periods)
	if b := m.Bypass; b != nil {
		verdict := "The data do not contradict that structure"
		if b.P < 0.05 {
			verdict = "The data speak against that structure, and climate may act by some other way too"
		}
		s.say("%s: given earlier weather and density, the indices add χ² = %s on %d degrees of freedom (p %s).", verdict, plain.Fixed(b.ChiSquared), b.DegreesOfFreedom, plain.PValue(b.P))
	}
	s.say("The usual χ² of the fit is %s on %d degrees of freedom (p %s). It ignores the past, so it can be large merely because the indices persist.",
		plain.Fixed(m.ChiSquared), m.DegreesOfFreedom, plain.PValue(m.FitP))
	s.say("Observation variances: %s for density (%s) and %s for weather.", plain.Significant(m.DensityError),
		map[string]string{"given": "as given", "traps": "from replicate traps", "none": "unknown"}[m.DensityErrorFrom], plain.Significant(m.WeatherError))
	var rows [][]cell
	for _, c := range m.Lags {
		rows = append(rows, cells(strconv.Itoa(c.Lag), fmt.Sprintf("%.1f", c.AIC), fmt.Sprintf("%.1f", c.BIC)+star(c.Lag == m.Lag)))
	}
	s.table(0, []string{"lags up to", "AIC", "BIC, * chosen"}, rows)
	rows = nil
	var points []estimate
	for _, p := range m.Paths {
		name := pathName(p.From, p.To, p.Lag)
		interval := absent
		if m.Resamples > 0 {
			interval = plain.Significant(p.Lower) + " to " + plain.Significant(p.Upper)
		}
		rows = append(rows, cells(name, estimateText(p.Estimate), interval, plain.Fixed(p.Standardized)))
		if m.Resamples > 0 && p.Value != 0 {
			scale := p.Standardized / p.Value
			points = append(points, estimate{name, p.Standardized, p.Lower * scale, p.Upper * scale, nil})
		}
	}
	s.table(1, []string{"path", "estimate", "95% bootstrap", "standardized"}, rows)
	s.figures(estimatesFigure("Paths", "standardized effect", points, key{"estimate and 95% interval", blue}))
	rows = nil
	for _, e := range m.Effects {
		rows = append(rows, cells(pathName(e.From, e.To, e.Lag), estimateText(e.Direct), estimateText(e.Indirect), estimateText(e.Total)))
	}
	s.table(1, []string{"effect", "direct", "indirect", "total"}, rows)
}

func pathName(from, to string, lag int) string {
	if lag > 0 {
		from += fmt.Sprintf(" at lag %d", lag)
	}
	return from + " → " + to
}

func estimateText(e structural.Estimate) string {
	switch {
	case e.Value == 0:
		return absent
	case e.StdErr == 0:
		return plain.Significant(e.Value)
	}
	return plain.Significant(e.Value) + " ± " + plain.Significant(e.StdErr)
}
