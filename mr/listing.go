package mr

import (
	"bytes"
	"cmp"
	"encoding/gob"
	"fmt"
	"slices"

	"kerf/hdfsio"
	"kerf/mr/internal/narrow"
	"kerf/mr/internal/scratch"
)

// A listing tells another process where blocks of one dataset are.
type listing struct {
	Dataset uint64
	Files   []string
	Blocks  []listed
	// Inline has the batches that are in no file, in order. A few small ones are not worth a file.
	Inline []byte
}

type listed struct {
	Task, Partition int
	File            int // from 1; 0 if inline
	Extent          hdfsio.Extent
	Bytes           int64
}

// A partitionBlock block is one with its place in a dataset.
type partitionBlock struct {
	task, partition int
	*block
}

// listBlocks makes blocks readable by others and says where they are. Those not yet in a file go
// to one, in the order in which the workers will read them, unless they are few enough for a message.
func listBlocks(dir *scratch.Dir, dataset uint64, blocks []partitionBlock, ranks int, t tuning) (listing, error) {
	if err := saveByRank(dir, blocks, ranks, t.inlineFor(ranks)); err != nil {
		return listing{}, err
	}
	list := listing{Dataset: dataset, Blocks: make([]listed, len(blocks))}
	numbers := map[*spillFile]int{}
	var inline bytes.Buffer
	encoder := gob.NewEncoder(&inline)
	for i, b := range blocks {
		switch {
		case b.file == nil:
			if err := encoder.Encode(narrow.Pack(b.batch)); err != nil {
				return listing{}, fmt.Errorf("%w: %T cannot travel: %w", errPanic, b.batch, err)
			}
		case numbers[b.file] == 0:
			list.Files = append(list.Files, b.file.name)
			numbers[b.file] = len(list.Files)
		}
		list.Blocks[i] = listed{b.task, b.partition, numbers[b.file], b.extent, b.bytes}
	}
	list.Inline = inline.Bytes()
	return list, nil
}

func saveByRank(dir *scratch.Dir, blocks []partitionBlock, ranks int, inlineBytes int64) error {
	blocks = slices.DeleteFunc(slices.Clone(blocks), func(b partitionBlock) bool { return b.file != nil })
	slices.SortStableFunc(blocks, func(a, b partitionBlock) int {
		return cmp.Or(a.partition%ranks-b.partition%ranks, a.partition-b.partition)
	})
	sorted := make([]*block, len(blocks))
	for i, b := range blocks {
		sorted[i] = b.block
		inlineBytes -= b.bytes
	}
	if inlineBytes >= 0 {
		return nil
	}
	return save(dir, sorted)
}

// receive turns a listing into blocks of this store. Inline batches count as loaded at once, and
// the next round evicts them if they do not fit.
func (s *store) receive(list listing, blank func() any, borrowed bool) ([]partitionBlock, error) {
	files := make([]*spillFile, len(list.Files))
	for i, name := range list.Files {
		files[i] = &spillFile{dir: s.scratch, name: name, borrowed: borrowed}
	}
	blocks := make([]partitionBlock, len(list.Blocks))
	decoder := gob.NewDecoder(bytes.NewReader(list.Inline))
	var loaded int64
	for i, entry := range list.Blocks {
		b := &block{bytes: entry.Bytes, extent: entry.Extent}
		if entry.File > 0 {
			b.file = files[entry.File-1]
			b.file.blocks.Add(1)
		} else {
			b.batch, loaded = blank(), loaded+b.bytes
			if err := narrow.Unpack(b.batch, decoder.Decode); err != nil {
				return nil, fmt.Errorf("decoding %T: %w", b.batch, err)
			}
		}
		blocks[i] = partitionBlock{entry.Task, entry.Partition, b}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.loaded += loaded
	return blocks, nil
}

// relist replaces a worker's view of a dataset, keeping the batches that it has in memory.
func (s *store) relist(dataset *entry, blocks []partitionBlock) {
	type address struct {
		file   string
		offset int64
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	held := map[address]any{}
	for old := range dataset.all {
		if old.file != nil && old.batch != nil {
			held[address{old.file.name, old.extent.Offset}] = old.batch
		}
		s.free(old)
	}
	clear(dataset.partitions)
	dataset.unlisted = nil
	for _, b := range blocks {
		if b.file != nil {
			if b.batch = held[address{b.file.name, b.extent.Offset}]; b.batch != nil {
				s.loaded += b.bytes
			}
		}
		dataset.partitions[b.partition] = append(dataset.partitions[b.partition], b.block)
	}
}

// writtenBytes returns the length of the listed blocks that are in files.
func (l listing) writtenBytes() (total int64) {
	for _, b := range l.Blocks {
		total += b.Extent.Length
	}
	return total
}
