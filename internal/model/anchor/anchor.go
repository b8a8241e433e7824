// Package anchor names the leads at which a species learns from its own errors:
// 1, 2, 4 and 8, whatever leads are published. So a lead's forecast is the same
// however many are asked for, and the state does not grow with them.
//
// What is learned is interpolated to a lead l between anchors a and 2a:
//
//	v(l) = (1 − s)·v(a) + s·v(2a),  s = (l − a)/a
//
// Leads beyond the last anchor use the last.
package anchor

import "math/bits"

const (
	// Count is the number of anchors, which are numbered from 0.
	Count = 4
	// LastLead is the lead of the last anchor.
	LastLead = 1 << (Count - 1)
)

// Lead returns an anchor's lead.
func Lead(anchor int) int { return 1 << anchor }

// At returns the anchor that has the given positive lead, if one has.
func At(lead int) (anchor int, ok bool) {
	anchor, _, _ = Around(lead)
	return anchor, Lead(anchor) == lead
}

// Around returns the anchors on either side of a positive lead, and the share of the upper.
func Around(lead int) (lower, upper int, share float32) {
	if lead >= LastLead {
		return Count - 1, Count - 1, 0
	}
	lower = bits.Len(uint(lead)) - 1 // ⌊log₂ lead⌋
	return lower, lower + 1, float32(lead-Lead(lower)) / float32(Lead(lower))
}

// Nearest returns the anchor nearest to a positive lead; of two, the later.
func Nearest(lead int) int {
	lower, upper, share := Around(lead)
	if share >= 0.5 {
		return upper
	}
	return lower
}
