package mr

import (
	"sync"

	"github.com/zeebo/xxh3"
)

// A column is the log of its patches, which are its entry's only partition, and this process's
// replicas of it. The log is in files before a worker hears of it, so any worker can rebuild any
// range, and a lost one takes nothing with it.
type column struct {
	length int
	width  int64
	array  array

	mu     sync.Mutex
	whole  *replica
	ranges map[[2]int]*replica // only while there is no whole

	// unlogged says that the driver has changed the whole in place. The log is then empty, and is
	// written anew from the whole, as the next epoch, when that is evicted or a worker needs it.
	unlogged bool
	epoch    int
	// A side's whole is the caller's. Only its digest tells that it has changed.
	side   bool
	digest xxh3.Uint128
}

// A replica has the values of [from, to) as so many patches of the log have left them.
type replica struct {
	values   any
	from, to int
	applied  int
}

// A view is some of a replica's values, by their places in it.
type view struct {
	values   any
	from, to int
}

func (c *column) bytes() int64 { return c.width * int64(c.length) }

// replicate returns the values of [from, to), brought up to date.
func (s *store) replicate(e *entry, from, to int, whole bool) (view, error) {
	c := e.column
	c.mu.Lock()
	defer c.mu.Unlock()
	r := c.whole
	if r == nil && !whole {
		r = c.ranges[[2]int{from, to}]
	}
	if r == nil {
		if whole {
			s.mu.Lock()
			s.dropReplicas(e)
			s.mu.Unlock()
		}
		if err := s.pin(e, c.width*int64(to-from)); err != nil {
			return view{}, err
		}
		r = &replica{values: c.array.make(to - from), from: from, to: to}
		switch {
		case whole:
			c.whole = r
		case c.ranges == nil:
			c.ranges = map[[2]int]*replica{{from, to}: r}
		default:
			c.ranges[[2]int{from, to}] = r
		}
	}
	return view{r.values, from - r.from, to - r.from}, s.catchUp(e, r)
}

func (s *store) catchUp(e *entry, r *replica) error {
	for log := e.partitions[0]; r.applied < len(log); r.applied++ {
		next := log[r.applied]
		from, to := max(next.from, r.from), min(next.to, r.to)
		if from >= to {
			continue
		}
		load := s.load
		if from == next.from && to == next.to {
			load = s.loadOnce // no other replica will want it
		}
		batch, err := load(next, e.blank)
		if err != nil {
			return err
		}
		e.column.array.apply(r, batch, from, to)
	}
	return nil
}

// pin makes room for a new replica. Replicas are read all the time, so any batch makes way.
func (s *store) pin(e *entry, bytes int64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	e.bytes, s.pinned = e.bytes+bytes, s.pinned+bytes
	err := s.evict(0, s.round+1)
	if err != nil {
		e.bytes, s.pinned = e.bytes-bytes, s.pinned-bytes
	}
	return err
}

// dropReplicas needs the store's lock, and a log that is complete.
func (s *store) dropReplicas(e *entry) {
	s.pinned -= e.bytes
	e.bytes, e.column.whole, e.column.ranges = 0, nil, nil
}

// leastSharedApply is the bytes of patches that repay applying them on several threads.
const leastSharedApply = 128 << 10

// applyInPlace makes a round's patches to the driver's whole replica. Each thread takes a range of
// it and all the patches in order, so the last change to a value wins.
func (e *localEngine) applyInPlace(target *entry, patches []*block) error {
	c, data := target.column, e.store
	if _, err := data.replicate(target, 0, c.length, true); err != nil {
		return err
	}
	var bytes int64
	for _, p := range patches {
		bytes += p.bytes
	}
	threads := int(max(1, min(int64(e.slots), bytes/leastSharedApply)))
	e.threads.each(threads, func(i int) {
		for _, p := range patches {
			if from, to := max(p.from, c.length*i/threads), min(p.to, c.length*(i+1)/threads); from < to {
				c.array.apply(c.whole, p.batch, from, to)
			}
		}
	})
	data.mu.Lock()
	defer data.mu.Unlock()
	data.free(patches...)
	data.forgetLog(target)
	return nil
}

// forgetLog needs the store's lock.
func (s *store) forgetLog(e *entry) {
	s.free(e.partitions[0]...)
	e.partitions[0], e.column.whole.applied, e.column.unlogged = nil, 0, true
}

// snapshotValues is the length of a snapshot's patches, and so the least that an owner reads of one.
const snapshotValues = 1 << 17

// snapshot makes the log complete again. write must put the blocks in a file. It needs the store's lock.
func (s *store) snapshot(e *entry, write func([]*block) error) error {
	c := e.column
	if !c.unlogged {
		return nil
	}
	var log []*block
	for from := 0; from < c.length; from += snapshotValues {
		to := min(from+snapshotValues, c.length)
		log = append(log, &block{batch: c.array.dense(c.whole, from, to), bytes: c.width * int64(to-from), from: from, to: to})
	}
	if err := write(log); err != nil {
		return err
	}
	for _, written := range log {
		written.batch = nil
	}
	e.partitions[0], c.whole.applied, c.unlogged, c.epoch = log, len(log), false, c.epoch+1
	return nil
}

// prepareToShip makes a column's log say all that the driver knows of it.
func (s *store) prepareToShip(e *entry, write func([]*block) error) error {
	c := e.column
	if c.side {
		if err := s.catchUp(e, c.whole); err != nil {
			return err
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if c.side {
		if digest := xxh3.Hash128(c.array.raw(c.whole)); digest != c.digest {
			c.digest = digest
			s.forgetLog(e)
		}
	}
	return s.snapshot(e, write)
}
