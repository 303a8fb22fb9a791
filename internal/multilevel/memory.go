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

// MemoryFor returns the least memory in which so many processes partition a graph of this size.
func MemoryFor(size graph.Size, processes int) int64 {
	return mr.MemoryFor(wholeBytes*size.Vertices + ownedBytes*size.Vertices/int64(processes) + shardBytes*max(0, size.ShardCost()-freeArcs))
}
