package notify

import (
	"encoding/json"
	"sync/atomic"
	"testing"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
)

func TestANewTierEndsTheOldOneInAlertmanager(t *testing.T) {
	r := newRig(t)
	h := newHook(t, nil)
	r.worker(receivers{"am": {Type: "alertmanager", URL: config.Secret(h.URL)}})
	a := firingAt("north")
	a.Tier, a.PreviousTier, a.Advice = "high", "low", "Spray."
	r.publish(a)

	var list []postable
	if err := json.Unmarshal([]byte(h.next().body), &list); err != nil || len(list) != 2 {
		t.Fatalf("posted %+v (%v)", list, err)
	}
	ended, begun := list[0], list[1]
	if ended.Labels["tier"] != "low" || ended.EndsAt.After(time.Now()) {
		t.Errorf("the old tier is %+v", ended)
	}
	if begun.Labels["tier"] != "high" || !begun.EndsAt.After(begun.StartsAt) || begun.Annotations["advice"] != "Spray." {
		t.Errorf("the new tier is %+v", begun)
	}
}

func TestAlertmanagerGetsThePresentFigure(t *testing.T) {
	r := newRig(t)
	h := newHook(t, nil)
	var present atomic.Pointer[alerts.Alert]
	present.Store(new(firingAt("north")))
	r.Leader = func() bool { return true }
	r.Firing = func() []alerts.Alert { return []alerts.Alert{*present.Load()} }
	r.worker(receivers{"am": {Type: "alertmanager", URL: config.Secret(h.URL + "/prefix/")}})
	if value := h.nextPostable().Annotations["value"]; value != "0.71" {
		t.Fatalf("the first value is %s", value)
	}
	fallen := firingAt("north")
	fallen.ID, fallen.Value = "another", 0.33
	present.Store(&fallen)
	eventually(t, "the new value is posted", func() bool { return h.nextPostable().Annotations["value"] == "0.33" })
}
