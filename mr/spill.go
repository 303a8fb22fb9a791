package mr

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"path"
	"sync"
	"sync/atomic"

	"kerf/hdfsio"
	"kerf/mr/internal/narrow"
)

// A spillFile is an Arrow file with batches of one dataset, or a stretch of a log with some. Nothing
// reads it before it is complete, and each batch is checked against its checksum.
type spillFile struct {
	store      *store
	name       string
	start, end int64        // of a stretch; 0 in a file of its own
	blocks     atomic.Int64 // still in use
	borrowed   bool         // the driver's file, as a worker sees it

	out    io.WriteCloser
	buffer *bufio.Writer
	writer *hdfsio.BatchWriter

	mu      sync.Mutex
	fetched []byte // the stretch, while some of its batches are unread
	reads   int64
}

func (s *store) newSpillFile() (*spillFile, error) {
	fsys, parent, err := s.scratch.Open()
	if err != nil {
		return nil, err
	}
	f := &spillFile{store: s, name: s.scratch.NewName("spill.arrow")}
	if f.out, err = fsys.Create(path.Join(parent, f.name)); err != nil {
		return nil, f.explain(err)
	}
	f.buffer = bufio.NewWriterSize(f.out, 64<<10)
	f.writer = hdfsio.NewBatchWriter(f.buffer)
	return f, nil
}

// existingFile returns a file that is written already.
func (s *store) existingFile(name string, start, end int64) *spillFile {
	if end > 0 && !s.onWorker {
		s.log.Hold(name)
	}
	return &spillFile{store: s, name: name, start: start, end: end, borrowed: s.onWorker}
}

func (f *spillFile) add() { f.blocks.Add(1) }

func (f *spillFile) explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("writing a scratch file (see --scratch): %w", err)
}

// packed is false on a local disk, where a batch is read faster than it is unpacked.
func (f *spillFile) packed() bool { return f.store.scratch.Remote() }

func (f *spillFile) write(batch any) (hdfsio.Extent, error) {
	if f.packed() {
		batch = narrow.Pack(batch)
	}
	extent, err := f.writer.Append(batch)
	if err == nil {
		f.add()
	}
	return extent, f.explain(err)
}

func (f *spillFile) close() error {
	err := cmp.Or(f.writer.Close(), f.buffer.Flush(), f.out.Close())
	f.out, f.buffer, f.writer = nil, nil, nil
	if err != nil {
		f.store.scratch.Discard(f.name)
	}
	return f.explain(err)
}

func (f *spillFile) read(extent hdfsio.Extent, into any) error {
	if f.end > 0 {
		return f.readFromLog(extent, into)
	}
	read := func(batch any) error { return f.store.scratch.ReadBatch(f.name, extent, batch) }
	if f.packed() {
		return narrow.Unpack(into, read)
	}
	return read(into)
}

// forget removes the file with its last block.
func (f *spillFile) forget() {
	switch {
	case f.blocks.Add(-1) > 0 || f.borrowed:
	case f.end > 0:
		f.store.log.Release(f.name)
	default:
		f.store.scratch.Discard(f.name)
	}
}

// spill moves a block that the task emits straight into the task's file for the dataset.
func (t *Task) spill(dataset uint64, added *block) (err error) {
	file := t.spills[dataset]
	if file == nil {
		if file, err = t.store.newSpillFile(); err != nil {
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

// save writes blocks, in order, to one file. A failed write to HDFS cannot be continued, so each
// attempt has a file of its own.
func (s *store) save(blocks []*block) (err error) {
	for tries := 0; tries < maxAttempts && len(blocks) > 0; tries++ {
		if err = s.saveOnce(blocks); err == nil {
			break
		}
	}
	return err
}

func (s *store) saveOnce(blocks []*block) error {
	file, err := s.newSpillFile()
	if err != nil {
		return err
	}
	for i := 0; i < len(blocks) && err == nil; i++ {
		blocks[i].extent, err = file.write(blocks[i].contents())
	}
	if err := cmp.Or(err, file.close()); err != nil {
		return err
	}
	for _, saved := range blocks {
		saved.file = file
	}
	return nil
}
