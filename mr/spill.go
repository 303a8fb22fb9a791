package mr

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"sync/atomic"

	"kerf/hdfsio"
)

// A spillFile is an Arrow file with batches of one dataset. Nothing reads it before it is closed,
// and each batch is checked against its checksum.
type spillFile struct {
	fs     hdfsio.FS
	path   string
	blocks atomic.Int64 // still in use

	out    io.WriteCloser
	buffer *bufio.Writer
	writer *hdfsio.BatchWriter
}

func newSpillFile(files *scratch) (*spillFile, error) {
	fs, path, err := files.newPath("spill.arrow")
	if err != nil {
		return nil, err
	}
	out, err := fs.Create(path)
	if err != nil {
		return nil, fmt.Errorf("spilling: %w", err)
	}
	buffer := bufio.NewWriterSize(out, 64<<10)
	return &spillFile{fs: fs, path: path, out: out, buffer: buffer, writer: hdfsio.NewBatchWriter(buffer)}, nil
}

func (f *spillFile) write(batch any) (hdfsio.Extent, error) {
	extent, err := f.writer.Append(batch)
	if err != nil {
		return extent, fmt.Errorf("spilling to %s: %w", f.path, err)
	}
	f.blocks.Add(1)
	return extent, nil
}

func (f *spillFile) close() error {
	err := cmp.Or(f.writer.Close(), f.buffer.Flush(), f.out.Close())
	f.out, f.buffer, f.writer = nil, nil, nil
	if err != nil {
		return fmt.Errorf("spilling to %s: %w", f.path, err)
	}
	return nil
}

func (f *spillFile) read(extent hdfsio.Extent, into any) error {
	return hdfsio.ReadBatch(f.fs, f.path, extent, into)
}

// forget removes the file with its last block.
func (f *spillFile) forget() {
	if f.blocks.Add(-1) == 0 {
		_ = f.fs.Remove(f.path) // what stays goes with the scratch directory
	}
}

// spill moves a block that the task emits straight into the task's file for the dataset.
func (t *Task) spill(dataset uint64, added *block) (err error) {
	file := t.spills[dataset]
	if file == nil {
		if file, err = newSpillFile(t.store.scratch); err != nil {
			return err
		}
		if t.spills == nil {
			t.spills = map[uint64]*spillFile{}
		}
		t.spills[dataset] = file
	}
	added.extent, err = file.write(added.batch)
	added.batch, added.file = nil, file
	return err
}

// evictionSlack is the share of the budget freed beyond need, so that files are few and large.
const evictionSlack = 16

// evict makes room for bytes by moving datasets last used before a round to files, the stalest
// first. It needs the lock.
func (s *store) evict(bytes int64, before int) error {
	if bytes <= s.budget-s.used {
		return nil
	}
	var stale []*entry
	for _, e := range s.entries {
		if e.lastRound < before && len(e.partitions) > 0 {
			stale = append(stale, e)
		}
	}
	slices.SortFunc(stale, func(a, b *entry) int { return cmp.Compare(a.lastRound, b.lastRound) })
	for _, e := range stale {
		excess := s.used + bytes - s.budget
		if excess <= 0 {
			break
		}
		if err := s.writeOut(e.resident(excess + s.budget/evictionSlack)); err != nil {
			return err
		}
	}
	return nil
}

// resident returns blocks in memory that add up to bytes, or all of them.
func (e *entry) resident(bytes int64) (blocks []*block) {
	for _, partition := range e.partitions {
		for _, stored := range partition {
			if stored.batch != nil && bytes > 0 {
				blocks = append(blocks, stored)
				bytes -= stored.bytes
			}
		}
	}
	return blocks
}

// writeOut takes blocks out of memory, but only once every one of them is safe in a file.
func (s *store) writeOut(blocks []*block) error {
	unsaved := slices.DeleteFunc(slices.Clone(blocks), func(b *block) bool { return b.file != nil })
	if len(unsaved) > 0 {
		file, err := newSpillFile(s.scratch)
		if err != nil {
			return err
		}
		for i := 0; i < len(unsaved) && err == nil; i++ {
			unsaved[i].extent, err = file.write(unsaved[i].batch)
		}
		if err := cmp.Or(err, file.close()); err != nil {
			return err
		}
		for _, saved := range unsaved {
			saved.file = file
		}
	}
	for _, saved := range blocks {
		s.unload(saved)
	}
	return nil
}
