package mr

import (
	"reflect"

	"kerf/hdfsio"
	"kerf/mr/internal/narrow"
)

// Scan is [Dataset.Each] for a dataset that is read again and again. visit must keep nothing of a
// batch, since one that does not stay in memory is read into the same buffer as the next.
// Once the dataset has outgrown the memory, its batches are kept there packed.
func (d Dataset[B]) Scan(t *Task, partition int, visit func(batch *B) error) error {
	t.noteRead(d.ID)
	pool := bufferPool(reflect.TypeFor[scanBuffer[B]]())
	b, _ := pool.Get().(*scanBuffer[B])
	if b == nil {
		b = new(scanBuffer[B])
	}
	defer pool.Put(b)
	for _, stored := range t.store.blocks(partitionID{d.ID, partition}) {
		batch, err := b.load(t.store, t.store.lookup(d.ID), stored)
		if err == nil {
			err = visit(batch)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// A scanBuffer has room for one batch that is unpacked, and for one that is read.
type scanBuffer[B any] struct {
	unpacked B
	file     []byte
}

func (b *scanBuffer[B]) load(s *store, of *entry, stored *block) (*B, error) {
	s.mu.Lock()
	held, packed, outgrown := stored.batch, stored.packed, of.outgrown
	s.mu.Unlock()
	if packed != nil {
		narrow.Restore(&b.unpacked, packed.columns)
		return &b.unpacked, nil
	}
	if held == nil && !outgrown {
		loaded, err := s.load(stored, of.blank)
		s.mu.Lock()
		defer s.mu.Unlock()
		of.outgrown = of.outgrown || stored.batch == nil
		batch, _ := loaded.(*B)
		return batch, err
	}
	batch, inMemory := held.(*B)
	if !inMemory {
		var err error
		if batch, err = b.read(stored); err != nil {
			return nil, err
		}
	}
	if outgrown {
		s.keepPacked(stored, batch, of.blank)
	}
	return batch, nil
}

func (b *scanBuffer[B]) read(stored *block) (*B, error) {
	if f := stored.file; f.end > 0 || f.packed() {
		return &b.unpacked, f.read(stored.extent, &b.unpacked)
	}
	batch := new(B)
	return batch, stored.file.store.scratch.ReadLocalBatch(stored.file.name, stored.extent, &b.file, batch)
}

// A packedBatch is the narrow counterpart of a batch.
type packedBatch struct {
	columns any
	blank   func() any
}

func (p *packedBatch) unpack() any {
	batch := p.blank()
	narrow.Restore(batch, p.columns)
	return batch
}

// Packing must leave at most so many per cent of a batch. A local file is read about as fast as a batch
// is unpacked, so there it must save more.
const mostPackedLocally, mostPackedRemotely = 60, 90

// keepPacked holds a batch of the block in memory, packed, if that saves enough and there is room.
func (s *store) keepPacked(stored *block, batch any, blank func() any) {
	most := stored.bytes * mostPackedLocally / 100
	if s.scratch.Remote() {
		most = stored.bytes * mostPackedRemotely / 100
	}
	s.mu.Lock()
	known, hasRoom := stored.packedBytes, stored.batch != nil || stored.packedBytes <= s.room()
	s.mu.Unlock()
	if known > most || !hasRoom {
		return
	}
	columns := narrow.Pack(batch)
	bytes := hdfsio.BatchBytes(columns)
	s.mu.Lock()
	defer s.mu.Unlock()
	stored.packedBytes = bytes
	if columns != batch && bytes <= most && stored.packed == nil && (stored.batch != nil || bytes <= s.room()) {
		s.unload(stored)
		stored.packed, s.loaded = &packedBatch{columns, blank}, s.loaded+bytes
	}
}
