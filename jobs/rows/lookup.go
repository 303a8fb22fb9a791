package rows

import (
	"cmp"
	"slices"

	"github.com/zeebo/xxh3"
)

// A request asks for the part of a key, on behalf of a row.
type request struct {
	Piece int
	Row   int64
	Key   []byte
}

// earlier returns the request that comes first in the input. Either may be nil.
func (r *request) earlier(other *request) *request {
	if r == nil || other != nil && cmp.Or(other.Piece-r.Piece, cmp.Compare(other.Row, r.Row)) < 0 {
		return other
	}
	return r
}

// lookupRun keys are looked up together, so that their cache misses overlap.
const lookupRun = 256

// A lookup answers requests from an index, in their order.
type lookup struct {
	parts  *Parts
	index  *index
	answer func(piece int, row int64, part int32) error

	missing *request // the first without an answer
	run     []request
	keys    []byte
	touched byte // keeps the early loads from being optimised away
}

func (l *lookup) add(piece int, row int64, key []byte) error {
	l.keys = append(l.keys, key...)
	if l.run = append(l.run, request{piece, row, l.keys[len(l.keys)-len(key):]}); len(l.run) < lookupRun {
		return nil
	}
	return l.flush()
}

func (l *lookup) flush() (err error) {
	var starts [lookupRun]uint32
	for i := range l.run {
		starts[i] = uint32(xxh3.Hash(l.run[i].Key))
	}
	for i := range l.run {
		starts[i] = l.index.Slots[starts[i]&uint32(len(l.index.Slots)-1)]
	}
	for _, start := range starts[:len(l.run)] {
		l.touched += l.index.Entries[start]
	}
	for i := 0; i < len(l.run) && err == nil; i++ {
		r := &l.run[i]
		if part := l.find(r.Key); part != noPart {
			err = l.answer(r.Piece, r.Row, part)
		} else if l.missing == nil {
			l.missing = &request{r.Piece, r.Row, slices.Clone(r.Key)}
		}
	}
	l.run, l.keys = l.run[:0], l.keys[:0]
	return err
}

// find returns a key's part, or K for a row without a vertex.
// A vertex whose only edge is a loop is in no partition of edges, so any part will do.
func (l *lookup) find(key []byte) int32 {
	if len(key) == 0 {
		return int32(l.parts.K)
	}
	_, part := l.index.probe(key)
	if part == noPart && l.parts.OfEdges {
		if _, target := cutID(key); len(target) == 0 {
			return int32(bucketOf(key, l.parts.K))
		}
	}
	return part
}
