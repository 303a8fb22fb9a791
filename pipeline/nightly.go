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
	// Dumps is a directory with one entry a night, a file or a directory, that has its date in its name.
	Dumps string
	// Root is the directory of results. Every function that takes a result takes it too.
	Root string
	// Partition configures each night's run. Its Inputs, Output, Overwrite and Previous are not used.
	Partition PartitionOptions

	// Settle is how long a dump without _SUCCESS must lie unchanged to count as complete.
	// The default is two minutes.
	Settle *time.Duration
	// MaxAge, if set, fails the run when the newest complete dump arrived longer ago than this.
	MaxAge time.Duration
	// Force accepts a dump with under half of the last one's edges.
	Force bool
	// Keep is how many results stay, and at least the newest does. The default is 7; if negative, all stay.
	Keep *int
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
	run := &nightlyRun{NightlyOptions: options, started: time.Now()}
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
		figures := nightly.Run{Root: options.Root, Outcome: outcome, Duration: time.Since(run.started)}
		if run.state.Latest != "" {
			figures.Latest = new(nightly.PublishedNight(run.state.Latest, &run.state.Manifest))
		}
		err = errors.Join(err, nightly.WriteMetrics(options.MetricsFile, figures))
	}
	return run.summary, err
}

type nightlyRun struct {
	NightlyOptions
	started     time.Time
	dumps, root location.Location
	dump        nightly.Dump
	state       nightly.State
	summary     *Summary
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
	if err := cmp.Or(run.checkOptions(), run.findDump()); err != nil {
		return err
	}
	if run.hasNewDump() || run.state.Busy || run.state.Unrecorded {
		err = run.underLock(ctx, root)
	}
	if err == nil && run.summary == nil {
		run.notice("nothing new in %s; the latest result is %s", run.Dumps, cmp.Or(run.state.Latest, "yet to come"))
	}
	return err
}

// checkOptions finds a mistake in a crontab on the day it is made, not on the next night.
func (run *nightlyRun) checkOptions() error {
	trial := run.Partition
	trial.Inputs, trial.Previous, trial.Moves = []string{run.Dumps}, "", MoveOptions{}
	_, err := planPartition(trial)
	return cmp.Or(err, run.Partition.Moves.check())
}

func (run *nightlyRun) findDump() (err error) {
	if run.dumps, err = location.Open(run.Dumps); err != nil {
		return err
	}
	defer func() { _ = run.dumps.FS.Close() }()
	if run.dumps.Join("") == run.root.Join("") {
		return fault.BadInput("the dumps and the results cannot share the directory %s, since a night has the same name in both", run.Root)
	}
	run.dump, err = nightly.Newest(run.dumps.FS, run.dumps.Path, valueOr(run.Settle, defaultSettle), func(name, why string) {
		if nightly.Compare(name, run.state.Latest) > 0 {
			run.notice("skipping %s: %s", name, why)
		}
	})
	return err
}

func (run *nightlyRun) hasNewDump() bool { return nightly.Compare(run.dump.Name, run.state.Latest) > 0 }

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
	if !run.hasNewDump() {
		return run.tidy(lock)
	}
	if run.state.Unrecorded { // only the latest night can be told from its result
		if err := lock.Record(run.state.History); err != nil {
			return err
		}
	}
	if err := lock.Explain(run.publish(ctx, lock)); err != nil {
		_ = lock.Record(run.state.History.With(nightly.FailedNight(run.dump.Name, run.started, err))) // err matters more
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
func (run *nightlyRun) publish(ctx context.Context, lock *nightly.Lock) error {
	name := run.dump.Name
	partition, err := run.plan()
	if err != nil {
		return err
	}
	if err := lock.MakeRoom(name); err != nil {
		return err
	}
	staged := lock.Scratch()
	draft, err := result.Begin(result.Target{Location: run.root.Prefix + staged, Nightly: true})
	if err != nil {
		return err
	}
	defer draft.Close()
	manifest, err := partition.fill(ctx, draft, func(manifest *result.Manifest) error {
		manifest.Night = name
		if err := draft.Commit(ctx, manifest); err != nil {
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

func (run *nightlyRun) plan() (*partitionRun, error) {
	o, last := run.Partition, run.state
	o.Inputs, o.Previous = []string{run.dumps.Join(run.dump.Name)}, run.root.Join(last.Latest)
	if last.Latest == "" {
		o.Previous, o.Moves = "", MoveOptions{}
	}
	partition, err := planPartition(o)
	if err != nil {
		return nil, err
	}
	partition.accept = func(tonight result.Graph) error {
		if run.Force || 2*tonight.Edges >= last.Manifest.Graph.Edges {
			return nil
		}
		return fault.BadInput("%s has %d edges, under half of the %d of %s, so it is likely broken; the last result stays, and --force accepts the dump",
			o.Inputs[0], tonight.Edges, last.Manifest.Graph.Edges, last.Latest)
	}
	return partition, nil
}
