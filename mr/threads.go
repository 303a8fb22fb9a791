package mr

import (
	"runtime"
	"sync/atomic"
	"time"
)

// linger is how long a goroutine polls before it gives its thread up. Waking a thread takes about as
// long as many a round, and the next round is seldom further off than this.
const linger = 300 * time.Microsecond

// A threadPool is the goroutines that help the driver through its rounds.
type threadPool struct {
	call atomic.Pointer[call]
	idle atomic.Int64 // goroutines that are polling
}

// A call for help is one round's work. Each who joins calls work, which returns when no task is left to start.
type call struct {
	work   func()
	places atomic.Int64
	busy   atomic.Int64 // who is at work, the driver included; once zero it stays so
	done   chan struct{}
}

// share calls work on the caller's goroutine and on up to so many more, and waits for them all.
func (c *threadPool) share(more int, work func()) {
	if more <= 0 {
		work()
		return
	}
	s := &call{work: work, done: make(chan struct{})}
	s.places.Store(int64(more))
	s.busy.Store(1)
	c.call.Store(s)
	for range int64(more) - c.idle.Load() {
		go c.help(s)
	}
	s.serve()
	if !poll(func() bool { return s.busy.Load() == 0 }) {
		<-s.done
	}
	c.call.Store(nil)
}

// each calls work with each number below count, on as many threads.
func (c *threadPool) each(count int, work func(int)) {
	var next atomic.Int64
	c.share(count-1, func() {
		for i := int(next.Add(1)) - 1; i < count; i = int(next.Add(1)) - 1 {
			work(i)
		}
	})
}

func (c *threadPool) help(s *call) {
	for s != nil {
		if s.join() {
			s.serve()
		}
		last := s
		c.idle.Add(1)
		poll(func() bool { s = c.call.Load(); return s != nil && s != last })
		// A driver that counted this helper as idle has already published its call.
		c.idle.Add(-1)
		if s = c.call.Load(); s == last {
			return
		}
	}
}

func (s *call) join() bool {
	if s.places.Add(-1) < 0 {
		return false
	}
	for busy := s.busy.Load(); busy > 0; busy = s.busy.Load() {
		if s.busy.CompareAndSwap(busy, busy+1) {
			return true
		}
	}
	return false
}

func (s *call) serve() {
	s.work()
	if s.busy.Add(-1) == 0 {
		close(s.done)
	}
}

// poll reports whether ready comes true within linger.
func poll(ready func() bool) bool {
	const triesPerYield = 2000
	for started := time.Now(); time.Since(started) < linger; runtime.Gosched() {
		for range triesPerYield {
			if ready() {
				return true
			}
		}
	}
	return false
}
