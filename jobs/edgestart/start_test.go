package edgestart

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"kerf/internal/fault"
	"kerf/internal/graph/edgepart"
	"kerf/internal/testkit/edgetest"
	"kerf/internal/testkit/graphtest"
	"kerf/mr"
)

type method func(*mr.Runtime, edgepart.Source, Options) (edgepart.Partition, error)

var methods = map[string]method{
	"ne": NE, "hdrf": HDRF, "grid": Grid, "hybrid-cut": HybridCut, "degree-greedy": DegreeGreedy, "vertex-cut": VertexCut,
}

func place(t graphtest.T, rt *mr.Runtime, m method, directed bool, edges []edgetest.Edge, o Options) []edgetest.Edge {
	t.Helper()
	p, err := m(rt, edgetest.Source(t, rt, directed, edges), o)
	graphtest.Check(t, err)
	placed := edgetest.Read(t, rt, p)
	edgetest.CheckSameEdges(t, placed, edges)
	if p.K != o.K {
		t.Fatal("edges went to", p.K, "parts of", o.K)
	}
	return placed
}

func checkPlaces(t *testing.T, m method, directed bool, want []edgetest.Edge, o Options) {
	t.Helper()
	if got := place(t, graphtest.Runtime(t), m, directed, want, o); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestEveryMethodPlacesEveryEdgeOnce(t *testing.T) {
	for name, m := range methods {
		t.Run(name, func(t *testing.T) {
			rt := graphtest.Runtime(t)
			rapid.Check(t, func(t *rapid.T) {
				directed, k, edges := edgetest.Draw(t, 50)
				o := Options{K: k, Limit: edgetest.Limit(t, len(edges), k), Seed: 1, Lambda: 1, HighDegree: 0.5, Capacity: 4}
				loads := make([]int64, k)
				for _, e := range place(t, rt, m, directed, edges, o) {
					loads[e.Part]++
				}
				if name != "degree-greedy" && name != "vertex-cut" && slices.Max(loads) > o.Limit {
					t.Fatalf("loads %v pass %d", loads, o.Limit)
				}
			})
		})
	}
}

func TestNEKeepsCliquesWhole(t *testing.T) {
	edges := place(t, graphtest.Runtime(t), NE, false, edgetest.Cliques(7, 5), Options{K: 7, Limit: 10, Seed: 1})
	if copies := edgetest.Copies(edges); copies != 7*5 {
		t.Errorf("%d copies of 35 vertices", copies)
	}
}

func TestGridBoundsTheCopiesOfAVertex(t *testing.T) {
	for k, most := range map[int]int{16: 4 + 4 - 1, 14: 4 + 4} {
		partsOf, used := map[int32]map[int32]bool{}, map[int32]bool{}
		for _, e := range place(t, graphtest.Runtime(t), Grid, false, edgetest.Cliques(1, 60), Options{K: k, Seed: 1}) {
			for _, v := range []int32{e.U, e.V} {
				if partsOf[v] == nil {
					partsOf[v] = map[int32]bool{}
				}
				if partsOf[v][e.Part], used[e.Part] = true, true; len(partsOf[v]) > most {
					t.Fatalf("vertex %d is in over %d of %d parts", v, most, k)
				}
			}
		}
		if len(used) != k {
			t.Errorf("%d of %d parts are used", len(used), k)
		}
	}
}

func TestHybridCutSpreadsOnlyTheArcsIntoAHub(t *testing.T) {
	var edges []edgetest.Edge // vertex 0 gets 30 arcs, and vertex 1 gets 10
	for u := int32(2); u < 32; u++ {
		if edges = append(edges, edgetest.Edge{U: u, V: 0}); u < 12 {
			edges = append(edges, edgetest.Edge{U: u, V: 1})
		}
	}
	o := Options{K: 8, Seed: 1, HighDegree: 0.5}
	for _, e := range place(t, graphtest.Runtime(t), HybridCut, true, edges, o) {
		if want := o.Seed.Bucket([]int32{e.U, e.V}[e.V], o.K); int(e.Part) != want {
			t.Errorf("arc %d %d is in part %d, want %d", e.U, e.V, e.Part, want)
		}
	}
}

func TestHDRFCopiesTheEndOfHigherDegree(t *testing.T) {
	h := hdrf{risingLoads: risingLoads{loads: make([]int64, 3)}, copies: newMembership(9, 3), seen: make([]int32, 9), limit: 3, lambda: hdrfUnit}
	// Hub 0 draws its edges to part 0, and edge 4 5 starts part 1. Edge 0 4 then joins 4, not the hub.
	// Edge 1 6 fills part 0, so edge 2 7 must go to the lightest part.
	for _, e := range edgetest.Edges(0, 1, 0, 0, 2, 0, 4, 5, 1, 0, 4, 1, 1, 6, 0, 2, 7, 2) {
		if part := h.place(e.U, e.V); part != e.Part {
			t.Fatalf("edge %d %d went to part %d, want %d", e.U, e.V, part, e.Part)
		}
	}
}

func TestDegreeGreedyOnPaper(t *testing.T) {
	// The degrees are 5 for vertex 0, 4 for vertex 1, and 2 for vertices 2 and 6. Vertex 0 is unplaced,
	// so it takes its targets to part 0 whatever the capacity of 3. Vertex 1 is placed and high: it
	// fills part 1 with 6 and 7, and spills 8 into part 2. Vertex 2 is low, and part 2 is the emptiest.
	want := edgetest.Edges(0, 1, 0, 0, 2, 0, 0, 3, 0, 0, 4, 0, 0, 5, 0, 1, 6, 1, 1, 7, 1, 1, 8, 2, 2, 6, 2)
	checkPlaces(t, DegreeGreedy, true, want, Options{K: 3, HighDegree: 0.5, Capacity: 1})
}

func TestVertexCutOnPaper(t *testing.T) {
	// The seeds are 0 and 1, which share neighbour 2. Part 0 merges 2 first and part 1 cuts it. Part 0
	// then takes 3 and 4 while part 1 takes 5 and 6, and the lone edge 7 8 needs a jump: both parts
	// land on it, and the first to reach across gets it.
	want := edgetest.Edges(0, 2, 0, 0, 3, 0, 0, 4, 0, 1, 2, 1, 1, 5, 1, 1, 6, 1, 7, 8, 0)
	checkPlaces(t, VertexCut, false, want, Options{K: 2})
}

func TestSequentialMethodsRefuseWhatDoesNotFit(t *testing.T) {
	rt, err := mr.New(t.Context(), mr.Options{Memory: mr.MemoryFor(100), Scratch: t.TempDir()})
	graphtest.Check(t, err)
	defer func() { graphtest.Check(t, rt.Close()) }()
	source := edgetest.Source(t, rt, false, edgetest.Cliques(4, 5))
	for _, name := range []string{"ne", "hdrf", "degree-greedy", "vertex-cut"} {
		_, err := methods[name](rt, source, Options{K: 2, Limit: 20})
		if fault.KindOf(err) != fault.KindBadInput || !strings.Contains(err.Error(), name+", which is sequential") || !strings.Contains(err.Error(), "--memory") {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAPartGetsAsManyEdgesAsItsOwnersWeigh(t *testing.T) {
	rt := graphtest.Runtime(t)
	rapid.Check(t, func(t *rapid.T) {
		directed, k, edges := edgetest.Draw(t, 30)
		owners, err := FindOwners(rt, edgetest.Source(t, rt, directed, edges), Options{Seed: 1})
		graphtest.Check(t, err)
		defer owners.Drop(rt)
		n := owners.Graph.Vertices
		parts, want := rapid.SliceOfN(rapid.Int32Range(0, int32(k-1)), n, n).Draw(t, "parts"), make([]int64, k)
		for v, weight := range owners.Graph.VertexWeights(rt) {
			want[parts[v]] += weight
		}
		p, err := owners.Follow(rt, parts, k)
		graphtest.Check(t, err)
		loads, err := edgepart.Loads(rt, p)
		graphtest.Check(t, err)
		pairs := map[[2]int32]bool{}
		for _, e := range edges {
			pairs[[2]int32{min(e.U, e.V), max(e.U, e.V)}] = true
		}
		if !slices.Equal(loads, want) || owners.Graph.Arcs != int64(2*len(pairs)) {
			t.Fatalf("loads %v and %d arcs, want %v and %d", loads, owners.Graph.Arcs, want, 2*len(pairs))
		}
	})
}

func TestAnEdgeAtAHubWeighsLess(t *testing.T) {
	rt := graphtest.Runtime(t)
	// Vertex 0 has degree 4, and 5 and 6 have only each other.
	edges := edgetest.Edges(0, 1, 0, 0, 2, 0, 0, 3, 0, 0, 4, 0, 5, 6, 0)
	owners, err := FindOwners(rt, edgetest.Source(t, rt, false, edges), Options{Seed: 1})
	graphtest.Check(t, err)
	var weights []int64
	for index := range owners.Graph.ShardCount() {
		shard, err := owners.Graph.Shard(rt, index)
		graphtest.Check(t, err)
		weights = append(weights, shard.Weights...)
	}
	if want := append(slices.Repeat([]int64{51}, 8), 101, 101); !slices.Equal(weights, want) {
		t.Errorf("the arcs weigh %v, want %v", weights, want)
	}
}

func TestQueueYieldsTheLeastFirst(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var q queue
		items := rapid.SliceOf(rapid.Int32Range(0, 50)).Draw(t, "items")
		for _, item := range items {
			q.push(item/3, item)
		}
		for _, want := range slices.Sorted(slices.Values(items)) {
			if got := q.pop(); got != want {
				t.Fatalf("got %d, want %d", got, want)
			}
		}
	})
}
