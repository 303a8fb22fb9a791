package mr

import (
	"context"
	"errors"
	"runtime"
	"time"

	"kerf/mr/internal/exchange"
	"kerf/mr/internal/scratch"
)

// A Cluster is a way to start workers and reach them: [YARN], or [InProcess] for tests.
type Cluster struct {
	// prepare checks the options and fills in those that the cluster decides.
	prepare func(options *Options) error
	launch  func(ctx context.Context, spec launchSpec) (application, error)
	// everyRound sends even the smallest rounds, and those that use local files, to the workers.
	everyRound bool
	tuning     tuning
}

// tuning holds what decides where and when tasks run. Tests shorten it.
type tuning struct {
	wait        time.Duration // for a worker, when there is none
	arrivalGap  time.Duration // for the next worker, at the start
	silence     time.Duration // after which a worker's tasks go to others
	lag         time.Duration // the least by which a worker must be late for others to take its tasks
	reportEvery time.Duration // while a request is under way
	smallWork   time.Duration // the most task time of a round that stays in the driver
	smallBytes  int64         // and the most input
	inlineBytes int64         // the most of a broadcast that is copied into requests, for all workers together
	logBytes    int64         // the most of a dataset's new batches that go to a log, not to a file of their own
}

var defaultTuning = tuning{
	wait:        10 * time.Minute,
	arrivalGap:  10 * time.Second,
	silence:     10 * time.Second,
	lag:         time.Second,
	reportEvery: time.Second,
	smallWork:   30 * time.Millisecond,
	smallBytes:  8 << 20,
	inlineBytes: 24 << 10,
	logBytes:    exchange.MostBytes / 2,
}

// launchSpec is what a cluster needs to start a run's workers.
type launchSpec struct {
	dir    *scratch.Dir
	ranks  int
	memory int64
	events chan<- any // takes each arrival, a string for the user, and the application's departure
}

// An application is the workers of one run.
type application interface {
	// state says what the application is waiting for, as far as it knows.
	state() string
	// stop ends the workers. present says that all have arrived and are idle.
	stop(present bool) error
}

// An arrival is a worker that has come to take a rank, and replaces any that had it.
type arrival struct {
	rank int
	name string
	link link
}

// A submission gives YARN's id of the application.
type submission struct{ application string }

// A departure says that no more workers will come.
type departure struct{ cause error }

// A link carries messages to one peer and back, in order and without loss.
type link interface {
	// Send does not wait.
	Send(message []byte)
	Receive(ctx context.Context) ([]byte, error)
	// Trouble says for how long and why messages have not been leaving, if so.
	Trouble() (time.Duration, error)
	// Silence is how long the peer has shown no sign of life.
	Silence() time.Duration
	// Close makes the peer's Receive fail.
	Close()
}

// clusterEngine sends rounds to workers, and runs in the driver those not worth the trip.
type clusterEngine struct {
	rt      *Runtime
	cluster *Cluster
	local   localEngine
	pool    *workerPool             // nil until a round needs workers
	history map[string]stageHistory // by stage
	stats   ClusterStats
	warned  bool // of local files
}

func newClusterEngine(rt *Runtime) *clusterEngine {
	return &clusterEngine{
		rt:      rt,
		cluster: rt.options.Cluster,
		local:   localEngine{store: rt.store, sharing: true},
		history: map[string]stageHistory{},
		stats:   ClusterStats{WorkerTasks: map[string]int{}},
	}
}

func (e *clusterEngine) run(ctx context.Context, r *round) (outputs []taskOutput, err error) {
	r.sizes = e.rt.store.sizesOf(r.handles)
	past, known := e.history[r.def.name]
	local := !e.cluster.everyRound && e.usesLocalFiles(r.params)
	// A stage's first round goes to the workers, since nothing is known of it.
	small := !e.cluster.everyRound && known && past.predictsSmall(r, e.cluster.tuning, e.rt.store.budget/4)
	if r.tasks == 0 || small || local {
		if e.local.slots = 1; local { // a small round is over before another thread could help
			e.local.slots = taskSlots(runtime.GOMAXPROCS(0), e.rt.options.Memory)
		}
		outputs, err = e.local.run(ctx, r)
		e.stats.DriverTasks += len(outputs)
	} else {
		outputs, err = e.runRemotely(ctx, r)
	}
	if len(outputs) > 0 {
		e.history[r.def.name] = past.after(r, outputs)
	}
	return outputs, err
}

func (e *clusterEngine) runRemotely(ctx context.Context, r *round) ([]taskOutput, error) {
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	if e.pool == nil {
		e.pool = newWorkerPool(e)
		if err := e.pool.launch(ctx); err != nil {
			return nil, err
		}
		r.startup = e.stats.Startup
	}
	requests, err := newRequestWriter(e, r)
	if err != nil {
		return nil, err
	}
	return newDispatch(e, r, requests).run(ctx)
}

func (e *clusterEngine) close() error {
	if e.pool == nil {
		return nil
	}
	err := e.pool.close()
	e.pool = nil
	return err
}

var errNoWorkers = errors.New("no worker")
