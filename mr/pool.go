package mr

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"
)

// troublePatience covers a few writes that each wait out a DataNode that has gone silent.
const troublePatience = 3 * time.Minute

// A workerPool is the driver's account of its workers. Tasks and partitions belong to them by
// [rankOf], which keeps shards where they are.
type workerPool struct {
	engine      *clusterEngine
	tuning      tuning
	application application
	ranks       []*remoteWorker // nil where none has come
	events      chan any
	gone        error // why no more will come

	ctx       context.Context // of the listeners
	cancel    context.CancelFunc
	listeners sync.WaitGroup
}

// A remoteWorker is what the driver knows of one worker.
type remoteWorker struct {
	name   string
	link   link
	holds  map[uint64]version // the version of each handle in its store
	busy   *dispatch          // the round of its request, which may be over
	tasks  []int              // the tasks of that request
	lost   bool               // for good
	silent bool               // for now
}

func (w *remoteWorker) alive() bool { return w != nil && !w.lost && !w.silent }

// A workerMessage is a worker's report, or else the end of its link.
type workerMessage struct {
	from   *remoteWorker
	report report
	bytes  int
	err    error
}

func newWorkerPool(e *clusterEngine) *workerPool {
	p := &workerPool{engine: e, tuning: e.cluster.tuning, ranks: make([]*remoteWorker, e.rt.options.Workers), events: make(chan any)}
	p.ctx, p.cancel = context.WithCancel(context.Background())
	return p
}

// launch starts the workers and waits for all of them, or for as many as come close together.
func (p *workerPool) launch(ctx context.Context) error {
	rt, started := p.engine.rt, time.Now()
	// Workers must find the directory made, or they would make it open to all.
	for range maxAttempts {
		if _, _, p.gone = rt.store.scratch.Open(); p.gone == nil {
			break
		}
	}
	if p.gone != nil {
		return p.gone
	}
	p.application, p.gone = p.engine.cluster.launch(p.ctx, launchSpec{rt.store.scratch, len(p.ranks), rt.options.Memory, p.events})
	for count, latest := 0, started; count < len(p.ranks) && (count == 0 || time.Since(latest) < p.tuning.arrivalGap); {
		if err := p.await(ctx, latest); err != nil {
			return err
		}
		if now := len(p.living()); now != count {
			count, latest = now, time.Now()
		}
	}
	p.engine.stats.Startup = time.Since(started)
	rt.notice("%d of %d workers are up after %.1f s", len(p.living()), len(p.ranks), time.Since(started).Seconds())
	return nil
}

func (p *workerPool) living() []*remoteWorker {
	return slices.DeleteFunc(slices.Clone(p.ranks), func(w *remoteWorker) bool { return !w.alive() })
}

// await handles the next event, or returns after a moment without one. It fails if there has
// been no worker since the time given and none can be expected.
func (p *workerPool) await(ctx context.Context, lastAlive time.Time) error {
	if len(p.living()) == 0 {
		if p.gone != nil {
			return p.gone
		}
		if time.Since(lastAlive) > p.tuning.wait {
			return fmt.Errorf("%w came within %v (see --wait): %s", errNoWorkers, p.tuning.wait, p.application.state())
		}
	}
	if err := p.checkLinks(); err != nil {
		return err
	}
	select {
	case event := <-p.events:
		p.handle(event)
	case <-time.After(p.tuning.lag / 8):
	case <-ctx.Done():
		return context.Cause(ctx)
	}
	p.checkSilence()
	return nil
}

// catchUp handles the events that came while the driver was busy.
func (p *workerPool) catchUp() {
	for {
		select {
		case event := <-p.events:
			p.handle(event)
		default:
			p.checkSilence()
			return
		}
	}
}

func (p *workerPool) handle(event any) {
	switch event := event.(type) {
	case string:
		p.engine.rt.notice("%s", event)
	case submission:
		p.engine.stats.Application = event.application
	case arrival:
		p.admit(event)
	case departure:
		p.gone = event.cause // those that are here may live on, if only the job's client has died
	case workerMessage:
		p.read(event)
	}
}

func (p *workerPool) admit(a arrival) {
	if earlier := p.ranks[a.rank]; earlier != nil {
		p.engine.rt.notice("worker %s replaces %s", a.name, earlier.name)
		p.lose(earlier)
	}
	w := &remoteWorker{name: a.name, link: a.link, holds: map[uint64]version{}}
	p.ranks[a.rank] = w
	greeting, _ := encode(handshake{Workers: len(p.ranks), Memory: p.engine.rt.options.Memory, Build: buildSignature()})
	w.link.Send(greeting)
	p.listeners.Go(func() { p.listen(w) })
}

func (p *workerPool) listen(w *remoteWorker) {
	defer w.link.Close()
	for {
		message, err := w.link.Receive(p.ctx)
		next := workerMessage{from: w, bytes: len(message), err: err}
		if err == nil {
			next.err = decode(message, &next.report)
		}
		if !sendEvent(p.ctx, p.events, next) || next.err != nil {
			return
		}
	}
}

// sendEvent reports whether the pool was still there to take the event.
func sendEvent(ctx context.Context, events chan<- any, event any) bool {
	select {
	case events <- event:
		return true
	case <-ctx.Done():
		return false
	}
}

func (p *workerPool) read(message workerMessage) {
	w := message.from
	switch {
	case w.lost:
	case message.err != nil:
		p.engine.rt.notice("lost worker %s: %v", w.name, message.err)
		p.lose(w)
	case w.busy != nil:
		w.busy.take(w, message)
		if message.report.Forgot {
			clear(w.holds)
		}
		if message.report.Last {
			w.busy, w.tasks = nil, nil
		}
	}
}

func (p *workerPool) lose(w *remoteWorker) {
	if w != nil && !w.lost {
		w.lost = true
		w.link.Close()
	}
}

// checkSilence sets aside the workers that give no sign of life, until they do again.
func (p *workerPool) checkSilence() {
	for _, w := range p.ranks {
		if w == nil || w.lost {
			continue
		}
		silent := w.link.Silence() > p.tuning.silence
		if silent && !w.silent {
			p.engine.rt.notice("worker %s has been silent for %v; going on without it", w.name, p.tuning.silence)
		}
		w.silent = silent
	}
}

// checkLinks fails once the driver has long been unable to write to its workers, as with a full
// quota or in safe mode. They would otherwise wait for requests for ever.
func (p *workerPool) checkLinks() error {
	for _, w := range p.ranks {
		if w == nil || w.lost {
			continue
		}
		if since, err := w.link.Trouble(); err != nil && since > min(p.tuning.wait, troublePatience) {
			return fmt.Errorf("writing to worker %s in the scratch directory: %w", w.name, err)
		}
	}
	return nil
}

func (p *workerPool) close() error {
	present := !slices.ContainsFunc(p.ranks, func(w *remoteWorker) bool { return !w.alive() || w.busy != nil })
	p.cancel()
	p.listeners.Wait()
	if p.application == nil {
		return nil
	}
	return p.application.stop(present)
}
