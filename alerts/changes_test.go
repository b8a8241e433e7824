package alerts

import (
	"slices"
	"strings"
	"testing"
)

func TestAnAlertOutlastsAChangeOfSpelling(t *testing.T) {
	w := newWatcher(t, nil)
	w.count(0, likely(0.9))
	// The site is folded afresh under its new commonest spelling.
	w.State = State{}
	respelt := func(chance float64) Reading {
		r := likely(chance)
		r.Species = "Moth"
		return r
	}
	expect(t, w.count(0, respelt(0.8)))
	_, present := w.Review(w.rules, "north", w.firing, w.heard, w.heard, nil)
	if len(present) != 1 || present[0].Identity() != w.firing[0].Identity() || !strings.HasPrefix(present[0].Summary, "80% chance that Moth") {
		t.Errorf("the present figures are %+v", present)
	}
	verdict := Alert{Kind: Threshold, Species: "Moth", State: Resolved}
	changes, _ := w.Review(w.rules, "north", w.firing, w.heard, w.heard, []Alert{verdict})
	if left := Apply(slices.Clone(w.firing), changes); len(left) > 0 {
		t.Errorf("judged from today, %+v still fires", left)
	}
	w.count(1, respelt(0.1))
	if changes := w.count(2, respelt(0.1)); len(w.firing) > 0 || !strings.Contains(changes[0].Summary, "is down to 10%") {
		t.Errorf("%+v leaves %+v firing", changes, w.firing)
	}
	if changes := w.count(3, respelt(0.9)); changes[0].Species != "Moth" {
		t.Errorf("the next alert is %+v", changes)
	}
}

func TestOneAlertIsLeftOfTwoSpellings(t *testing.T) {
	w := newWatcher(t, nil)
	twin := w.count(0, likely(0.9))[0]
	twin.Species = "MOTH"
	w.firing = slices.Insert(w.firing, 0, twin)
	expect(t, w.review(w.heard), "threshold resolved: The threshold alert for MOTH goes on as that for moth")
	expect(t, w.review(w.heard))
}

func TestARenameIsGivenAsAReason(t *testing.T) {
	w := newWatcher(t, nil)
	w.count(0, likely(0.9))
	w.State = State{}
	expect(t, w.count(0, Reading{}), "threshold resolved: The threshold alert for moth no longer applies: the species was renamed, or all its counts were withdrawn")
	w.count(1, likely(0.9))
	w.State = State{}
	expect(t, w.review(w.heard), "threshold resolved: The threshold alert for moth no longer applies: the site was retired or renamed, or all its counts were withdrawn")
}

func TestALowCountDoesNotReviveAnAlertThatEndedBetweenVisits(t *testing.T) {
	for _, endedMeanwhile := range []bool{true, false} {
		w := newWatcher(t, nil)
		w.count(0, likely(0.9))
		if endedMeanwhile {
			verdict := Alert{Kind: Threshold, Species: "moth", State: Resolved}
			changes, _ := w.Review(w.rules, "north", w.firing, w.rules.start(2), w.heard, []Alert{verdict})
			w.firing = Apply(w.firing, changes)
		}
		expect(t, w.count(2, likely(0.1)))
		if fires := len(w.firing) > 0; fires == endedMeanwhile {
			t.Errorf("ended meanwhile: %v; firing: %+v", endedMeanwhile, w.firing)
		}
	}
}
