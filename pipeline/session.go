package pipeline

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"kerf/internal/fault"
	"kerf/internal/graph"
	"kerf/internal/result"
	"kerf/mr"
)

// A session is one run: its MapReduce runtime, its progress and where its time goes.
type session struct {
	ctx     context.Context
	rt      *mr.Runtime
	options RunOptions // with the defaults filled in
	started time.Time
	steps   *mr.Checkpoints // nil, which keeps nothing, until resumable is called
	// needs, if set before the graph is read, returns the least --memory for what follows the reading.
	needs func(graph.Size) int64
	// weightColumns, if set before the graph is read, are the columns of the vertex weights to read.
	weightColumns []string

	mu      sync.Mutex // tasks report while the driver does
	current string
	since   time.Time
	startup time.Duration // of a cluster, once booked
	stages  []result.Stage

	strict   bool // set when the graph is read
	warnings []string
}

// startSession starts the runtime. The caller closes the session.
func startSession(ctx context.Context, options RunOptions) (*session, error) {
	if options.Workers < 0 || options.Memory < 0 {
		return nil, fault.BadInput("--workers and --memory cannot be negative")
	}
	s := &session{ctx: ctx, options: options, started: time.Now()}
	if err := s.startEngine(); err != nil {
		return nil, err
	}
	return s, nil
}

// close ends the runtime. Scratch files left behind are worth a notice, but spoil no result.
func (s *session) close() {
	if err := s.rt.Close(); err != nil {
		s.notice("could not clean up: %v", err)
	}
}

// stage ends the present stage and begins another. Stages of one name add up.
func (s *session) stage(name string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.bookTime()
	s.current = name
	s.options.report(Event{Stage: name})
}

// bookTime keeps the wait for a cluster's workers apart from the stage that first needed them.
func (s *session) bookTime() {
	now := time.Now()
	if cluster := s.rt.ClusterStats(); cluster != nil && cluster.Startup > s.startup {
		s.startup, s.since = cluster.Startup, s.since.Add(cluster.Startup)
		s.book("start workers", cluster.Startup)
	}
	if s.current != "" {
		s.book(s.current, now.Sub(s.since))
	}
	s.since = now
}

func (s *session) book(name string, spent time.Duration) {
	at := slices.IndexFunc(s.stages, func(stage result.Stage) bool { return stage.Name == name })
	if at < 0 {
		at, s.stages = len(s.stages), append(s.stages, result.Stage{Name: name})
	}
	s.stages[at].Seconds += spent.Seconds()
}

// taskDone is the runtime's progress hook.
func (s *session) taskDone(job string, done, total int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.options.report(Event{Stage: s.current, Job: job, Done: done, Total: total})
}

// notice tells the user something now. What belongs in the summary goes into the manifest's notes.
func (s *session) notice(format string, args ...any) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.options.report(Event{Stage: s.current, Notice: fmt.Sprintf(format, args...)})
}

// record describes the run so far.
func (s *session) record() result.Run {
	details := s.engineDetails()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.bookTime()
	return result.Run{
		Engine:  s.options.Engine,
		Workers: s.options.Workers,
		Memory:  s.options.Memory,
		Seconds: time.Since(s.started).Seconds(),
		Stages:  slices.Clone(s.stages),
		Details: details,
	}
}
