package simulate

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"kerf/internal/fault"
	"kerf/internal/graph/edgepart"
	"kerf/internal/graph/placement"
	"kerf/internal/testkit/edgetest"
	"kerf/internal/testkit/graphtest"
	"kerf/internal/testkit/placementtest"
	"kerf/mr"
)

// A bow tie is the triangles 0-1-2 and 2-3-4. Its vertex partition cuts 2-3 and 2-4, and its edge
// partition copies 2.
func bowTies(t *testing.T, rt *mr.Runtime) (byVertex, byEdge placement.Placement) {
	edges := placementtest.Edges(0, 1, 0, 2, 1, 2, 2, 3, 2, 4, 3, 4)
	var placed []edgetest.Edge
	for i, e := range edges {
		placed = append(placed, edgetest.Edge{U: e.U, V: e.V, Part: int32(i / 3)})
	}
	return placementtest.OfVertices(t, rt, edges, []int32{0, 0, 0, 1, 1}), placement.OfEdges(edgetest.Build(t, rt, false, 2, placed))
}

func same[T any](t *testing.T, want T) func(got T, err error) {
	return func(got T, err error) {
		t.Helper()
		graphtest.Check(t, err)
		if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-8)); diff != "" {
			t.Error(diff)
		}
	}
}

func TestOneIterationOfPageRank(t *testing.T) {
	rt := graphtest.Runtime(t)
	byVertex, byEdge := bowTies(t, rt)
	rim, hub := 0.03+0.85*(0.2/2+0.2/4), 0.03+0.85*4*0.2/2
	ranks, once := []float64{rim, rim, hub, rim, rim}, PageRankOptions{Iterations: 1}
	same(t, PageRanks{Traffic{4, []int64{8, 4}}, 3, 1, ranks})(PageRank(rt, byVertex, once))
	same(t, PageRanks{Traffic{2, []int64{6, 6}}, 2, 1, ranks})(PageRank(rt, byEdge, once))
}

// The path 0-1-2 weighs 3 and 1, and 3 is alone. With b = (0.15 + 0.85 b) / 4 for every vertex,
// r1 = b + 0.85 (r0 + r2), and r0 and r2 get 3/4 and 1/4 of 0.85 r1.
func TestPageRankSettles(t *testing.T) {
	rt := graphtest.Runtime(t)
	edges := []graphtest.Edge{{U: 0, V: 1, Weight: 3}, {U: 1, V: 2, Weight: 1}}
	got, err := PageRank(rt, placementtest.OfVertices(t, rt, edges, []int32{0, 0, 1, 1}), PageRankOptions{})
	b := 0.15 / 3.15
	middle := 2.7 * b / (1 - 0.85*0.85)
	same(t, []float64{b + 0.6375*middle, middle, b + 0.2125*middle, b})(got.Ranks, err)
	same(t, 2*int64(got.Iterations))(got.Messages, nil)
}

// The upward lists are 0: 1 2, 1: 2, 3: 2 4 and 4: 2.
func TestTrianglesOfABowTie(t *testing.T) {
	rt := graphtest.Runtime(t)
	byVertex, byEdge := bowTies(t, rt)
	clustering := (4 + 2.0/6) / 5
	same(t, TriangleCounts{Traffic{2, []int64{9, 3}}, 3, 2, clustering, 0.6})(Triangles(rt, byVertex))
	same(t, TriangleCounts{Traffic{2, []int64{6, 6}}, 0, 2, clustering, 0.6})(Triangles(rt, byEdge))
}

func TestTrianglesEqualARecount(t *testing.T) {
	rt := graphtest.Runtime(t)
	rapid.Check(t, func(t *rapid.T) {
		n, edges := graphtest.Draw(t, 20)
		var rows [20][20]int64
		for _, e := range edges {
			rows[e.U][e.V], rows[e.V][e.U] = 1, 1
		}
		var want int64
		for u := range n {
			for v := range u {
				for w := range v {
					want += rows[u][v] * rows[v][w] * rows[u][w]
				}
			}
		}
		got, err := Triangles(rt, placementtest.OfVertices(t, rt, edges, make([]int32, n)))
		if err != nil || got.Triangles != want || got.Messages != 0 {
			t.Fatalf("got %+v, %v; want %d triangles", got, err, want)
		}
	})
}

