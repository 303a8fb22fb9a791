package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"kerf/internal/fault"
	"kerf/internal/location"
	"kerf/internal/nightly"
	"kerf/internal/result"
)

const (
	defaultKeep   = 7
	defaultSettle = 2 * time.Minute
)

// NightlyOptions configure [Nightly]. Dumps, Root and Partition.K are required.
type NightlyOptions struct {
	// Dumps is a directory whose files or directories have their dates in their names, a pattern
	// of names in such a directory, or a Delta or Iceberg table.
	Dumps string
	// Root is the directory of results. Every function that takes a result takes it too.
	Root string
	// Partition configures each night's run. Its Inputs, Output, Overwrite and Previous are not used.
	Partition PartitionOptions
	// Edges keeps a partition of the edges, as [EdgePartition] makes it. Of Partition it takes K, Imbalance,
	// Preset, Seed, Moves, Input and Run. Directed is as in [EdgePartitionOptions].
	Edges, Directed bool

	// Settle is how long a dump without _SUCCESS must lie unchanged to count as complete.
	// The default is two minutes.
	Settle *time.Duration
	// MaxAge, if set, fails the run when the newest complete dump arrived longer ago than this.
	MaxAge time.Duration
	// Force accepts a dump that has shrunk, has little in common with the last one, or is cut much worse.
	Force bool
	// Redo runs the latest night again, from its own result, even though its dump has not changed.
	Redo bool
	// Keep is how many results stay, and at least the newest does. The default is 7; if negative, all stay.
	Keep *int
	// Rows, if set, publishes the dump's own rows with each night, by part, in its directory _rows.
	Rows *RowOptions
	// MetricsFile, if set, gets the run's figures in Prometheus's text format, however the run ends.
	MetricsFile string
}

// Nightly partitions the newest complete dump, starting from the last result, and publishes it.
// With nothing new it changes nothing and returns a nil summary. However it fails, Root stands
// for last night's result or tonight's. A summary beside an error says that tonight's was published.
func Nightly(ctx context.Context, options NightlyOptions) (*Summary, error) {
	if err := options.checkOutputs(); err != nil {
		return nil, err
	}
	run := &nightlyRun{NightlyOptions: options, started: time.Now(), skipped: map[string]bool{}}
	err := run.catchUp(ctx)
	outcome := nightly.NothingNew
	if run.summary != nil {
		outcome = nightly.Published
	}
	if err != nil {
		outcome = nightly.OutcomeOf(err)
	} else if err = run.checkAge(); err != nil {
		outcome = nightly.Overdue
	}
	if options.MetricsFile != "" {
		figures := nightly.Run{Root: options.Root, Outcome: outcome, Duration: time.Since(run.started), Skipped: len(run.skipped)}
		if run.state.Latest != "" {
			figures.Latest = new(nightly.PublishedNight(run.state.Latest, &run.state.Manifest))
		}
		err = errors.Join(err, nightly.WriteMetrics(options.MetricsFile, figures))
	}
	return run.summary, err
}

type nightlyRun struct {
	NightlyOptions
	started time.Time
	root    location.Location
	search  nightly.Search
	dump    nightly.Dump
	state   nightly.State
	skipped map[string]bool
	summary *Summary
}

func (run *nightlyRun) notice(format string, args ...any) {
	run.Partition.Run.report(Event{Notice: fmt.Sprintf(format, args...)})
}

// catchUp looks for work without the lock, so that a run with nothing to do writes nothing.
func (run *nightlyRun) catchUp(ctx context.Context) (err error) {
	if run.Dumps == "" || run.Root == "" {
		return fault.BadInput("a nightly run needs a directory of dumps and a directory for results")
	}
	if run.root, err = location.Open(run.Root); err != nil {
		return err
	}
	defer func() { _ = run.root.FS.Close() }()
	root := nightly.Root{FS: run.root.FS, Dir: run.root.Path}
	if run.state, err = root.State(); err != nil {
		return err
	}
	if err := run.checkOptions(); err != nil {
		return err
	}
	if run.search.Dumps, err = location.Open(run.Dumps); err != nil {
		return err
	}
	defer func() { _ = run.search.Dumps.FS.Close() }()
	if err := run.findDump(); err != nil {
		return err
	}
	if run.dump.IsNew || run.state.Busy || run.state.Unrecorded {
		err = run.underLock(ctx, root)
	}
	if err == nil && run.summary == nil {
		run.notice("nothing new in %s; the latest result is %s", run.Dumps, cmp.Or(run.state.Latest, "yet to come"))
		if k := run.state.Manifest.Options.K; k != 0 && k != run.Partition.K {
			run.notice("it has %d parts, and keeps them until the next dump or --redo", k)
		}
	}
	return err
}

// checkOptions finds a mistake in a crontab on the day it is made, not on the next night.
func (run *nightlyRun) checkOptions() error {
	if err := cmp.Or(run.checkKind(), run.Rows.check(run.Edges)); err != nil {
		return err
	}
	if run.Edges {
		_, err := run.planEdges([]string{run.Dumps}, "")
		return cmp.Or(err, run.Partition.Moves.check())
	}
	trial := run.Partition
	trial.Inputs, trial.Previous, trial.Moves = []string{run.Dumps}, "", MoveOptions{}
	planned, err := planPartition(trial)
	if err == nil && planned.settings.Algorithm != defaultAlgorithm {
		return fault.BadInput("the algorithm %s cannot start from last night's result; only %s can", planned.settings.Algorithm, defaultAlgorithm)
	}
	return cmp.Or(err, run.Partition.Moves.check())
}

