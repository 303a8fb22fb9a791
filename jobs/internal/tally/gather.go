package tally

import (
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph"
)

const (
	// gatherArcs is how many labels are fetched before any is used. Apart from the counting, the
	// cache misses overlap, which is several times as fast on a large graph.
	gatherArcs = 2048
	// stride is how many targets are copied at once, so that most rows need no loop.
	stride = 16
)

// A Sample shortens each row of over Most arcs to a run of so many, from a place that is drawn by
// chance. Most is 0 to keep every arc, and else at least stride.
type Sample struct {
	Most int
	Seed chance.Seed
}

func (s Sample) span(shard *graph.Shard, row int32) (from, to int) {
	from, to = int(shard.Offsets[row]), int(shard.Offsets[row+1])
	if s.Most > 0 && to-from > s.Most {
		return s.draw(shard.First+row, from, to)
	}
	return from, to
}

func (s Sample) draw(v int32, from, to int) (int, int) {
	from += s.Seed.Bucket(v, to-from-s.Most+1)
	return from, from + s.Most
}

// Row returns the targets and weights of the arcs that are kept.
func (s Sample) Row(shard *graph.Shard, row int32) ([]int32, graph.Weights) {
	from, to := s.span(shard, row)
	if len(shard.Weights) == 0 {
		return shard.Targets[from:to], nil
	}
	return shard.Targets[from:to], shard.Weights[from:to]
}

// Gather returns, in the room of buffer, the labels of the neighbours of the first few rows, one row
// after another, and how many rows those are.
func Gather[L uint8 | int32](buffer []int32, shard *graph.Shard, rows []int32, labels []L, sample Sample) (near []int32, taken int) {
	near = slices.Grow(buffer[:0], gatherArcs+stride)
	offsets, targets := shard.Offsets, shard.Targets
	for ; taken < len(rows) && len(near) < gatherArcs; taken++ {
		from, to := int(offsets[rows[taken]]), int(offsets[rows[taken]+1])
		if to-from > stride {
			from, to = sample.span(shard, rows[taken])
		}
		if at := len(near); to-from <= stride && from+stride <= len(targets) && at+stride <= cap(near) {
			block := [stride]int32(targets[from:])
			*(*[stride]int32)(near[at : at+stride]) = block
			near = near[:at+to-from]
		} else {
			near = append(near, targets[from:to]...)
		}
	}
	for i, u := range near {
		near[i] = int32(labels[u])
	}
	return near, taken
}

// CachedVertices is about how many vertices' labels stay in a core's own cache.
const CachedVertices = 1 << 17
