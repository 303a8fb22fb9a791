package edgesearch

import (
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// mostTaskEdges is about the most edges that a task holds.
const mostTaskEdges = 5 << 19

// taskBytes bounds what a task of a method holds with so many edges, whatever their shape: each of
// them may bring two vertices, and each copy may be a block.
func taskBytes(m method, s edgepart.Size, edges int64) int64 {
	vertices, ofPart := min(int64(s.Vertices), 2*edges), min(s.Limit, edges)
	bytes := 26*edges + 32*vertices + edgepart.VertexIndexBytes(s.Vertices)
	if s.Previous {
		bytes += 5 * edges
	}
	const blockBytes, plannedEdgeBytes = 12, 10
	switch m {
	case greedyBlocks:
		return bytes + 4*vertices + blockBytes*min(vertices, 2*ofPart) + plannedEdgeBytes*ofPart
	case flowBlocks:
		return bytes + 8*vertices + blockBytes*min(vertices*int64(min(s.K, groupWidth)), 2*edges) + plannedEdgeBytes*edges
	default:
		return bytes
	}
}

// leastMemory returns the least memory for one task of a method at a time, and the count of blocks
// that comes with it.
func leastMemory(m method, s edgepart.Size) int64 {
	groups := groupCount(s.K, s.Edges, mostTaskEdges)
	edges := min(s.Edges, int64((s.K+groups-1)/groups)*s.Limit, mostWithoutWindow(mostTaskEdges))
	bytes := taskBytes(m, s, edges)
	if m == greedyBlocks || m == flowBlocks {
		bytes = max(bytes, edgepart.SpanBytes(s.Vertices, s.Limit))
	}
	const linkBytes = 32 // in the grouper
	bytes += linkBytes * min(int64(s.K)*int64(edgepart.LinksPerPart(s.K)), 2*s.Edges)
	// A subgraph makes no garbage, so it needs less room beside it than other arrays: only for the
	// batches that pass in and out, and for the datasets' least share.
	return mr.MemoryFor(min(16*s.Edges, 4<<20)) + bytes + bytes/6
}

// AnnealMemory returns the least [mr.Options.Memory] for [Anneal] and [Rebalance].
func AnnealMemory(s edgepart.Size) int64 { return leastMemory(annealing, s) }

// GreedyMemory returns the least [mr.Options.Memory] for [Greedy].
func GreedyMemory(s edgepart.Size) int64 { return leastMemory(greedyBlocks, s) }

// FlowMemory returns the least [mr.Options.Memory] for [Flow].
func FlowMemory(s edgepart.Size) int64 { return leastMemory(flowBlocks, s) }
