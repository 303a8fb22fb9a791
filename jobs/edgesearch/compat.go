package edgesearch

import (
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// CheckRoom refuses a search among k even parts if the memory cannot hold even one of its tasks.
//
// Deprecated: use [AnnealMemory], [GreedyMemory] or [FlowMemory].
func CheckRoom(rt *mr.Runtime, s edgepart.Source, k int) error {
	least := leastMemory(annealing, s.Size(k, s.Edges()/int64(k)+1))
	return rt.CheckMemory(least, "a task of the search, which holds the edges of several parts", "--refine none")
}
