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
	news        chan any
	gone        error // why no more will come

	ctx       context.Context // of the listeners
	cancel    context.CancelFunc
	listeners sync.WaitGroup
}

// A remoteWorker is one worker.
type remoteWorker struct {
	name   string
	link   link
	holds  map[uint64]version // the version of each handle in its store
	busy   *dispatch          // the round of its request, which may be over
	owes   []int              // the tasks of that request
	lost   bool               // for good
	silent bool               // for now
}

func (m *remoteWorker) alive() bool { return m != nil && !m.lost && !m.silent }

// A incoming is a remoteWorker's report, or else the end of its link.
type incoming struct {
	from   *remoteWorker
	report report
	bytes  int
	err    error
}

func newWorkerPool(e *clusterEngine) *workerPool {
	c := &workerPool{engine: e, tuning: e.cluster.tuning, ranks: make([]*remoteWorker, e.rt.options.Workers), news: make(chan any)}
	c.ctx, c.cancel = context.WithCancel(context.Background())
	return c
}

// launch starts the workers and waits for all of them, or for as many as come close together.
func (c *workerPool) launch(ctx context.Context) error {
	rt, started := c.engine.rt, time.Now()
	// Workers must find the directory made, or they would make it open to all.
	for range maxAttempts {
		if _, _, c.gone = rt.store.scratch.Open(); c.gone == nil {
			break
		}
	}
	if c.gone != nil {
		return c.gone
	}
	c.application, c.gone = c.engine.cluster.launch(c.ctx, launchRequest{rt.store.scratch, len(c.ranks), rt.options.Memory, c.news})
	for count, latest := 0, started; count < len(c.ranks) && (count == 0 || time.Since(latest) < c.tuning.arrivalGap); {
		if err := c.await(ctx, latest); err != nil {
			return err
		}
		if now := len(c.living()); now != count {
			count, latest = now, time.Now()
		}
	}
	c.engine.stats.Startup = time.Since(started)
	rt.notice("%d of %d workers are up after %.1f s", len(c.living()), len(c.ranks), time.Since(started).Seconds())
	return nil
}

func (c *workerPool) living() []*remoteWorker {
	return slices.DeleteFunc(slices.Clone(c.ranks), func(m *remoteWorker) bool { return !m.alive() })
}

// await handles the next piece of news, or returns after a moment without. It fails if there has
// been no worker since the time given and none can be expected.
func (c *workerPool) await(ctx context.Context, staffedAt time.Time) error {
	if len(c.living()) == 0 {
		if c.gone != nil {
			return c.gone
		}
		if time.Since(staffedAt) > c.tuning.wait {
			return fmt.Errorf("%w came within %v (see --wait): %s", errNoWorkers, c.tuning.wait, c.application.state())
		}
	}
	if err := c.checkLinks(); err != nil {
		return err
	}
	select {
	case item := <-c.news:
		c.handle(item)
	case <-time.After(c.tuning.lag / 8):
	case <-ctx.Done():
		return context.Cause(ctx)
	}
	c.listenForSilence()
	return nil
}

// catchUp handles the news that came while the driver was busy.
func (c *workerPool) catchUp() {
	for {
		select {
		case item := <-c.news:
			c.handle(item)
		default:
			c.listenForSilence()
			return
		}
	}
}

func (c *workerPool) handle(item any) {
	switch item := item.(type) {
	case string:
		c.engine.rt.notice("%s", item)
	case submission:
		c.engine.stats.Application = item.application
	case arrival:
		c.admit(item)
	case departure:
		c.gone = item.cause // those that are here may live on, if only the job's client has died
	case incoming:
		c.read(item)
	}
}

func (c *workerPool) admit(a arrival) {
	if earlier := c.ranks[a.rank]; earlier != nil {
		c.engine.rt.notice("worker %s replaces %s", a.name, earlier.name)
		c.lose(earlier)
	}
	m := &remoteWorker{name: a.name, link: a.link, holds: map[uint64]version{}}
	c.ranks[a.rank] = m
	terms, _ := encode(handshake{Workers: len(c.ranks), Memory: c.engine.rt.options.Memory, Build: buildSignature()})
	m.link.Send(terms)
	c.listeners.Go(func() { c.listen(m) })
}

func (c *workerPool) listen(m *remoteWorker) {
	defer m.link.Close()
	for {
		message, err := m.link.Receive(c.ctx)
		next := incoming{from: m, bytes: len(message), err: err}
		if err == nil {
			next.err = decode(message, &next.report)
		}
		if !announce(c.ctx, c.news, next) || next.err != nil {
			return
		}
	}
}

// announce reports whether the pool was still there to take the news.
func announce(ctx context.Context, news chan<- any, item any) bool {
	select {
	case news <- item:
		return true
	case <-ctx.Done():
		return false
	}
}

func (c *workerPool) read(l incoming) {
	m := l.from
	switch {
	case m.lost:
	case l.err != nil:
		c.engine.rt.notice("lost worker %s: %v", m.name, l.err)
		c.lose(m)
	case m.busy != nil:
		m.busy.take(m, l)
		if l.report.Forgot {
			clear(m.holds)
		}
		if l.report.Last {
			m.busy, m.owes = nil, nil
		}
	}
}

func (c *workerPool) lose(m *remoteWorker) {
	if m != nil && !m.lost {
		m.lost = true
		m.link.Close()
	}
}

// listenForSilence sets aside the workers that give no sign of life, until they do again.
func (c *workerPool) listenForSilence() {
	for _, m := range c.ranks {
		if m == nil || m.lost {
			continue
		}
		silent := m.link.Silence() > c.tuning.silence
		if silent && !m.silent {
			c.engine.rt.notice("worker %s has been silent for %v; going on without it", m.name, c.tuning.silence)
		}
		m.silent = silent
	}
}

// checkLinks fails once the driver has long been unable to write to its workers, as with a full
// quota or in safe mode. They would otherwise wait for requests for ever.
func (c *workerPool) checkLinks() error {
	for _, m := range c.ranks {
		if m == nil || m.lost {
			continue
		}
		if since, err := m.link.Trouble(); err != nil && since > min(c.tuning.wait, troublePatience) {
			return fmt.Errorf("writing to worker %s in the scratch directory: %w", m.name, err)
		}
	}
	return nil
}

func (c *workerPool) close() error {
	present := !slices.ContainsFunc(c.ranks, func(m *remoteWorker) bool { return !m.alive() || m.busy != nil })
	c.cancel()
	c.listeners.Wait()
	if c.application == nil {
		return nil
	}
	return c.application.stop(present)
}
