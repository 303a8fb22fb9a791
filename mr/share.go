package mr

import (
	"bytes"
	"cmp"
	"fmt"
	"path"
	"slices"

	"kerf/hdfsio"
	"kerf/mr/internal/exchange"
	"kerf/mr/internal/narrow"
)

const (
	// stretchBytes is about the most of a log that is read at once.
	stretchBytes = 1 << 20
	// mostFetched bounds the stretches that are kept for batches not yet asked for.
	mostFetched = 32 << 20
)

// rankOf returns the worker of one of so many tasks or partitions. Each has a consecutive run of
// them, so that it needs few of the others' values if the vertices' order follows the graph's shape.
func rankOf(index, count, workers int) int { return ((index+1)*workers - 1) / count }

// share makes a dataset's blocks readable by other processes, with those for one worker together.
// They go to this process's log if they come to at most logBytes, and else to a file of their own.
func (s *store) share(blocks []partitionBlock, partitions, workers int, logBytes int64) error {
	blocks = slices.DeleteFunc(slices.Clone(blocks), func(b partitionBlock) bool { return b.file != nil })
	if len(blocks) == 0 {
		return nil
	}
	slices.SortStableFunc(blocks, func(a, b partitionBlock) int { return cmp.Compare(a.partition, b.partition) })
	sorted := make([]*block, len(blocks))
	for i, b := range blocks {
		sorted[i] = b.block
		logBytes -= b.bytes + batchOverhead
	}
	if logBytes < 0 {
		return s.save(sorted)
	}
	span, err := s.appendToLog(sorted)
	if err != nil {
		return err
	}
	var stretch *spillFile
	for i, b := range blocks {
		b.extent.Offset += span.Start
		if i == 0 || stretch.end-stretch.start > stretchBytes ||
			rankOf(b.partition, partitions, workers) != rankOf(blocks[i-1].partition, partitions, workers) {
			stretch = s.existingFile(span.File, b.extent.Offset, b.extent.Offset+b.extent.Length)
		}
		b.file, stretch.end = stretch, b.extent.Offset+b.extent.Length
		stretch.add()
	}
	return nil
}

// batchOverhead is more than Arrow adds to a batch.
const batchOverhead = 1 << 10

// appendToLog writes blocks as one Arrow file within the log.
func (s *store) appendToLog(blocks []*block) (_ exchange.Span, err error) {
	var data bytes.Buffer
	writer := hdfsio.NewBatchWriter(&data)
	for i := 0; i < len(blocks) && err == nil; i++ {
		blocks[i].extent, err = writer.Append(narrow.Pack(blocks[i].contents()))
	}
	if err := cmp.Or(err, writer.Close()); err != nil {
		return exchange.Span{}, fmt.Errorf("%w: %T cannot travel: %w", errPanic, blocks[0].batch, err)
	}
	return s.log.Append(data.Bytes())
}

// readFromLog reads a batch from a stretch of a log.
func (f *spillFile) readFromLog(extent hdfsio.Extent, into any) error {
	data, err := f.fetch(extent)
	if err != nil {
		return err
	}
	err = narrow.Unpack(into, func(batch any) error {
		if batch == into {
			data = bytes.Clone(data) // or the batch would keep all of the stretch alive
		}
		return hdfsio.DecodeBatch(data, extent, batch)
	})
	if err != nil {
		return fmt.Errorf("%s at byte %d: %w", path.Join(f.store.scratch.Location(), f.name), extent.Offset, err)
	}
	return nil
}

// fetch reads all of the stretch with its first batch, since the others are wanted next.
func (f *spillFile) fetch(extent hdfsio.Extent) (data []byte, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	s, first := f.store, f.reads == 0
	f.reads++
	if first && f.blocks.Load() > 1 && s.fetchedBytes.Load() < min(mostFetched, s.budget/leastShare) {
		if f.fetched, err = s.log.Read(exchange.Span{File: f.name, Start: f.start, End: f.end}); err != nil {
			f.fetched = nil
			return nil, err
		}
		s.fetchedBytes.Add(f.end - f.start)
		s.fetched.Store(f, nil)
	}
	if f.fetched == nil {
		return s.log.Read(exchange.Span{File: f.name, Start: extent.Offset, End: extent.Offset + extent.Length})
	}
	data = f.fetched[extent.Offset-f.start:][:extent.Length]
	if f.reads >= f.blocks.Load() {
		f.dropFetched()
	}
	return data, nil
}

func (f *spillFile) dropFetched() {
	f.store.fetchedBytes.Add(-int64(len(f.fetched)))
	f.store.fetched.Delete(f)
	f.fetched = nil
}

// endRound lets go of what was kept open or read ahead. No task may be running.
func (s *store) endRound() {
	s.scratch.Rest()
	if s.fetchedBytes.Load() > 0 {
		for file := range s.fetched.Range {
			file.(*spillFile).dropFetched()
		}
	}
}
