package mr

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"kerf/hdfsio"
	"kerf/mr/internal/exchange"
	"kerf/mr/internal/scratch"
)

// A block is one batch: in memory, in a file, or both.
type block struct {
	batch any // nil when only in the file
	bytes int64
	// packed stands in for batch in a dataset that has outgrown the memory. packedBytes is its size, once known.
	packed      *packedBatch
	packedBytes int64
	file        *spillFile
	extent      hdfsio.Extent
	// A patch changes a column within [from, to).
	from, to int
}

// contents returns the batch if it is in memory in any form, and else nil.
func (b *block) contents() any {
	if b.packed != nil {
		return b.packed.unpack()
	}
	return b.batch
}

// held returns the bytes that the block takes in memory.
func (b *block) held() int64 {
	switch {
	case b.packed != nil:
		return b.packedBytes
	case b.batch != nil:
		return b.bytes
	default:
		return 0
	}
}

type partitionID struct {
	dataset   uint64
	partition int
}

type emission struct {
	to    partitionID
	block *block
}

// An entry is a dataset, a column or a reservation.
type entry struct {
	partitions [][]*block
	unlisted   []*block       // what a worker emitted and expects to read, until the driver lists it
	cached     map[int]*block // by partition: batches that only this worker knows of
	blank      func() any     // a new batch; nil in a reservation
	changes    int            // to partitions
	lastRound  int
	outgrown   bool // a scan has found no room for a batch

	column *column
	bytes  int64 // of a reservation, or of a column's replicas
}

// all yields a dataset's blocks.
func (e *entry) all(yield func(*block) bool) {
	for _, partition := range append(slices.Clip(e.partitions), e.unlisted) {
		for _, stored := range partition {
			if !yield(stored) {
				return
			}
		}
	}
}

// store holds one process's data within its budget.
type store struct {
	scratch  *scratch.Dir
	log      *exchange.Log
	budget   int64
	threads  int  // that the process may keep busy
	onWorker bool // a worker's store, whose shared files are the driver's to remove

	fetched      sync.Map // the stretches of logs that are in memory
	fetchedBytes atomic.Int64

	mu      sync.Mutex
	entries map[uint64]*entry
	lastID  uint64
	round   int
	pinned  int64 // bytes of reservations and replicas
	loaded  int64 // bytes of the blocks in memory
	emptied int   // the round in which no stale block was left to evict
}

func newStore(budget int64, files *scratch.Dir) *store {
	return &store{scratch: files, log: exchange.New(files), budget: budget, entries: map[uint64]*entry{}, emptied: -1}
}

func (s *store) add(e *entry) uint64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lastID++
	s.put(s.lastID, e)
	return s.lastID
}

// put needs the lock.
func (s *store) put(id uint64, e *entry) {
	s.entries[id], e.lastRound = e, s.round
	s.pinned += e.bytes
}

// lookup returns nil for an entry that was dropped.
func (s *store) lookup(id uint64) *entry {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.entries[id]
}

// leastShare of the budget is for batches even if the replicas take all of it. Otherwise each of the
// thousands of tiny rounds on small levels would go through files.
const leastShare = 8

// room returns how many more bytes of batches fit. It needs the lock.
func (s *store) room() int64 { return max(s.budget-s.pinned, s.budget/leastShare) - s.loaded }

// find needs the lock. A handle used after Drop is a bug in the job.
func (s *store) find(id uint64) *entry {
	if s.entries[id] == nil {
		panic(fmt.Sprintf("mr: handle %d was dropped or never made", id))
	}
	return s.entries[id]
}

// use returns an entry, and keeps it from being evicted before the next round.
func (s *store) use(id uint64) *entry {
	s.mu.Lock()
	defer s.mu.Unlock()
	e := s.find(id)
	e.lastRound = s.round
	return e
}

func (s *store) blocks(of partitionID) []*block {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.find(of.dataset).partitions[of.partition]
}

// beginRound marks what the round uses, and makes room if it is short.
func (s *store) beginRound(handles map[uint64]handle) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.round++
	for id := range handles {
		if used := s.entries[id]; used != nil {
			used.lastRound = s.round
		}
	}
	return s.evict(0, s.round+1)
}

// admit charges bytes to the budget if they fit. Datasets of the current round are never evicted
// for each other: a scan that is larger than memory would then miss every time.
func (s *store) admit(bytes int64) (bool, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if bytes > s.room() && s.emptied != s.round {
		if err := s.evict(bytes, s.round); err != nil {
			return false, err
		}
	}
	if bytes > s.room() {
		s.emptied = s.round
		return false, nil
	}
	s.loaded += bytes
	return true, nil
}

// load returns a block's batch, and keeps one read from a file if there is room.
func (s *store) load(stored *block, blank func() any) (any, error) {
	s.mu.Lock()
	found := block{batch: stored.batch, packed: stored.packed}
	s.mu.Unlock()
	batch := found.contents()
	if batch != nil {
		return batch, nil
	}
	batch = blank()
	if err := stored.file.read(stored.extent, batch); err != nil {
		return nil, err
	}
	fits, err := s.admit(stored.bytes)
	if fits {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.unload(stored) // another task may have loaded it meanwhile
		stored.batch = batch
	}
	return batch, err
}

// loadOnce is load for a batch that will not be needed again soon.
func (s *store) loadOnce(stored *block, blank func() any) (any, error) {
	s.mu.Lock()
	batch := stored.contents()
	if stored.file != nil {
		s.unload(stored)
	}
	s.mu.Unlock()
	if batch != nil {
		return batch, nil
	}
	batch = blank()
	return batch, stored.file.read(stored.extent, batch)
}

// charge counts a batch that stays in memory whether it fits or not.
func (s *store) charge(bytes int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.loaded += bytes
}

func (s *store) publish(emitted []emission) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, e := range emitted {
		dataset := s.find(e.to.dataset)
		dataset.partitions[e.to.partition] = append(dataset.partitions[e.to.partition], e.block)
		dataset.changes++
	}
}

func (s *store) discard(emitted []emission) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, e := range emitted {
		s.free(e.block)
	}
}

func (s *store) release(drained []partitionID) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, id := range drained {
		dataset := s.find(id.dataset)
		s.free(dataset.partitions[id.partition]...)
		s.uncache(dataset, id.partition)
		dataset.partitions[id.partition] = nil
		dataset.changes++
	}
}

func (s *store) drop(id uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if dropped := s.entries[id]; dropped != nil {
		for stored := range dropped.all {
			s.free(stored)
		}
		for partition := range dropped.cached {
			s.uncache(dropped, partition)
		}
		s.pinned -= dropped.bytes
		delete(s.entries, id)
	}
}

// clear drops every entry. No task may be running.
func (s *store) clear() {
	for id := range s.entries {
		s.drop(id)
	}
}

func (s *store) free(blocks ...*block) {
	for _, freed := range blocks {
		s.unload(freed)
		if freed.file != nil {
			freed.file.forget()
		}
	}
}

func (s *store) unload(stored *block) {
	s.loaded -= stored.held()
	stored.batch, stored.packed = nil, nil
}
