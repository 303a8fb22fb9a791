package tally

import (
	"slices"

	"kerf/internal/graph"
)

const (
	// gatherArcs is how many labels are fetched before any is used. Apart from the counting, the
	// cache misses overlap, which is several times as fast on a large graph.
	gatherArcs = 2048
	// stride is how many targets are copied at once, so that most rows need no loop.
	stride = 16
)

// Gather returns, in the room of buffer, the labels of the neighbours of the first few rows, one row
// after another, and how many rows those are.
func Gather[L uint8 | int32](buffer []int32, shard *graph.Shard, rows []int32, labels []L) (near []int32, taken int) {
	near = slices.Grow(buffer[:0], gatherArcs+stride)
	offsets, targets := shard.Offsets, shard.Targets
	for ; taken < len(rows) && len(near) < gatherArcs; taken++ {
		from, to := int(offsets[rows[taken]]), int(offsets[rows[taken]+1])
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

// Warm fetches values[i] for each index at once, so that the loop that needs them finds them cached.
// The caller must keep the sum, or the compiler would drop the loads.
func Warm[V uint8 | int32](values []V, indices []int32) (sum V) {
	for _, i := range indices {
		sum += values[i]
	}
	return sum
}

// CachedVertices is about how many vertices' labels stay in a core's own cache.
const CachedVertices = 1 << 17
