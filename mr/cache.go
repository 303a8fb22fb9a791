package mr

import "kerf/hdfsio"

// Cache offers this worker a partition's only batch instead of emitting it, which spares writing it to
// a file. Nothing else learns of the batch, so a task that does not find it with [Dataset.Cached] must
// be able to make it again. It reports false, and the task should emit the batch, if the memory is
// short or if emitting costs nothing, as on the local engine.
func (d Dataset[B]) Cache(t *Task, partition int, batch *B) (bool, error) {
	s, added := t.store, &block{batch: batch, bytes: hdfsio.BatchBytes(batch)}
	if !s.onWorker {
		return false, nil
	}
	if fits, err := s.admit(added.bytes); !fits {
		return false, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	e := s.find(d.ID)
	if s.uncache(e, partition); e.cached == nil {
		e.cached = map[int]*block{}
	}
	e.cached[partition] = added
	return true, nil
}

// Cached returns the batch that an earlier task of this worker gave to [Dataset.Cache], or nil.
func (d Dataset[B]) Cached(t *Task, partition int) *B {
	t.store.mu.Lock()
	defer t.store.mu.Unlock()
	if held := t.store.find(d.ID).cached[partition]; held != nil {
		return held.batch.(*B)
	}
	return nil
}

// Unload frees the memory of those batches of a partition that are also in files. It is for a
// partition that will seldom be read again, but cannot be drained.
func (d Dataset[B]) Unload(t *Task, partition int) {
	t.store.mu.Lock()
	defer t.store.mu.Unlock()
	for _, stored := range t.store.find(d.ID).partitions[partition] {
		if stored.file != nil {
			t.store.unload(stored)
		}
	}
}

// uncache needs the lock.
func (s *store) uncache(e *entry, partition int) {
	if held := e.cached[partition]; held != nil {
		s.unload(held)
		delete(e.cached, partition)
	}
}
