package multilevel

import (
	"kerf/internal/graph"
	"kerf/mr"
)

// Label propagation on the input needs most. Every process holds what a vertex reads of its
// neighbours: a label, a fill and a group. The clusters' loads are shared among the processes.
const wholeBytes, ownedBytes = 9, 8

// shardBytes is what contraction keeps for each arc of a shard, beside the shard itself. Up to
// freeArcs fit in what the runtime sets aside for a process.
const shardBytes, freeArcs = 24, 1 << 16

// The search for pieces holds a part, a piece and a way back for each vertex, and a search for low
// volume two sets of parts.
const connectedBytes, volumeBytes = 13, 20

// MemoryFor returns the least memory in which so many processes solve p on a graph of this size.
// It reads only p's options.
func (p Problem) MemoryFor(size graph.Size, processes int) int64 {
	whole, owned := int64(wholeBytes), int64(ownedBytes)
	if p.Connected {
		whole, owned = connectedBytes, 2*ownedBytes
	}
	if p.Volume {
		whole, owned = volumeBytes, volumeBytes
	}
	return mr.MemoryFor(whole*size.Vertices + owned*size.Vertices/int64(processes) + shardBytes*max(0, size.ShardCost()-freeArcs))
}
