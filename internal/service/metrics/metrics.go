// Package metrics holds what a worker tells Prometheus. No metric has a label
// for each site, so a scrape costs the same for any size of network.
package metrics

import (
	"net/http"
	"runtime"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/forecastd/forecastd/internal/base/kinds"
)

// Metrics is one worker's metrics. The Help texts in [New] say what each means.
type Metrics struct {
	Messages            prometheus.Counter
	CountsStored        prometheus.Counter
	RejectionsPublished prometheus.Counter
	RejectionsDropped   prometheus.Counter
	Backlog             prometheus.Gauge
	// Latency is in seconds.
	Latency            prometheus.Histogram
	ForecastsPublished prometheus.Counter
	// AlertsPublished has the labels kind and state.
	AlertsPublished *prometheus.CounterVec
	// AlertsFiring has the label kind.
	AlertsFiring    *prometheus.GaugeVec
	Sites           prometheus.Gauge
	PartitionsOwned prometheus.Gauge
	Ready           prometheus.Gauge
	// Problems has the label kind.
	Problems *prometheus.GaugeVec
	// Network has the label network.
	Network *prometheus.GaugeVec
	// Notifications has the labels receiver and result.
	Notifications *prometheus.CounterVec

	registry *prometheus.Registry
}

// New returns metrics in a registry of their own.
func New(version string) *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	with := promauto.With(prometheus.WrapRegistererWithPrefix("forecastd_", registry))
	counters := func(name, help string, labels ...string) *prometheus.CounterVec {
		return with.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	gauges := func(name, help string, labels ...string) *prometheus.GaugeVec {
		return with.NewGaugeVec(prometheus.GaugeOpts{Name: name, Help: help}, labels)
	}

	gauges("build_info", "Always 1; the labels give the versions.", "version", "goversion").
		WithLabelValues(version, runtime.Version()).Set(1)
	rejections := counters("rejections_total", "Unusable counts, by whether the rejection was published or dropped in a flood.", "result")
	m := &Metrics{
		Messages:            counters("messages_total", "Messages read from the counts stream.").WithLabelValues(),
		CountsStored:        counters("counts_stored_total", "Counts stored.").WithLabelValues(),
		RejectionsPublished: rejections.WithLabelValues("published"),
		RejectionsDropped:   rejections.WithLabelValues("dropped"),
		Backlog:             gauges("backlog_messages", "Messages in the counts stream that this worker has yet to read.").WithLabelValues(),
		Latency: with.NewHistogram(prometheus.HistogramOpts{
			Name:    "forecast_latency_seconds",
			Help:    "Time from a count's arrival at NATS until its forecast is published.",
			Buckets: []float64{0.001, 0.0025, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 1, 5, 30, 300},
		}),
		ForecastsPublished: counters("forecasts_published_total", "Forecasts published.").WithLabelValues(),
		AlertsPublished:    counters("alerts_published_total", "Alerts published.", "kind", "state"),
		AlertsFiring:       gauges("alerts_firing", "Alerts now firing.", "kind"),
		Problems:           gauges("problems", "Things that the whole network accepted but are probably mistakes, as at /api/v1/problems.", "kind"),
		Sites:              gauges("sites", "Sites that this worker holds.").WithLabelValues(),
		PartitionsOwned:    gauges("partitions_owned", "Partitions that this worker owns.").WithLabelValues(),
		Ready:              gauges("ready", "1 while this worker can work, as at /readyz, and else 0.").WithLabelValues(),
		Network:            gauges("network_info", "Always 1; the label names this worker's network.", "network"),
		Notifications:      counters("notifications_total", "Attempts to notify a receiver: sent, failed (to be retried) or refused (given up).", "receiver", "result"),
		registry:           registry,
	}
	// A series that first appears at 1 shows no increase, so each starts at 0.
	for _, kind := range kinds.All() {
		m.AlertsFiring.WithLabelValues(kind)
		m.AlertsPublished.WithLabelValues(kind, "firing")
		m.AlertsPublished.WithLabelValues(kind, "resolved")
	}
	return m
}

// Handler serves the metrics in Prometheus's formats.
func (m *Metrics) Handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{MaxRequestsInFlight: 8})
}
