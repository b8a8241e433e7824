package web

import (
	"encoding/json"
	"net/http"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/base/plain"
)

// featureCollection is a survey as GeoJSON (RFC 7946).
type featureCollection struct {
	Type     string    `json:"type"`
	Features []feature `json:"features"`
}

type feature struct {
	Type       string     `json:"type"`
	ID         string     `json:"id"`
	Geometry   geometry   `json:"geometry"`
	Properties properties `json:"properties"`
}

type geometry struct {
	Type string `json:"type"`
	// Coordinates are the longitude and then the latitude.
	Coordinates [2]float64 `json:"coordinates"`
}

// properties is flat, and has null for what is not known, as a GIS likes it.
type properties struct {
	Site    string   `json:"site"`
	Name    string   `json:"name"`
	Region  string   `json:"region"`
	Species string   `json:"species"`
	Start   string   `json:"start"`
	Status  string   `json:"status"`
	Rate    *float64 `json:"rate"`
	// Unit is that of Rate and Threshold, which are in the unit of the site's threshold.
	Unit            string   `json:"unit"`
	Threshold       *float64 `json:"threshold"`
	Exceedance      *float64 `json:"exceedance"`
	ExceedanceStart *string  `json:"exceedance_start"`
	Alerts          []string `json:"alerts"`
}

func (s *Server) mapGeoJSON(w http.ResponseWriter, r *http.Request) error {
	v, err := s.readSurvey(r.Context(), r.URL.Query())
	if err != nil {
		return err
	}
	collection := featureCollection{Type: "FeatureCollection", Features: make([]feature, len(v.Findings))}
	for i, f := range v.Findings {
		p := properties{
			Site: f.Site, Name: f.Name, Region: f.Region, Species: v.Species, Start: v.Start,
			Status: f.Status, Unit: f.Unit.Name, Alerts: append([]string{}, f.Alerts...),
		}
		if f.Status != notTrapped {
			p.Rate = converted(f.Unit, f.Rate)
		}
		if f.Risk != nil {
			p.Exceedance, p.ExceedanceStart = &f.Risk.Exceedance, &f.Risk.Start
		}
		if f.Risk != nil && f.Risk.Threshold != nil {
			p.Threshold = converted(f.Unit, *f.Risk.Threshold)
		}
		collection.Features[i] = feature{"Feature", f.Site, geometry{"Point", [2]float64{f.Longitude, f.Latitude}}, p}
	}
	body, err := json.Marshal(collection)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/geo+json")
	send(w, http.StatusOK, append(body, '\n'))
	return nil
}

// converted returns a rate in a unit, without the digits that converting disturbs.
func converted(unit alerts.Unit, rate float64) *float64 {
	return new(plain.Round(unit.Convert(rate), 6))
}
