// Package placementtest builds small partitioned graphs for tests.
package placementtest

import (
	"slices"

	"kerf/internal/graph/placement"
	"kerf/internal/testkit/graphtest"
	"kerf/mr"
)

// Edges joins each pair of ends by an edge of weight 1.
func Edges(ends ...int32) (edges []graphtest.Edge) {
	for pair := range slices.Chunk(ends, 2) {
		edges = append(edges, graphtest.Edge{U: pair[0], V: pair[1], Weight: 1})
	}
	return edges
}

// OfVertices returns the graph of these edges in which vertex v is in parts[v].
func OfVertices(t graphtest.T, rt *mr.Runtime, edges []graphtest.Edge, parts []int32) placement.Placement {
	t.Helper()
	return placement.OfVertices(graphtest.Build(t, rt, len(parts), edges), mr.ColumnOf(rt, parts), int(slices.Max(parts))+1)
}
