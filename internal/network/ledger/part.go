package ledger

// A Part is what was sent under one of a site's ids. A site that others were
// renamed into has several: its own first, even if that is empty.
type Part struct {
	ID      string
	Account *Account
	// Periods are settled, and oldest first.
	Periods []*Period
}

// Unite returns a site's periods as they are summed and shown: those of all its
// parts, with spellings folded and renames applied.
func Unite(rules *Rules, renames Renames, parts []Part) []*Period {
	if len(parts) == 1 && parts[0].Account.IsPlain(rules, renames) {
		return parts[0].Periods
	}
	var periods []*Period
	namingOf(rules, renames, parts).Resolve(parts, func(p *Period) { periods = append(periods, p) })
	return periods
}

func namingOf(rules *Rules, renames Renames, parts []Part) *Naming {
	account := AccountOf(parts)
	n, _ := NewNaming(rules, renames, &account, func(visit func(*Period)) error {
		for _, part := range parts {
			for _, p := range part.Periods {
				visit(p)
			}
		}
		return nil // So NewNaming cannot fail.
	})
	return n
}

// AccountOf returns the account of a site with the given parts. It has its own
// name. It is retired as its own part is or, if that was never counted, once all
// the others are.
func AccountOf(parts []Part) Account {
	a := *parts[0].Account
	inherits := !a.retired && a.Heard == 0
	allRetired := true
	for _, part := range parts[1:] {
		other := part.Account
		a.roster = a.roster.with(other.roster)
		if other.Heard == 0 {
			continue
		}
		if a.Heard == 0 || other.newest > a.newest {
			a.Heard, a.newest = other.Heard, other.newest
		}
		allRetired = allRetired && other.retired
		if inherits && other.retired {
			a.retire(other.retiredThrough)
		}
	}
	a.retired = a.retired && (!inherits || allRetired)
	return a
}
