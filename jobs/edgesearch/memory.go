package edgesearch

import (
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

const mostTaskEdges = 5 << 19

func taskBytes(m method, vertices int, edges, limit int64) int64 { return 40 * edges }

// CheckRoom refuses a search among k parts if the memory cannot hold even one of its tasks.
func CheckRoom(rt *mr.Runtime, s edgepart.Source, k int) error {
	least := mr.MemoryFor(0) + 40*min(s.Edges()/int64(groupCount(k, s.Edges(), mostTaskEdges))+1, mostTaskEdges)
	return rt.CheckMemory(least, "a task of the search, which holds the edges of several parts", "--refine none")
}
