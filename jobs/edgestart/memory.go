package edgestart

import (
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// wholeGraphBytes is the size of a wholeGraph, and of the arrays that build it.
func wholeGraphBytes(s edgepart.Size) int64 { return 20*s.Edges + 20*int64(s.Vertices) }

func membershipBytes(s edgepart.Size) int64 { return 8 * int64(s.Vertices) * int64((s.K+63)/64) }

// NEMemory returns the least [mr.Options.Memory] for the one task of [NE].
func NEMemory(s edgepart.Size) int64 {
	// A queue may get two entries for each edge of a part.
	return mr.MemoryFor(wholeGraphBytes(s) + 16*s.Limit + 16*int64(s.Vertices))
}

// VertexCutMemory returns the least [mr.Options.Memory] for the one task of [VertexCut].
func VertexCutMemory(s edgepart.Size) int64 {
	// Each copy of a vertex has a cursor, and each but a part's first takes an edge.
	return mr.MemoryFor(wholeGraphBytes(s) + 20*s.Edges + 24*int64(s.Vertices) + membershipBytes(s))
}

// HDRFMemory returns the least [mr.Options.Memory] for the one task of [HDRF].
func HDRFMemory(s edgepart.Size) int64 { return mr.MemoryFor(membershipBytes(s) + 4*int64(s.Vertices)) }

// DegreeGreedyMemory returns the least [mr.Options.Memory] for the one task of [DegreeGreedy].
func DegreeGreedyMemory(s edgepart.Size) int64 {
	return mr.MemoryFor(membershipBytes(s) + 13*int64(s.Vertices))
}

// checkMemory refuses a sequential method whose task needs more than the memory allows.
func checkMemory(rt *mr.Runtime, least int64, method, holds string) error {
	return rt.CheckMemory(least, method+", which is sequential and holds "+holds+" in one task", "--algorithm multilevel")
}
