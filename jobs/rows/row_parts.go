package rows

import (
	"encoding/binary"
	"iter"
	"slices"

	"kerf/mr"
)

// rowParts is a batch of pairs of a row and one of its parts, in the order of the rows. Each row is
// its distance from the one before it in the batch.
type rowParts struct{ Bytes []byte }

const rowPartsBytes = 256 << 10

type rowPartsWriter struct {
	task  *mr.Task
	to    mr.Dataset[rowParts]
	piece int

	held []byte
	last int64
}

func (w *rowPartsWriter) add(row int64, part int32) error {
	w.held = binary.AppendUvarint(binary.AppendUvarint(w.held, uint64(row-w.last)), uint64(part))
	if w.last = row; len(w.held) < rowPartsBytes {
		return nil
	}
	return w.flush()
}

func (w *rowPartsWriter) flush() error {
	held := w.held
	if w.held, w.last = held[:0], 0; len(held) == 0 {
		return nil
	}
	return w.to.Emit(w.task, w.piece, &rowParts{slices.Clone(held)})
}

// A rowPartsReader reads the pairs of a task's piece in step with its rows.
type rowPartsReader struct {
	nextBatch func() ([]byte, bool)
	stop      func()
	err       error

	rest  []byte
	row   int64 // of the pair at hand
	part  int32 // noPart after the last pair
	parts []int32
}

func newRowPartsReader(t *mr.Task, from mr.Dataset[rowParts]) *rowPartsReader {
	r := &rowPartsReader{}
	r.nextBatch, r.stop = iter.Pull(func(yield func([]byte) bool) {
		r.err = from.Each(t, t.Index, func(batch *rowParts) error {
			if !yield(batch.Bytes) {
				return errChanged
			}
			return nil
		})
	})
	r.advance()
	return r
}

func (r *rowPartsReader) advance() {
	if len(r.rest) == 0 {
		var more bool
		if r.rest, more = r.nextBatch(); !more {
			r.part = noPart
			return
		}
		r.row = 0
	}
	distance, rest := cutNumber(r.rest)
	part, rest := cutNumber(rest)
	r.rest, r.row, r.part = rest, r.row+int64(distance), int32(part)
}

// of returns a row's distinct parts. A row that was skipped as unreadable has none.
func (r *rowPartsReader) of(row int64) []int32 {
	for r.parts = r.parts[:0]; r.part != noPart && r.row == row; r.advance() {
		r.parts = append(r.parts, r.part)
	}
	if len(r.parts) == 1 {
		return r.parts
	}
	slices.Sort(r.parts)
	return slices.Compact(r.parts)
}

// close fails if a pair's row never came, which must not be lost silently.
func (r *rowPartsReader) close() error {
	r.stop()
	return r.err
}
