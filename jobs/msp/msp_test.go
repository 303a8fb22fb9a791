package msp

import (
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"kerf/internal/graph"
	"kerf/internal/testkit/graphtest"
	"kerf/mr"
)

// arcsOf returns the weight of each arc of g, and fails on a repeated one.
func arcsOf(t graphtest.T, rt *mr.Runtime, g graph.Graph) map[[2]int32]int64 {
	t.Helper()
	arcs, count := map[[2]int32]int64{}, int64(0)
	for i := range g.ShardCount() {
		shard, err := g.Shard(rt, i)
		graphtest.Check(t, err)
		for row := range shard.Rows() {
			targets, weights := shard.Row(row)
			for j, u := range targets {
				arcs[[2]int32{shard.First + int32(row), u}] = weights.At(int32(j))
				count++
			}
		}
	}
	if count != g.Arcs || len(arcs) != int(count) {
		t.Fatal("the graph claims", g.Arcs, "arcs and has", count, "of which distinct:", len(arcs))
	}
	return arcs
}

// cliques returns a ring of so many cliques, each joined to the next by one edge.
func cliques(count, size int32) (edges []graphtest.Edge) {
	for v := range count * size {
		for u := v - v%size; u < v; u++ {
			edges = append(edges, graphtest.Edge{U: u, V: v, Weight: 1})
		}
		if v%size == size-1 {
			edges = append(edges, graphtest.Edge{U: v, V: (v + 1) % (count * size), Weight: 1})
		}
	}
	return edges
}

func TestContractionKeepsEveryWeight(t *testing.T) {
	graphtest.Seed(t)
	rt := graphtest.Runtime(t)
	rapid.Check(t, func(t *rapid.T) {
		n, edges := graphtest.Draw(t, 100)
		sizes := rapid.SliceOfN(rapid.Int64Range(0, 1<<33), n, n).Draw(t, "sizes")
		labels := rapid.SliceOfN(rapid.Int32Range(0, int32(n-1)), n, n).Draw(t, "labels")
		coarse, err := Contract(rt, graphtest.Weigh(rt, graphtest.Build(t, rt, n, edges), sizes), labels)
		graphtest.Check(t, err)
		wantSizes, wantArcs := make([]int64, coarse.Vertices), map[[2]int32]int64{}
		for v, super := range labels {
			wantSizes[super] += sizes[v]
		}
		for _, e := range edges {
			if u, v := labels[e.U], labels[e.V]; u != v {
				wantArcs[[2]int32{u, v}] += e.Weight
				wantArcs[[2]int32{v, u}] += e.Weight
			}
		}
		if got := coarse.VertexWeights(rt); !slices.Equal(got, wantSizes) {
			t.Fatalf("super-vertices weigh %v, want %v", got, wantSizes)
		}
		if got := arcsOf(t, rt, coarse); !maps.Equal(got, wantArcs) {
			t.Fatalf("arcs %v, want %v", got, wantArcs)
		}
	})
}

func TestClustersKeepTheirCapAndTheirGroups(t *testing.T) {
	graphtest.Seed(t)
	rt := graphtest.Runtime(t)
	rapid.Check(t, func(t *rapid.T) {
		n, edges := graphtest.Draw(t, 100)
		sizes := rapid.SliceOfN(rapid.Int64Range(0, 5), n, n).Draw(t, "sizes")
		options := ClusterOptions{
			Cap: rapid.Int64Range(5, 20).Draw(t, "cap"), Rounds: 3, Turns: 4, Affinity: rapid.Bool().Draw(t, "affinity"),
			Groups: rapid.SliceOfN(rapid.Int32Range(0, 2), n, n).Draw(t, "groups"),
		}
		labels, err := Cluster(rt, graphtest.Weigh(rt, graphtest.Build(t, rt, n, edges), sizes), options)
		graphtest.Check(t, err)
		loads := make([]int64, n)
		for v, label := range labels {
			if loads[label] += sizes[v]; loads[label] > options.Cap || options.Groups[v] != options.Groups[label] {
				t.Fatalf("vertex %d takes cluster %d past its cap or out of its group", v, label)
			}
		}
	})
}

func TestClustersAreTheCliques(t *testing.T) {
	rt, edges := graphtest.Runtime(t), cliques(10, 8)
	for _, affinity := range []bool{false, true} {
		labels, err := Cluster(rt, graphtest.Build(t, rt, 80, edges), ClusterOptions{Cap: 12, Rounds: 10, Turns: 8, Affinity: affinity})
		graphtest.Check(t, err)
		if cut := graphtest.Cut(edges, labels); cut != 10 {
			t.Errorf("affinity %v: %d edges between clusters, want 10", affinity, cut)
		}
	}
}

func TestAStarAndIsolatedVerticesShrink(t *testing.T) {
	rt := graphtest.Runtime(t)
	var star []graphtest.Edge
	for leaf := range int32(200) {
		star = append(star, graphtest.Edge{U: 0, V: leaf + 1, Weight: 1})
	}
	g := graphtest.Build(t, rt, 400, star)
	labels, err := Cluster(rt, g, ClusterOptions{Cap: 8, Rounds: 2, Turns: 4})
	graphtest.Check(t, err)
	coarse, err := Contract(rt, g, labels)
	graphtest.Check(t, err)
	if coarse.Vertices > 400/packSize {
		t.Errorf("%d of 400 vertices are left", coarse.Vertices)
	}
}

func TestThinningKeepsBothArcsAndAboutTheWeight(t *testing.T) {
	rt := graphtest.Runtime(t)
	edges := cliques(3, 100)
	edges[0].Weight = 1000
	sparse, err := Thin(rt, graphtest.Build(t, rt, 300, edges), 6000, 1)
	graphtest.Check(t, err)
	arcs, total := arcsOf(t, rt, sparse), int64(0)
	for arc, weight := range arcs {
		if total += weight; arcs[[2]int32{arc[1], arc[0]}] != weight {
			t.Fatalf("arc %v has no twin of its weight", arc)
		}
	}
	if want := int64(2 * (len(edges) + 999)); len(arcs) > 6300 || total < want*9/10 || total > want*11/10 {
		t.Errorf("%d arcs weigh %d, want at most about 6000 that weigh about %d", len(arcs), total, want)
	}
	if heavy := arcs[[2]int32{0, 1}]; heavy != 1000 {
		t.Errorf("the heavy edge weighs %d, want 1000", heavy)
	}
}

func TestSplitAndRatioCutFindTheCliques(t *testing.T) {
	rt, edges := graphtest.Runtime(t), cliques(15, 8)
	g := graphtest.Build(t, rt, 120, edges)
	stepwise, err := RatioCut(rt, g, RatioCutOptions{K: 5, Limit: 24, Starts: 8})
	graphtest.Check(t, err)
	halved, spans := make([]int32, 120), []int32{5}
	for len(spans) < 5 {
		spans, _, err = Split(rt, g, halved, spans, SplitOptions{Limit: 24, Work: 1e6, MostTries: 4})
		graphtest.Check(t, err)
	}
	for name, parts := range map[string][]int32{"RatioCut": stepwise, "Split": halved} {
		m, err := graph.Measure(rt, g, parts, 5)
		graphtest.Check(t, err)
		if m.Cut != 5 || slices.Max(m.Loads) != 24 {
			t.Errorf("%s cuts %d with loads %v, want 5 and 24 each", name, m.Cut, m.Loads)
		}
	}
}
