package edgesearch

import (
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// A task holds about mostTaskEdges at most, and needs taskBytesPerEdge for each.
const (
	mostTaskEdges    = 5 << 19
	taskBytesPerEdge = 40
)

func taskBytes(edges int64, groups int, taskEdges int64) int64 {
	return min(edges/int64(groups)+1, taskEdges) * taskBytesPerEdge
}

// CheckRoom refuses a search among k parts if the memory cannot hold even one of its tasks.
func CheckRoom(rt *mr.Runtime, s edgepart.Source, k int) error {
	least := mr.MemoryFor(0) + taskBytes(s.Edges(), groupCount(k, s.Edges(), mostTaskEdges), mostTaskEdges)
	return rt.CheckMemory(least, "a task of the search, which holds the edges of several parts", "--refine none")
}
