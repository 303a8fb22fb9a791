package mr

import (
	"fmt"
	"sync"

	"kerf/hdfsio"
)

// A block is one batch: in memory, in a file, or both.
type block struct {
	batch  any // nil when only in the file
	bytes  int64
	file   *spillFile
	extent hdfsio.Extent
}

type partitionID struct {
	dataset   uint64
	partition int
}

type emission struct {
	to    partitionID
	block *block
}

// An entry is a dataset, or else a value that must stay in memory: a side, a cache or a reservation.
type entry struct {
	partitions [][]*block
	lastRound  int
	value      any
	bytes      int64
}

// store holds one process's data within its budget.
type store struct {
	scratch *scratch
	budget  int64

	mu      sync.Mutex
	entries map[uint64]*entry
	lastID  uint64
	round   int
	used    int64
}

func newStore(budget int64, files *scratch) *store {
	return &store{scratch: files, budget: budget, entries: map[uint64]*entry{}}
}

func (s *store) add(e *entry) uint64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lastID++
	s.entries[s.lastID], e.lastRound = e, s.round
	s.used += e.bytes
	return s.lastID
}

func (s *store) newDataset(partitions int) uint64 {
	return s.add(&entry{partitions: make([][]*block, partitions)})
}

func (s *store) hold(value any, bytes int64) uint64 { return s.add(&entry{value: value, bytes: bytes}) }

// find needs the lock. A handle used after Drop is a bug in the job.
func (s *store) find(id uint64) *entry {
	if s.entries[id] == nil {
		panic(fmt.Sprintf("mr: handle %d was dropped or never made", id))
	}
	return s.entries[id]
}

func (s *store) held(id uint64) any {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.find(id).value
}

func (s *store) blocks(of partitionID) []*block {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.find(of.dataset).partitions[of.partition]
}

// beginRound marks what the round uses, and makes room if the sides have grown.
func (s *store) beginRound(handles []uint64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.round++
	for _, id := range handles {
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
	if err := s.evict(bytes, s.round); err != nil || bytes > s.budget-s.used {
		return false, err
	}
	s.used += bytes
	return true, nil
}

// load returns a block's batch, and keeps one read from a file if there is room.
func (s *store) load(stored *block, blank func() any) (any, error) {
	s.mu.Lock()
	batch := stored.batch
	s.mu.Unlock()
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

func (s *store) publish(emitted []emission) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, e := range emitted {
		partitions := s.find(e.to.dataset).partitions
		partitions[e.to.partition] = append(partitions[e.to.partition], e.block)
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
		partitions := s.find(id.dataset).partitions
		s.free(partitions[id.partition]...)
		partitions[id.partition] = nil
	}
}

func (s *store) drop(id uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if dropped := s.entries[id]; dropped != nil {
		for _, partition := range dropped.partitions {
			s.free(partition...)
		}
		s.used -= dropped.bytes
		delete(s.entries, id)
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
	if stored.batch != nil {
		stored.batch = nil
		s.used -= stored.bytes
	}
}
