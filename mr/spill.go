package mr

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"path"
	"slices"
	"sync/atomic"

	"kerf/hdfsio"
	"kerf/mr/internal/narrow"
	"kerf/mr/internal/scratch"
)

// A spillFile is an Arrow file with batches of one dataset. Nothing reads it before it is closed,
// and each batch is checked against its checksum.
type spillFile struct {
	dir      *scratch.Dir
	name     string
	blocks   atomic.Int64 // still in use
	borrowed bool         // the driver's file, as a worker sees it

	out    io.WriteCloser
	buffer *bufio.Writer
	writer *hdfsio.BatchWriter
}

func newSpillFile(dir *scratch.Dir) (*spillFile, error) {
	fsys, parent, err := dir.Open()
	if err != nil {
		return nil, err
	}
	f := &spillFile{dir: dir, name: dir.NewName("spill.arrow")}
	if f.out, err = fsys.Create(path.Join(parent, f.name)); err != nil {
		return nil, f.explain(err)
	}
	f.buffer = bufio.NewWriterSize(f.out, 64<<10)
	f.writer = hdfsio.NewBatchWriter(f.buffer)
	return f, nil
}

func (f *spillFile) explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("writing a scratch file (see --scratch): %w", err)
}

// packed is false on a local disk, where a batch is read faster than it is unpacked.
func (f *spillFile) packed() bool { return onHDFS(f.dir.Location()) }

func (f *spillFile) write(batch any) (hdfsio.Extent, error) {
	if f.packed() {
		batch = narrow.Pack(batch)
	}
	extent, err := f.writer.Append(batch)
	if err == nil {
		f.blocks.Add(1)
	}
	return extent, f.explain(err)
}

func (f *spillFile) close() error {
	err := cmp.Or(f.writer.Close(), f.buffer.Flush(), f.out.Close())
	f.out, f.buffer, f.writer = nil, nil, nil
	if err != nil {
		f.dir.Discard(f.name)
	}
	return f.explain(err)
}

func (f *spillFile) read(extent hdfsio.Extent, into any) error {
	read := func(batch any) error { return f.dir.ReadBatch(f.name, extent, batch) }
	if f.packed() {
		return narrow.Unpack(into, read)
	}
	return read(into)
}

// forget removes the file with its last block.
func (f *spillFile) forget() {
	if f.blocks.Add(-1) == 0 && !f.borrowed {
		f.dir.Discard(f.name)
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
// first. Blocks leave memory only once they are safe in a file. It needs the lock.
func (s *store) evict(bytes int64, before int) error {
	if bytes <= s.room() {
		return nil
	}
	var stale []*entry
	for _, e := range s.entries {
		if e.lastRound < before && e.blank != nil {
			stale = append(stale, e)
		}
	}
	slices.SortFunc(stale, func(a, b *entry) int { return cmp.Compare(a.lastRound, b.lastRound) })
	for _, e := range stale {
		excess := bytes - s.room()
		if excess <= 0 {
			break
		}
		leaving := e.resident(excess + s.budget/evictionSlack)
		if err := save(s.scratch, unsaved(leaving)); err != nil {
			return err
		}
		for _, saved := range leaving {
			s.unload(saved)
		}
	}
	return nil
}

// resident returns blocks in memory that add up to bytes, or all of them.
func (e *entry) resident(bytes int64) (blocks []*block) {
	for stored := range e.all {
		if bytes <= 0 {
			break
		}
		if stored.batch != nil {
			blocks = append(blocks, stored)
			bytes -= stored.bytes
		}
	}
	return blocks
}

func unsaved(blocks []*block) []*block {
	return slices.DeleteFunc(slices.Clone(blocks), func(b *block) bool { return b.file != nil })
}

// save writes blocks, in order, to one file. A failed write to HDFS cannot be continued, so each
// attempt has a file of its own.
func save(dir *scratch.Dir, blocks []*block) (err error) {
	for tries := 0; tries < maxAttempts && len(blocks) > 0; tries++ {
		if err = saveOnce(dir, blocks); err == nil {
			break
		}
	}
	return err
}

func saveOnce(dir *scratch.Dir, blocks []*block) error {
	file, err := newSpillFile(dir)
	if err != nil {
		return err
	}
	for i := 0; i < len(blocks) && err == nil; i++ {
		blocks[i].extent, err = file.write(blocks[i].batch)
	}
	if err := cmp.Or(err, file.close()); err != nil {
		return err
	}
	for _, saved := range blocks {
		saved.file = file
	}
	return nil
}
