// Package edgetest builds and recounts small edge partitions for tests.
package edgetest

import (
	"cmp"
	"slices"

	"pgregory.net/rapid"

	"kerf/internal/graph"
	"kerf/internal/graph/edgepart"
	"kerf/internal/testkit/graphtest"
	"kerf/mr"
)

// An Edge runs from U to V and lies in Part.
type Edge struct{ U, V, Part int32 }

// Edges returns the edges written as u, v, part, u, v, part and so on.
func Edges(numbers ...int32) (edges []Edge) {
	for row := range slices.Chunk(numbers, 3) {
		edges = append(edges, Edge{row[0], row[1], row[2]})
	}
	return edges
}

// Cliques returns so many cliques of a size, whose edges are dealt round the same number of parts.
func Cliques(count, size int32) (edges []Edge) {
	for u := range count * size {
		for v := u + 1; v/size == u/size; v++ {
			edges = append(edges, Edge{u, v, int32(len(edges)) % count})
		}
	}
	return edges
}

type buildParams struct {
	Source edgepart.Source
	Edges  []Edge
	Lists  mr.Dataset[edgepart.Edges]
}

var rowsStage = mr.Register("edgetest/rows", func(t *mr.Task, p buildParams) (bool, error) {
	g := p.Source.Graph
	shard := &graph.Shard{First: g.Bounds[t.Index], Offsets: []uint32{0}}
	for v := shard.First; v < g.Bounds[t.Index+1]; v++ {
		var row []int32
		for _, e := range p.Edges {
			if e.U == v {
				row = append(row, e.V)
			} else if e.V == v && !p.Source.Directed {
				row = append(row, e.U)
			}
		}
		slices.Sort(row)
		shard.Targets = append(shard.Targets, row...)
		shard.Offsets = append(shard.Offsets, uint32(len(shard.Targets)))
	}
	return true, g.Shards.Emit(t, t.Index, shard)
})

var listStage = mr.Register("edgetest/list", func(t *mr.Task, p buildParams) (bool, error) {
	out := edgepart.NewRouter(t, p.Lists)
	for _, e := range p.Edges {
		out.Send(0, e.U, e.V, e.Part)
	}
	return true, out.Close()
})

// Source returns the graph of these distinct edges, in up to four shards.
func Source(t graphtest.T, rt *mr.Runtime, directed bool, edges []Edge) edgepart.Source {
	t.Helper()
	n := 1
	for _, e := range edges {
		n = max(n, int(e.U)+1, int(e.V)+1)
	}
	s := edgepart.Source{Graph: graphtest.Build(t, rt, n, nil), Directed: directed}
	s.Graph.Shards = mr.NewDataset[graph.Shard](rt, s.Graph.ShardCount())
	if s.Graph.Arcs = int64(len(edges)); !directed {
		s.Graph.Arcs *= 2
	}
	_, err := rowsStage.Run(rt, s.Graph.ShardCount(), buildParams{Source: s, Edges: edges})
	graphtest.Check(t, err)
	return s
}

// List returns the edges as a dataset.
func List(t graphtest.T, rt *mr.Runtime, edges []Edge) mr.Dataset[edgepart.Edges] {
	t.Helper()
	lists := mr.NewDataset[edgepart.Edges](rt, 1)
	_, err := listStage.Run(rt, 1, buildParams{Edges: edges, Lists: lists})
	graphtest.Check(t, err)
	return lists
}

// Build returns the partition of these edges into k parts.
func Build(t graphtest.T, rt *mr.Runtime, directed bool, k int, edges []Edge) edgepart.Partition {
	t.Helper()
	p, err := edgepart.Assemble(rt, Source(t, rt, directed, edges), k, List(t, rt, edges))
	graphtest.Check(t, err)
	return p
}

// Read returns a partition's edges in ascending order.
func Read(t graphtest.T, rt *mr.Runtime, p edgepart.Partition) (edges []Edge) {
	t.Helper()
	for shard := range p.Graph.ShardCount() {
		graphtest.Check(t, p.EachWithPart(rt, shard, func(u, v, part int32) { edges = append(edges, Edge{u, v, part}) }))
	}
	return edges
}

// Draw returns at least one edge among up to most vertices, in ascending order, in random parts of
// k. There are no fewer edges than parts.
func Draw(t *rapid.T, most int) (directed bool, k int, edges []Edge) {
	directed = rapid.Bool().Draw(t, "directed")
	n := rapid.Int32Range(2, int32(most)).Draw(t, "vertices")
	for range rapid.Int32Range(1, 4*n).Draw(t, "edges") {
		u := rapid.Int32Range(0, n-1).Draw(t, "u")
		v := (u + rapid.Int32Range(1, n-1).Draw(t, "step")) % n
		if !directed {
			u, v = min(u, v), max(u, v)
		}
		edges = append(edges, Edge{U: u, V: v})
	}
	slices.SortFunc(edges, func(a, b Edge) int { return cmp.Or(cmp.Compare(a.U, b.U), cmp.Compare(a.V, b.V)) })
	edges = slices.Compact(edges)
	k = rapid.IntRange(1, len(edges)).Draw(t, "k")
	for i := range edges {
		edges[i].Part = rapid.Int32Range(0, int32(k-1)).Draw(t, "part")
	}
	return directed, k, edges
}

// Copies recounts the copies of all vertices.
func Copies(edges []Edge) int64 {
	copies := map[[2]int32]bool{}
	for _, e := range edges {
		copies[[2]int32{e.U, e.Part}], copies[[2]int32{e.V, e.Part}] = true, true
	}
	return int64(len(copies))
}

// CheckSameEdges ends the test unless two lists differ in their parts alone.
func CheckSameEdges(t graphtest.T, got, want []Edge) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b Edge) bool { return a.U == b.U && a.V == b.V }) {
		t.Fatal("the edges are", got, "and should be", want)
	}
}

// Limit draws a limit that k parts can keep, from the tightest upward.
func Limit(t *rapid.T, edges, k int) int64 {
	return int64((edges+k-1)/k + rapid.IntRange(0, 3).Draw(t, "slack"))
}

// CheckBalance ends the test if a part is empty or over the limit.
func CheckBalance(t graphtest.T, edges []Edge, k int, limit int64) {
	t.Helper()
	loads := make([]int64, k)
	for _, e := range edges {
		loads[e.Part]++
	}
	if slices.Min(loads) == 0 || slices.Max(loads) > limit {
		t.Fatal("parts of", loads, "edges, with a limit of", limit)
	}
}