func (run *nightlyRun) findDump() (err error) {
	if run.search.Dumps.Join("") == run.root.Join("") {
		return fault.BadInput("the dumps and the results cannot share the directory %s, since a night has the same name in both", run.Root)
	}
	run.search.Settle, run.search.Results = valueOr(run.Settle, defaultSettle), run.root.Join("")
	run.search.Skipped = func(name, why string) {
		if !run.skipped[name] {
			run.skipped[name] = true
			run.notice("skipping %s: %s", name, why)
		}
	}
	if run.dump, err = run.search.Newest(run.state); err != nil || !run.Redo {
		return err
	}
	if run.dump.Name == "" || run.dump.IsOlder {
		return fault.BadInput("--redo needs the dump of the latest night, and %s does not have it whole", run.Dumps)
	}
	run.dump.IsNew, run.dump.IsRewritten = true, false
	return nil
}

func (run *nightlyRun) checkAge() error {
	switch age := time.Since(run.dump.Changed); {
	case run.MaxAge <= 0:
		return nil
	case run.dump.Name == "":
		return fmt.Errorf("%s has no complete dump, and --max-age asks for one every %v", run.Dumps, run.MaxAge)
	case age > run.MaxAge:
		return fmt.Errorf("dumps have stopped coming: the newest complete one, %s, arrived %v ago, and --max-age is %v",
			run.dump.Name, age.Round(time.Second), run.MaxAge)
	}
	return nil
}

// underLock does tonight's work, and whatever a killed run left undone.
func (run *nightlyRun) underLock(ctx context.Context, root nightly.Root) error {
	lock, err := root.Lock()
	if err != nil {
		return err
	}
	defer lock.Release()
	ctx, stop := lock.Keep(ctx)
	defer stop()
	if run.state, err = root.State(); err != nil { // another run may have published meanwhile
		return err
	}
	if err := run.findDump(); err != nil {
		return err
	}
	if !run.dump.IsNew {
		return run.tidy(lock)
	}
	if run.state.Unrecorded { // only the latest night can be told from its result
		if err := lock.Record(run.state.History); err != nil {
			return err
		}
	}
	name := run.state.NameFor(run.dump)
	if err := lock.Explain(run.publish(ctx, lock, name)); errors.Is(err, errSameGraph) {
		run.state.Adopt(run.dump)
	} else if err != nil {
		_ = lock.Record(run.state.History.With(nightly.FailedNight(name, run.started, err))) // err matters more
		return err
	}
	return run.tidy(lock)
}

// tidy removes old results and then records the history. Until that is done the night counts as
// unrecorded, so the next run finishes what this one could not.
func (run *nightlyRun) tidy(lock *nightly.Lock) (err error) {
	if keep := valueOr(run.Keep, defaultKeep); keep >= 0 {
		err = lock.Prune(run.state.Latest, keep)
	}
	if err == nil {
		err = lock.Record(run.state.History)
	}
	if err != nil {
		return fmt.Errorf("%s is published, but tidying %s failed: %w", run.state.Latest, run.Root, err)
	}
	return nil
}

// publish partitions tonight's dump and makes it the latest.
func (run *nightlyRun) publish(ctx context.Context, lock *nightly.Lock, name string) error {
	partition, err := run.plan()
	if err != nil {
		return err
	}
	if err := lock.MakeRoom(name); err != nil {
		return err
	}
	staged := lock.Scratch()
	pending, err := result.Begin(result.Target{Location: run.root.Prefix + staged, Nightly: true})
	if err != nil {
		return err
	}
	defer pending.Close()
	manifest, err := partition.fill(ctx, pending, func(s *session, manifest *result.Manifest) error {
		manifest.Night, manifest.Dump = name, run.dump.Dump
		err := run.checkQuality(manifest)
		if err == nil && run.Rows != nil {
			err = run.addRows(s, pending, manifest)
		}
		if err := cmp.Or(run.search.CheckUnchanged(run.dump), err); err != nil {
			return err
		}
		if err := pending.Commit(ctx, manifest); err != nil {
			return err
		}
		return lock.Publish(staged, name)
	})
	if err != nil {
		return err
	}
	run.state.Latest, run.state.Manifest = name, *manifest
	run.state.History = run.state.History.With(nightly.PublishedNight(name, manifest))
	run.summary = summarize(run.root.Join(name), *manifest)
	return nil
}

// A plannedRun is a partition of vertices or of edges that is yet to be made.
type plannedRun interface {
	fill(ctx context.Context, pending *result.Pending, commit func(*session, *result.Manifest) error) (*result.Manifest, error)
}

func (run *nightlyRun) plan() (plannedRun, error) {
	o, last := run.Partition, run.state
	o.Inputs, o.Previous = run.dump.Inputs, run.root.Join(last.Latest)
	if last.Latest == "" {
		o.Previous, o.Moves = "", MoveOptions{}
	}
	if run.Edges {
		return run.planEdges(o.Inputs, o.Previous)
	}
	partition, err := planPartition(o)
	if err != nil {
		return nil, err
	}
	partition.accept, partition.guarded = run.checkGraph, true
	return partition, nil
}