func TestCrossingsComeNearTheirExpectation(t *testing.T) {
	rt := graphtest.Runtime(t)
	byVertex, byEdge := bowTies(t, rt)
	figures, err := edgepart.Measure(rt, byEdge.Edges())
	graphtest.Check(t, err)
	weighted := []graphtest.Edge{{U: 0, V: 1, Weight: 7}, {U: 1, V: 2, Weight: 3}, {U: 0, V: 2}, {U: 2, V: 3}}
	for name, c := range map[string]struct {
		placed placement.Placement
		want   float64
	}{
		"vertices": {byVertex, 2.0 / 6},
		"edges":    {byEdge, figures.CrossingsPerStep},
		"weights":  {placementtest.OfVertices(t, rt, weighted, []int32{0, 0, 1, 2}), 0.3},
	} {
		for _, o := range []WalkOptions{{Walkers: 400, Steps: 500}, {Walkers: 200_000, Steps: 1}} {
			walks, err := Walk(rt, c.placed, o)
			if got := float64(walks.Messages) / 200_000; err != nil || math.Abs(got/c.want-1) > 0.02 {
				t.Errorf("%s, %+v: %v crossings a step, %v; want %v", name, o, got, err, c.want)
			}
		}
	}
}

func TestWalksAlongOneEdge(t *testing.T) {
	rt := graphtest.Runtime(t)
	edge := placementtest.Edges(0, 1)
	cut, whole := placementtest.OfVertices(t, rt, edge, []int32{0, 1}), placementtest.OfVertices(t, rt, edge, []int32{0, 0})
	o := WalkOptions{Walkers: 4, Steps: 5}
	same(t, Walks{Traffic{20, []int64{10, 10}}, map[int32]int64{1: 20}})(Walk(rt, cut, o))
	same(t, Walks{Traffic{0, []int64{20}}, map[int32]int64{5: 4}})(Walk(rt, whole, o))
	o.Restart = 1
	same(t, Walks{Traffic{0, []int64{10, 10}}, map[int32]int64{5: 4}})(Walk(rt, cut, o))

	// At home a walker crosses unless it restarts, and away it always does: 2(1-p) / (2-p) in all.
	walks, err := Walk(rt, cut, WalkOptions{Walkers: 100, Steps: 1000, Restart: 0.5})
	if got := float64(walks.Messages) / 100_000; err != nil || math.Abs(got-2.0/3) > 0.01 {
		t.Errorf("with restarts: %v crossings a step, %v", got, err)
	}
}

func TestWalksDoNotDependOnTheBlocks(t *testing.T) {
	rt := graphtest.Runtime(t)
	rapid.Check(t, func(t *rapid.T) {
		n, edges := graphtest.Draw(t, 20)
		placed := placementtest.OfVertices(t, rt, edges, rapid.SliceOfN(rapid.Int32Range(0, 2), n, n).Draw(t, "parts"))
		o := WalkOptions{Walkers: 13, Steps: 20, Restart: 0.1, Seed: 7}
		want, err := Walk(rt, placed, o)
		if !slices.ContainsFunc(edges, func(e graphtest.Edge) bool { return e.Weight > 0 }) {
			if fault.KindOf(err) != fault.KindBadInput {
				t.Fatalf("with nowhere to walk: %v", err)
			}
			return
		}
		got, err := walkInBlocks(rt, placed, o, 1)
		var steps int64
		for length, count := range got.Stays {
			steps += int64(length) * count
		}
		if diff := cmp.Diff(want, got); err != nil || diff != "" || steps != 13*20 {
			t.Fatalf("%d steps, %v\n%s", steps, err, diff)
		}
	})
}
