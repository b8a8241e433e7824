package sheet

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// obeyFlags applies --column and --ignore.
func (r *reader) obeyFlags(l *layout) error {
	for _, entry := range r.cfg.Sheet.Columns {
		role, header := splitColumn(entry)
		columns, err := l.named(header)
		if err != nil {
			return fmt.Errorf("--column %s: %w", role, err)
		}
		for _, c := range columns {
			if !slices.Contains(l.roles[role], c) {
				l.give(role, c)
			}
		}
		l.asked[role] = true
	}
	for _, pattern := range r.cfg.Sheet.Ignore {
		columns := l.matching(pattern)
		if len(columns) == 0 {
			columns, _ = l.named(pattern) // It may list several; if not, the notice tells.
		}
		if len(columns) == 0 {
			r.notef("--ignore %s matches no column", quote(pattern))
		}
		for _, c := range columns {
			c.taken = true
		}
		l.ignored = append(l.ignored, columns...)
	}
	return nil
}

// named returns the column with a header, or those of Genus+Epithet.
func (l *layout) named(header string) ([]*column, error) {
	found := l.matching(header)
	switch {
	case len(found) > 1 && !strings.Contains(header, "*"):
		return nil, fmt.Errorf("%d columns have the header %s; give one by its number, such as #%d", len(found), quote(header), found[0].place+1)
	case len(found) > 0:
		return found, nil
	case l.tabName != nil && nameKey(header) == l.tabName.header:
		return []*column{l.tabName}, nil
	case !strings.ContainsAny(header, "+,"):
		return nil, fmt.Errorf("there is no column %s; %s", quote(header), l.headers())
	}
	for part := range strings.SplitSeq(strings.ReplaceAll(header, ",", "+"), "+") {
		columns, err := l.named(part)
		if err != nil {
			return nil, err
		}
		found = append(found, columns...)
	}
	return found, nil
}

// matching returns the columns that a flag means: by their header, by a number
// such as #3, or by a pattern with *.
func (l *layout) matching(text string) []*column {
	key := nameKey(text)
	loose := strings.Join(words(text), "")
	pattern := patternOf(text)
	for _, test := range []func(*column) bool{
		func(c *column) bool { return c.header == text },
		func(c *column) bool { return pattern(nameKey(c.header)) },
		func(c *column) bool { return key == "#"+strconv.Itoa(c.place+1) },
		func(c *column) bool { return loose != "" && strings.Join(words(c.header), "") == loose },
	} {
		if found := slices.DeleteFunc(slices.Clone(l.columns), func(c *column) bool { return !test(c) }); len(found) > 0 {
			return found
		}
	}
	return nil
}

// patternOf returns a test of whether a name's key is any of some texts, in which *
// stands for anything.
func patternOf(texts ...string) func(key string) bool {
	choices := make([]string, len(texts))
	for i, text := range texts {
		choices[i] = strings.ReplaceAll(regexp.QuoteMeta(nameKey(text)), `\*`, ".*")
	}
	pattern, err := regexp.Compile("^(" + strings.Join(choices, "|") + ")$")
	return func(key string) bool { return err == nil && len(texts) > 0 && pattern.MatchString(key) }
}

// askedRoles indexes the roles that --column gives, by header.
func (r *reader) askedRoles() map[string]role {
	asked := map[string]role{}
	for _, entry := range r.cfg.Sheet.Columns {
		role, header := splitColumn(entry)
		asked[nameKey(header)] = role
	}
	return asked
}

func splitColumn(entry string) (role, string) {
	name, header, _ := strings.Cut(entry, "=")
	return role(strings.ToLower(strings.TrimSpace(name))), strings.TrimSpace(header)
}
