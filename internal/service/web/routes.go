package web

import (
	"net/http"

	"github.com/klauspost/compress/gzhttp"

	"github.com/forecastd/forecastd/internal/service/access"
	"github.com/forecastd/forecastd/schemas"
)

// routes lists every address, with the role that may use it.
func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	route := func(pattern string, h handler) { mux.Handle(pattern, s.answer(s.admit(access.Operator, h))) }

	route("GET /{$}", s.overviewPage)
	route("GET /sites/{site}", s.sitePage)
	route("GET /map", s.mapPage)
	route("GET /map/tiles/{z}/{x}/{y}", s.serveTile)
	route("GET /regions", s.regionPage)
	route("GET /bulletin", s.bulletinPage)
	route("GET /static/bulletin.css", bulletinStyle)
	route("GET /alerts", s.alertsPage)
	route("GET /problems", s.problemsPage)
	route("GET /rejections", s.rejectionsPage)
	route("GET /static/{file}", serveFile(files, "static/"))

	route("GET /api/v1", s.networkJSON)
	route("GET /api/v1/sites", s.sitesJSON)
	route("GET /api/v1/sites.csv", s.sitesCSV)
	route("GET /api/v1/forecast.csv", s.networkForecastCSV)
	route("GET /api/v1/sites/{site}", s.siteJSON)
	route("GET /api/v1/sites/{site}/forecast", s.forecastJSON)
	route("GET /api/v1/sites/{site}/outlook", s.outlookJSON)
	route("GET /api/v1/sites/{site}/description", s.descriptionJSON)
	route("POST /api/v1/sites/{site}/description", s.postDescription)
	route("GET /api/v1/sites/{site}/counts.csv", s.countsCSV)
	route("GET /api/v1/sites/{site}/forecast.csv", s.forecastCSV)
	route("GET /api/v1/sites/{site}/history.csv", s.historyCSV)
	route("GET /api/v1/sites/{site}/alerts.csv", s.alertsCSV)
	route("GET /api/v1/map.geojson", s.mapGeoJSON)
	route("GET /api/v1/alerts", s.alertsJSON)
	route("GET /api/v1/problems", s.problemsJSON)
	route("GET /api/v1/rejections", s.rejectionsJSON)
	route("GET /api/v1/schemas/{file}", serveFile(schemas.Files, ""))
	mux.Handle("/api/v1/counts/{site...}", s.answer(s.admitSensor(s.admit(access.Sensor, s.postCounts))))
	mux.Handle("/api/v1/weather/{station...}", s.answer(s.admit(access.Sensor, s.postWeather)))
	s.addManageRoutes(mux)
	s.addPrivateRoutes(mux)
	route("/", notFound)

	if s.opts.Metrics != nil {
		route("GET /metrics", func(w http.ResponseWriter, r *http.Request) error {
			s.opts.Metrics.ServeHTTP(w, r)
			return nil
		})
	}
	// A supervisor has no credential, and the probes tell it nothing of the traps.
	mux.Handle("GET /healthz", s.answer(s.probe(func() error { return nil })))
	mux.Handle("GET /readyz", s.answer(s.probe(s.opts.Ready)))
	return gzhttp.GzipHandler(mux)
}

func (s *Server) probe(check func() error) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
		switch err := check(); {
		case err == nil:
			send(w, http.StatusOK, []byte("ok\n"))
		case s.guard.Role(credential(r)) == access.Operator:
			http.Error(w, "not ready: "+err.Error(), http.StatusServiceUnavailable)
		default:
			http.Error(w, "not ready", http.StatusServiceUnavailable)
		}
		return nil
	}
}
