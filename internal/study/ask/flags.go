package ask

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/usage"
	"github.com/forecastd/forecastd/internal/study/whatif"
)

// largest bounds every number in a question, far below where sums would overflow.
const largest = 1e15

// Flags is a question as it was typed. Each field is the flag of its name.
type Flags struct {
	Plans, Bounds, Prices       []string
	From, Goal, For             string
	Target, Probability, Budget float64
	// Given reports whether the flag with a name was on the command line.
	Given func(flag string) bool
}

// Question reads and checks the flags. controls are the network's.
func (f *Flags) Question(controls []string) (whatif.Question, error) {
	q := whatif.Question{
		Goal:        f.Goal,
		Species:     f.For,
		Target:      f.Target,
		Probability: f.Probability,
		Budget:      math.Inf(1),
		Plan:        map[string][]float64{},
		Bounds:      map[string][2]float64{},
		Prices:      map[string]float64{},
	}
	if f.Given("budget") {
		q.Budget = f.Budget
	}
	unreadable := f.parse(&q)
	unfit := f.check(q, controls)
	return q, usage.Mark(errors.Join(unreadable, unfit))
}

// parse fills in the parts of the question that flags give as text. Here and in
// check, a test is negated where it must also fail for NaN.
func (f *Flags) parse(q *whatif.Question) error {
	for _, text := range f.Plans {
		name, values := namedNumbers(text, ",")
		if values == nil || q.Plan[name] != nil {
			return fmt.Errorf("--plan %q: give each input once, with its values, such as spray=1,0,1", text)
		}
		q.Plan[name] = values
	}
	for _, text := range f.Bounds {
		name, values := namedNumbers(text, ":")
		if len(values) != 2 || !(values[0] <= values[1]) || q.Plan[name] != nil {
			return fmt.Errorf("--bounds %q: give an input that is not in --plan, with its least and most, such as spray=0:2", text)
		}
		q.Bounds[name] = [2]float64(values)
	}
	for _, text := range f.Prices {
		name, values := namedNumbers(text, ",")
		if len(values) != 1 || !(values[0] > 0) {
			return fmt.Errorf("--price %q: give an input and a price above zero, such as spray=40", text)
		}
		q.Prices[name] = values[0]
	}
	if f.From != "" {
		from, err := ingest.ParseTime(f.From)
		if err != nil {
			return fmt.Errorf("--from %w", err)
		}
		q.From = &from
	}
	return nil
}

// namedNumbers reads NAME=1,2,3, with NaN for an empty place. The numbers are
// nil if the text is anything else.
func namedNumbers(text, separator string) (name string, numbers []float64) {
	equals := strings.LastIndex(text, "=")
	if equals < 1 || equals == len(text)-1 {
		return "", nil
	}
	for field := range strings.SplitSeq(text[equals+1:], separator) {
		field = strings.TrimSpace(field)
		if field == "" {
			numbers = append(numbers, math.NaN())
			continue
		}
		number, err := strconv.ParseFloat(field, 64)
		if err != nil || !(math.Abs(number) <= largest) {
			return "", nil
		}
		numbers = append(numbers, number)
	}
	return strings.TrimSpace(text[:equals]), numbers
}

// check refuses flags that would otherwise be ignored, or that are out of range.
func (f *Flags) check(q whatif.Question, controls []string) error {
	if err := f.checkGoal(); err != nil {
		return err
	}
	for name := range q.Prices {
		_, bounded := q.Bounds[name]
		if !bounded && !slices.Contains(controls, name) {
			return fmt.Errorf("--price: %q is neither a control nor in --bounds", name)
		}
	}
	nothingToSet := len(controls) == 0 && len(f.Bounds) == 0
	planAlone := f.Goal == "" && len(f.Plans) > 0
	switch {
	case nothingToSet && !planAlone:
		return errors.New("name the column that you can set with --control, or give a --plan for a covariate")
	case f.Goal == "steady" && (len(f.Plans) > 0 || f.From != ""):
		return errors.New("--goal steady gives a rule, and takes no --plan or --from")
	case f.Goal == "hold" && !(f.Given("target") && q.Target >= 0 && q.Target <= largest):
		return errors.New("--goal hold needs a --target rate of zero or more")
	case !(q.Probability >= 0.5 && q.Probability <= 0.999):
		return fmt.Errorf("--probability %v is out of range; use 0.5 to 0.999", q.Probability)
	case !(q.Budget >= 0):
		return fmt.Errorf("--budget %v is out of range; use zero or more", q.Budget)
	}
	return nil
}

// checkGoal refuses an unknown goal, and a flag that belongs to another goal.
func (f *Flags) checkGoal() error {
	searches := []string{"least", "most", "hold", "under"}
	goals := slices.Concat(searches, []string{"steady"})
	if f.Goal != "" && !slices.Contains(goals, f.Goal) {
		return fmt.Errorf("--goal %q: use one of %s", f.Goal, strings.Join(goals, ", "))
	}
	for _, flag := range []struct {
		name  string
		goals []string
	}{
		{"for", goals},
		{"bounds", goals},
		{"price", searches},
		{"budget", searches},
		{"target", []string{"hold"}},
		{"probability", []string{"under"}},
	} {
		if f.Given(flag.name) && !slices.Contains(flag.goals, f.Goal) {
			return fmt.Errorf("--%s needs --goal %s", flag.name, strings.Join(flag.goals, "|"))
		}
	}
	return nil
}
