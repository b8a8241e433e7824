package daemon

import (
	"bytes"
	"context"
	"encoding/gob"
	"encoding/json"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/internal/base/wait"
	"github.com/forecastd/forecastd/internal/network/problems"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/service/broker"
)

// A surveyor keeps the list of the whole network's problems, from the worker's own
// partitions and the digests of the others'.
type surveyor struct {
	broker    *broker.Broker
	inspector *inspector
	progress  *progress
	log       zerolog.Logger
	latest    atomic.Pointer[problems.Report]

	// mutex is held for a whole survey, and guards the rest.
	mutex sync.Mutex
	// digests holds each partition's last, which stands while it has no owner.
	digests [broker.Partitions]*digest
	// network is the one that the latest report was made with.
	network *replay.Network
	// logged holds the kinds of the problems that have been logged, by id.
	logged map[string]string
}

const (
	// readingTime is how long one survey reads sites for.
	readingTime = 500 * time.Millisecond
	// askTime is how long another worker is given for its digest.
	askTime = readingTime + time.Second
	// surveyPause is the time between surveys, and busyPause that under backlog.
	surveyPause, busyPause = time.Second, time.Minute
	digestTopic            = "digest"
)

func newSurveyor(b *broker.Broker, in *inspector, log zerolog.Logger) *surveyor {
	s := &surveyor{broker: b, inspector: in, progress: in.progress, log: log, logged: map[string]string{}}
	s.latest.Store(problems.Survey(in.progress.folder.Load().network, nil, false))
	return s
}

// serve answers other workers and commands until ctx ends.
func (s *surveyor) serve(ctx context.Context) error {
	answerDigest := func(partition int) (broker.Document, bool) {
		if partition < 0 || partition >= broker.Partitions || !s.inspector.owns(partition) {
			return broker.Document{}, false
		}
		var own *digest
		s.inspector.work(func() {
			if s.inspector.mayWork() && !s.isBusy() {
				s.inspector.catchUp(ctx, readingTime/broker.Partitions)
			}
			own = s.inspector.digestOf(partition)
		})
		if own == nil {
			return broker.Document{}, true
		}
		return own.Document, true
	}
	answerSurvey := func(struct{}) (broker.Document, bool) {
		report := s.Survey(ctx)
		encoded, _ := json.Marshal(broker.Survey{List: report.List, Species: report.Species}) // Plain values cannot fail.
		return broker.NewDocument(encoded), true
	}
	return errors.Join(
		broker.Answer(ctx, s.broker, digestTopic, false, answerDigest),
		broker.Answer(ctx, s.broker, broker.SurveyTopic, true, answerSurvey),
	)
}

// run keeps the list up to date until ctx ends. Counts come first, so under backlog it seldom looks.
func (s *surveyor) run(ctx context.Context) {
	looked := time.Now()
	for wait.For(ctx, surveyPause) {
		if !s.isBusy() || time.Since(looked) > busyPause {
			s.refresh(ctx)
			looked = time.Now()
		}
	}
}

func (s *surveyor) isBusy() bool {
	const fewSites = 100
	now := s.progress.state.Load()
	return now.waiting != "" || now.backlog > 0 || now.stale > fewSites
}

// Latest returns the last list that was made.
func (s *surveyor) Latest() problems.List { return s.latest.Load().List }

// Survey returns a list that follows from the counts acknowledged so far, or says that it is not complete.
func (s *surveyor) Survey(ctx context.Context) *problems.Report {
	s.progress.awaitResults(ctx, s.broker)
	s.progress.await(ctx, func(*state) bool { return s.inspector.mayWork() })
	current := s.refresh(ctx)
	report := *s.latest.Load()
	report.Complete = report.Complete && current
	return &report
}

// refresh makes a new report if anything has changed, and reports whether nothing is left to read.
func (s *surveyor) refresh(ctx context.Context) (current bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if !s.inspector.mayWork() || s.progress.state.Load().waiting != "" {
		return false
	}
	digests, answered := s.askOthers(ctx)
	s.inspector.work(func() {
		current = s.inspector.catchUp(ctx, readingTime) && answered
		for p := range digests {
			if !s.inspector.owns(p) {
				continue
			}
			if own := s.inspector.digestOf(p); own != nil {
				digests[p] = own
			} else {
				current = false
			}
		}
		s.report(digests)
	})
	return current
}

// askOthers returns the digests with those of other workers' partitions brought
// up to date, and whether all were.
func (s *surveyor) askOthers(ctx context.Context) (digests [broker.Partitions]*digest, answered bool) {
	ctx, cancel := context.WithTimeout(ctx, askTime)
	defer cancel()
	var (
		asking sync.WaitGroup
		missed atomic.Bool
	)
	digests = s.digests
	for p := range digests {
		if s.inspector.owns(p) {
			continue
		}
		asking.Go(func() {
			if fresh, err := s.ask(ctx, p); err == nil {
				digests[p] = fresh
			} else {
				missed.Store(true)
			}
		})
	}
	asking.Wait()
	return digests, !missed.Load()
}

func (s *surveyor) ask(ctx context.Context, partition int) (*digest, error) {
	var held broker.Document
	if last := s.digests[partition]; last != nil {
		held = last.Document
	}
	doc, err := broker.Ask(ctx, s.broker, digestTopic, partition, held)
	if err != nil || doc.Version == held.Version {
		return s.digests[partition], err
	}
	fresh := &digest{new(problems.Digest), doc}
	return fresh, gob.NewDecoder(bytes.NewReader(doc.Bytes)).Decode(fresh.Digest)
}

func (s *surveyor) report(digests [broker.Partitions]*digest) {
	network := s.progress.folder.Load().network
	if digests == s.digests && network == s.network {
		return
	}
	s.digests, s.network = digests, network
	var held []*problems.Digest
	for _, d := range digests {
		if d != nil {
			held = append(held, d.Digest)
		}
	}
	report := problems.Survey(network, held, len(held) == broker.Partitions)
	s.logChanges(report.List)
	s.latest.Store(report)
}

// logChanges logs each listed problem once, and again when it is mended.
func (s *surveyor) logChanges(list problems.List) {
	listed := map[string]bool{}
	ofKind := map[string]int{}
	for _, p := range list.Problems {
		if s.logged[p.ID] == "" {
			s.log.Warn().Str("id", p.ID).Str("kind", p.Kind).Str("site", p.Site).Str("summary", p.Summary).Str("mend", p.Mend).Msg("problem")
		}
		s.logged[p.ID] = p.Kind
		listed[p.ID] = true
		ofKind[p.Kind]++
	}
	for id, kind := range s.logged {
		// Where a kind is cut short, one that is not listed may still stand.
		if !listed[id] && ofKind[kind] == list.ByKind[kind] {
			s.log.Info().Str("id", id).Msg("problem mended")
			delete(s.logged, id)
		}
	}
}
