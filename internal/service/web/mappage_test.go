package web

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/network/registry"
)

// scatter gives the network n sites with coordinates, each with an alert firing.
func (r *rig) scatter(n int) {
	r.crowd(n)
	random := rand.New(rand.NewPCG(1, 2))
	said := map[string][]registry.Said{}
	for id := range r.forecasts {
		said[id] = []registry.Said{{Change: registry.Change{Latitude: registry.Set(40 + 4*random.Float64()), Longitude: registry.Set(-79 + 7*random.Float64())}}}
		r.fire(id, alerts.Threshold, "2024-06-03", "Moths are coming")
	}
	r.network.Registry = registry.New(said, nil)
}

func TestACrowdedMapStaysSmall(t *testing.T) {
	r := newRig(t, withThreshold, func(cfg *config.Config) { cfg.Map.Tiles = "https://tiles.example/{z}/{x}/{y}.png" })
	r.scatter(2000)
	page := r.get("/map").want(200, `<image href="https://tiles.example/`, "more sites near it", "2,000 sites in view")
	if markers := strings.Count(page.body, `class="pin"`); markers < 100 || markers > 760 {
		t.Errorf("%d markers", markers)
	}
	if policy := page.header.Get("Content-Security-Policy"); !strings.Contains(policy, "img-src 'self' https://tiles.example;") {
		t.Errorf("the policy is %s", policy)
	}
	r.get("/map?view=42,-76,11").want(200, `href="/sites/orchard-`).lacks("near it")
}

func BenchmarkMap(b *testing.B) {
	r := newRig(b, withThreshold)
	r.scatter(10_000)
	r.get("/map").want(200)
	for _, path := range []string{"/map", "/api/v1/map.geojson", "/"} {
		b.Run(fmt.Sprintf("%q", path), func(b *testing.B) {
			for b.Loop() {
				r.get(path).want(200)
			}
		})
	}
}
