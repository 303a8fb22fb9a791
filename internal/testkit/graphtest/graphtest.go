// Package graphtest builds small graphs for tests.
package graphtest

import (
	"flag"
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"kerf/internal/graph"
	"kerf/mr"
)

// An Edge joins U and V with a weight.
type Edge struct {
	U, V   int32
	Weight int64
}

// T is a test or a property.
type T interface {
	Helper()
	Fatal(args ...any)
}

// Runtime returns a runtime that closes with the test.
func Runtime(t testing.TB) *mr.Runtime {
	t.Helper()
	rt, err := mr.New(t.Context(), mr.Options{Scratch: t.TempDir()})
	Check(t, err)
	t.Cleanup(func() { Check(t, rt.Close()) })
	return rt
}

// Seed makes the properties draw the same cases on every run, unless -rapid.seed says otherwise.
func Seed(t testing.TB) {
	t.Helper()
	if seed := flag.Lookup("rapid.seed"); seed.Value.String() == "0" {
		Check(t, seed.Value.Set("1"))
	}
}

// Check ends the test on an error.
func Check(t T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type buildParams struct {
	Graph graph.Graph
	Edges []Edge
}

var buildStage = mr.Register("graphtest/build", func(t *mr.Task, p buildParams) (int, error) {
	first, end := p.Graph.Bounds[t.Index], p.Graph.Bounds[t.Index+1]
	rows, weighted := make([]map[int32]int64, end-first), false
	for row := range rows {
		rows[row] = map[int32]int64{}
	}
	for _, e := range p.Edges {
		weighted = weighted || e.Weight != 1
		for _, arc := range [][2]int32{{e.U, e.V}, {e.V, e.U}} {
			if arc[0] >= first && arc[0] < end {
				rows[arc[0]-first][arc[1]] = e.Weight
			}
		}
	}
	shard := &graph.Shard{First: first, Offsets: []uint32{0}}
	for _, row := range rows {
		for _, target := range slices.Sorted(maps.Keys(row)) {
			shard.Targets = append(shard.Targets, target)
			if weighted {
				shard.Weights = append(shard.Weights, row[target])
			}
		}
		shard.Offsets = append(shard.Offsets, uint32(len(shard.Targets)))
	}
	return len(shard.Targets), p.Graph.Shards.Emit(t, t.Index, shard)
})

// Build returns the undirected graph of n vertices of weight 1 with these distinct edges.
// It has up to four shards, so that small tests cross their bounds.
func Build(t T, rt *mr.Runtime, n int, edges []Edge) graph.Graph {
	t.Helper()
	shards := min(n, 4)
	g := graph.Graph{Vertices: n, TotalWeight: int64(n), Shards: mr.NewDataset[graph.Shard](rt, shards)}
	for i := range shards + 1 {
		g.Bounds = append(g.Bounds, int32(i*n/shards))
	}
	arcs, err := buildStage.Run(rt, shards, buildParams{g, edges})
	Check(t, err)
	for _, count := range arcs {
		g.Arcs += int64(count)
	}
	return g
}

// Weigh returns g with these vertex weights.
func Weigh(rt *mr.Runtime, g graph.Graph, weights []int64) graph.Graph {
	g.Weights, g.TotalWeight = mr.ColumnOf(rt, weights), 0
	for _, weight := range weights {
		g.TotalWeight += weight
	}
	return g
}

// Draw returns a random graph of up to most vertices, whose edges weigh 1 or from 0 to 2^33.
func Draw(t *rapid.T, most int) (n int, edges []Edge) {
	n = rapid.IntRange(2, most).Draw(t, "vertices")
	end, weight := rapid.Int32Range(0, int32(n-1)), rapid.Just[int64](1)
	if rapid.Bool().Draw(t, "weighted") {
		weight = rapid.Int64Range(0, 1<<33)
	}
	seen := map[[2]int32]bool{}
	for range rapid.IntRange(0, 4*n).Draw(t, "edges") {
		u, v := end.Draw(t, "u"), end.Draw(t, "v")
		if pair := [2]int32{min(u, v), max(u, v)}; u != v && !seen[pair] {
			seen[pair] = true
			edges = append(edges, Edge{u, v, weight.Draw(t, "weight")})
		}
	}
	return n, edges
}

// Cut recounts the weight of the edges between parts.
func Cut(edges []Edge, parts []int32) (cut int64) {
	for _, e := range edges {
		if parts[e.U] != parts[e.V] {
			cut += e.Weight
		}
	}
	return cut
}
