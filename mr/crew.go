package mr

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"
)

const troublePatience = time.Minute

// A crew is the driver's account of its workers. Task i belongs to seat i modulo the seats, and so
// does partition i of every dataset: that keeps shards where they are.
type crew struct {
	engine *clusterEngine
	tuning tuning
	fleet  fleet
	seats  []*member // nil where none has come
	news   chan any
	gone   error // why no more will come

	ctx       context.Context // of the listeners
	cancel    context.CancelFunc
	listeners sync.WaitGroup
}

// A member is one worker.
type member struct {
	name   string
	link   link
	holds  map[uint64]int // the version of each handle in its store
	busy   *dispatch      // the round of its order, which may be over
	owes   []int          // the tasks of that order
	lost   bool           // for good
	silent bool           // for now
}

func (m *member) alive() bool { return m != nil && !m.lost && !m.silent }

// A letter is a member's report, or else the end of its link.
type letter struct {
	from   *member
	report report
	bytes  int
	err    error
}

func newCrew(e *clusterEngine) *crew {
	c := &crew{engine: e, tuning: e.cluster.tuning, seats: make([]*member, e.rt.options.Workers), news: make(chan any)}
	c.ctx, c.cancel = context.WithCancel(context.Background())
	return c
}

// hire starts the workers and waits for all of them, or for as many as come close together.
func (c *crew) hire(ctx context.Context) error {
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
	c.fleet, c.gone = c.engine.cluster.launch(c.ctx, hiring{rt.store.scratch, len(c.seats), rt.options.Memory, c.news})
	for count, latest := 0, started; count < len(c.seats) && (count == 0 || time.Since(latest) < c.tuning.muster); {
		if err := c.await(ctx, latest); err != nil {
			return err
		}
		if now := len(c.living()); now != count {
			count, latest = now, time.Now()
		}
	}
	c.engine.stats.Startup = time.Since(started)
	rt.notice("%d of %d workers are up after %.1f s", len(c.living()), len(c.seats), time.Since(started).Seconds())
	return nil
}

func (c *crew) living() []*member {
	return slices.DeleteFunc(slices.Clone(c.seats), func(m *member) bool { return !m.alive() })
}

// await handles the next piece of news, or returns after a moment without. It fails if there has
// been no worker since the time given and none can be expected.
func (c *crew) await(ctx context.Context, mannedAt time.Time) error {
	if len(c.living()) == 0 {
		if c.gone != nil {
			return c.gone
		}
		if time.Since(mannedAt) > c.tuning.wait {
			return fmt.Errorf("%w came within %v (see --wait): %s", errNoWorkers, c.tuning.wait, c.fleet.state())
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
func (c *crew) catchUp() {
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

func (c *crew) handle(item any) {
	switch item := item.(type) {
	case string:
		c.engine.rt.notice("%s", item)
	case submission:
		c.engine.stats.Application = item.application
	case arrival:
		c.seat(item)
	case departure:
		c.gone = item.cause // those that are here may live on, if only the job's client has died
	case letter:
		c.read(item)
	}
}

func (c *crew) seat(a arrival) {
	if earlier := c.seats[a.seat]; earlier != nil {
		c.engine.rt.notice("worker %s replaces %s", a.name, earlier.name)
		c.lose(earlier)
	}
	m := &member{name: a.name, link: a.link, holds: map[uint64]int{}}
	c.seats[a.seat] = m
	terms, _ := encode(charter{Seats: len(c.seats), Memory: c.engine.rt.options.Memory, Build: buildSignature()})
	m.link.Send(terms)
	c.listeners.Go(func() { c.listen(m) })
}

func (c *crew) listen(m *member) {
	defer m.link.Close()
	for {
		message, err := m.link.Receive(c.ctx)
		next := letter{from: m, bytes: len(message), err: err}
		if err == nil {
			next.err = decode(message, &next.report)
		}
		if !announce(c.ctx, c.news, next) || next.err != nil {
			return
		}
	}
}

// announce reports whether the crew was still there to take the news.
func announce(ctx context.Context, news chan<- any, item any) bool {
	select {
	case news <- item:
		return true
	case <-ctx.Done():
		return false
	}
}

func (c *crew) read(l letter) {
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

func (c *crew) lose(m *member) {
	if m != nil && !m.lost {
		m.lost = true
		m.link.Close()
	}
}

// listenForSilence sets aside the workers that give no sign of life, until they do again.
func (c *crew) listenForSilence() {
	for _, m := range c.seats {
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
// quota or in safe mode. They would otherwise wait for orders for ever.
func (c *crew) checkLinks() error {
	for _, m := range c.seats {
		if m == nil || m.lost {
			continue
		}
		if since, err := m.link.Trouble(); err != nil && since > min(c.tuning.wait, troublePatience) {
			return fmt.Errorf("writing to worker %s in the scratch directory: %w", m.name, err)
		}
	}
	return nil
}

func (c *crew) dismiss() error {
	present := !slices.ContainsFunc(c.seats, func(m *member) bool { return !m.alive() || m.busy != nil })
	c.cancel()
	c.listeners.Wait()
	if c.fleet == nil {
		return nil
	}
	return c.fleet.stop(present)
}
