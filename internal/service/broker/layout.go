package broker

import (
	"fmt"

	"github.com/nats-io/nats.go/jetstream"
)

// The kinds of stream. A stream's name is the network's, in capitals, and its kind.
const (
	countsStream    = "COUNTS"
	factsStream     = "FACTS"
	forecastsStream = "FORECASTS"
	alertsStream    = "ALERTS"
	rejectedStream  = "REJECTED"
)

// How many messages each subject of an output stream keeps. None expires by age,
// because the last one is what a worker compares with.
const (
	keptForecasts  = 8    // for each site
	keptOutlooks   = 1    // for each site
	keptAlerts     = 200  // for each site, kind and species
	keptRejections = 1000 // for each partition
)

// Layout says how streams are to be made.
type Layout struct {
	Replicas int
	// MaxBytes is the storage that the streams share out, or zero for no limit.
	MaxBytes int64
	// Embedded says that the server is forecastd's own, which syncs every write.
	// Forecasts and rejections can be made again, so their streams opt out.
	Embedded bool
}

// streamSpec describes a stream that every network has.
type streamSpec struct {
	kind   string
	config func(names, Layout) jetstream.StreamConfig
}

// streamSpecs lists the streams in the order in which they are made. The counts
// stream comes last: once a count can be sent, all is in place.
var streamSpecs = []streamSpec{
	{rejectedStream, resultStream{topic: "rejected", kept: keptRejections, stored: ".*", listed: "._"}.config},
	{alertsStream, resultStream{
		topic: "alert", kept: keptAlerts, synced: true,
		stored: ".*.*.*", public: ".{{wildcard(1)}}.{{wildcard(2)}}", listed: ".*.*._",
	}.config},
	{figuresStream, figuresConfig},
	{mailedStream, mailedConfig},
	{forecastsStream, resultStream{
		topic: "forecast", kept: keptForecasts, compressed: true,
		stored: ".*", public: ".{{wildcard(1)}}", listed: ".*._",
	}.config},
	{outlooksStream, resultStream{
		topic: "outlook", kept: keptOutlooks, compressed: true,
		stored: ".*", public: ".{{wildcard(1)}}", listed: ".*._",
	}.config},
	{factsStream, factsConfig},
	{countsStream, countsConfig},
}

// countsConfig has the server file each count under its site's partition.
func countsConfig(n names, layout Layout) jetstream.StreamConfig {
	return jetstream.StreamConfig{
		Description: "forecastd's record of all counts: do not limit it",
		Subjects:    []string{n.public("counts", ">"), n.public("counts"), n.inner("log", ">")},
		SubjectTransform: &jetstream.SubjectTransformConfig{
			Source:      n.public("counts", "*"),
			Destination: n.inner("log", fmt.Sprintf("{{partition(%d,1)}}", Partitions), verbCounts, "{{wildcard(1)}}"),
		},
		Metadata:   map[string]string{literalKey: "0"},
		Discard:    jetstream.DiscardNew,
		DenyDelete: true,
		DenyPurge:  true,
		Replicas:   layout.Replicas,
	}
}

// resultStream describes a stream of what forecastd publishes.
//
// A publish that a stream refuses still reaches the subscribers of its subject.
// So results are sent to inner subjects, and the stream itself delivers those
// that it accepts on the public ones. It may not listen on those, so it also
// lists a longer subject, by which clients find it from a filter such as
// traps.alert.> and on which nothing is sent.
type resultStream struct {
	// topic is the token after the network's name.
	topic string
	// What follows the topic in the subject that is stored, in the one that
	// subscribers get, and in the one that is only listed.
	stored, public, listed string
	// kept is the number of messages that each stored subject keeps.
	kept int64
	// synced says that a lost message could not be made again.
	synced bool
	// compressed is for the large streams. An outside server's operator decides for it.
	compressed bool
}

func (r resultStream) config(n names, layout Layout) jetstream.StreamConfig {
	topic := n.public(r.topic)
	cfg := jetstream.StreamConfig{
		Description:       "What forecastd published on " + topic,
		Subjects:          []string{n.inner(r.topic, ">"), topic + r.listed},
		SubjectTransform:  &jetstream.SubjectTransformConfig{Source: n.inner(r.topic, ">"), Destination: n.public(r.topic, ">")},
		RePublish:         &jetstream.RePublish{Source: topic + r.stored, Destination: topic + r.public},
		MaxMsgsPerSubject: r.kept,
		Replicas:          layout.Replicas,
	}
	if layout.Embedded && r.compressed {
		compress(&cfg)
	}
	if layout.Embedded && !r.synced {
		cfg.PersistMode = jetstream.AsyncPersistMode
	}
	return cfg
}
