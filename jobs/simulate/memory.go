package simulate

import (
	"kerf/internal/graph"
	"kerf/mr"
)

// Memory returns the least [mr.Options.Memory] for any workload on two partitions of a graph. Beside
// the two parts of each vertex, PageRank holds the most: a rank and a contribution, old and new.
func Memory(size graph.Size) int64 {
	const vertexBytes, shardArcBytes, walkedArcBytes = 2*4 + 4*8, 20, 8
	return mr.MemoryFor(shardArcBytes*size.ShardCost()) + walkedArcBytes*min(size.Arcs, blockCost) + vertexBytes*size.Vertices
}
