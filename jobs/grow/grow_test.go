package grow

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"kerf/internal/fault"
	"kerf/internal/graph"
	"kerf/internal/testkit/graphtest"
	"kerf/internal/testkit/placementtest"
	"kerf/mr"
)

func TestWorkedExamples(t *testing.T) {
	// 0 has four neighbours, and 4, which is one of them, has three. So has 6, the second seed.
	hubs := placementtest.Edges(0, 1, 0, 2, 0, 3, 0, 4, 4, 5, 4, 9, 5, 6, 6, 7, 6, 8)
	for _, c := range []struct {
		name    string
		edges   []graphtest.Edge
		options Options
		want    []int32
	}{
		{"bfs: the nearer seed takes 5", hubs, Options{Method: BFS, K: 2, Limit: 10}, []int32{0, 0, 0, 0, 0, 1, 1, 1, 1, 0}},
		{"ldfs: 4 outranks 6 and takes 5", hubs, Options{Method: LDFS, K: 2, Limit: 10}, []int32{0, 0, 0, 0, 0, 0, 1, 1, 1, 0}},
		{"balance: part 1 jumps to 9", hubs, Options{Method: Balance, K: 2, Limit: 5}, []int32{0, 0, 0, 0, 0, 1, 1, 1, 1, 1}},
		{"balance: part 1 stops, within the limit", hubs, Options{Method: Balance, K: 2, Limit: 6}, []int32{0, 0, 0, 0, 0, 1, 1, 1, 1, 0}},
		{"bfs: a full part leaves 9", hubs, Options{Method: BFS, K: 2, Limit: 5}, []int32{0, 0, 0, 0, 0, 1, 1, 1, 1, 1}},
		{"bfs: components go to the lightest part", placementtest.Edges(0, 1, 0, 2, 3, 4, 5, 6), Options{Method: BFS, K: 2, Limit: 8}, []int32{0, 0, 0, 1, 1, 1, 1, 0}},
		{"ldfs: a triangle has no two seeds apart", placementtest.Edges(0, 1, 1, 2, 0, 2), Options{Method: LDFS, K: 2, Limit: 3}, []int32{0, 1, 0}},
	} {
		rt := graphtest.Runtime(t)
		got, err := Partition(rt, graphtest.Build(t, rt, len(c.want), c.edges), c.options)
		if err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, %v; want %v", c.name, got, err, c.want)
		}
	}
}

// The seeds are 1, 3 and 5, so two parts are enclosed at once.
func TestWalledInPartsDoNotChaseEachOtherAlongAPath(t *testing.T) {
	const n = 3000
	var path []graphtest.Edge
	for v := range int32(n - 1) {
		path = append(path, placementtest.Edges(v, v+1)...)
	}
	rt := graphtest.Runtime(t)
	parts, err := Partition(rt, graphtest.Build(t, rt, n, path), Options{Method: Balance, K: 3, Limit: n / 3})
	graphtest.Check(t, err)
	if cut := graphtest.Cut(path, parts); cut > n/100 {
		t.Errorf("cut %d edges", cut)
	}
}

func TestEveryPartIsFilledWithinTheLimit(t *testing.T) {
	rt := graphtest.Runtime(t)
	rapid.Check(t, func(t *rapid.T) {
		n, edges := graphtest.Draw(t, 40)
		k := rapid.IntRange(1, n).Draw(t, "k")
		limit := int64(rapid.IntRange((n+k-1)/k, n).Draw(t, "limit"))
		g := graphtest.Build(t, rt, n, edges)
		for _, method := range []Method{BFS, LDFS, Balance} {
			parts, err := Partition(rt, g, Options{Method: method, K: k, Limit: limit})
			graphtest.Check(t, err)
			m, err := graph.Measure(rt, g, parts, k)
			graphtest.Check(t, err)
			if slices.Min(m.Loads) < 1 || slices.Max(m.Loads) > limit {
				t.Fatalf("method %d: loads %v under a limit of %d", method, m.Loads, limit)
			}
		}
	})
}

// paper follows the paper's descriptions word for word, in quadratic time, on a connected graph.
type paper struct {
	neighbours [][]int32
	order      []int32
	parts      []int32
}

func startPaper(n int, edges []graphtest.Edge) *paper {
	p := &paper{neighbours: make([][]int32, n), parts: slices.Repeat([]int32{unplaced}, n)}
	for _, e := range edges {
		p.neighbours[e.U], p.neighbours[e.V] = append(p.neighbours[e.U], e.V), append(p.neighbours[e.V], e.U)
	}
	for v := range n {
		p.order = append(p.order, int32(v))
	}
	slices.SortStableFunc(p.order, func(a, b int32) int { return cmp.Compare(len(p.neighbours[b]), len(p.neighbours[a])) })
	return p
}

// frontier lists the unplaced neighbours of a part, or of any part if that is negative.
func (p *paper) frontier(part int32) (frontier []int32) {
	for _, v := range p.order {
		touches := func(u int32) bool { return p.parts[u] != unplaced && (part < 0 || p.parts[u] == part) }
		if p.parts[v] == unplaced && slices.ContainsFunc(p.neighbours[v], touches) {
			frontier = append(frontier, v)
		}
	}
	return frontier
}

func (p *paper) seed(most int) (k int32) {
	for _, v := range p.order {
		if int(k) < most && !slices.Contains(p.frontier(-1), v) {
			p.parts[v] = k
			k++
		}
	}
	return k
}

func (p *paper) turn(method Method, part int32) {
	frontier := p.frontier(part)
	if method == LDFS {
		if frontier = p.frontier(-1); len(frontier) > 0 {
			best := slices.IndexFunc(p.order, func(u int32) bool {
				return p.parts[u] != unplaced && slices.Contains(p.neighbours[frontier[0]], u)
			})
			part = p.parts[p.order[best]]
		}
	}
	for i, v := range frontier {
		if i == 0 || method == BFS {
			p.parts[v] = part
		}
	}
}

func TestGrowersFollowThePaper(t *testing.T) {
	rt := graphtest.Runtime(t)
	rapid.Check(t, func(t *rapid.T) {
		n, edges := graphtest.Draw(t, 25)
		edges = slices.DeleteFunc(edges, func(e graphtest.Edge) bool { return e.U-e.V == 1 || e.V-e.U == 1 })
		for v := range int32(n - 1) {
			edges = append(edges, placementtest.Edges(v, v+1)...)
		}
		method := Method(rapid.IntRange(0, 2).Draw(t, "method"))
		want := startPaper(n, edges)
		k := want.seed(rapid.IntRange(1, 5).Draw(t, "k"))
		for turn := int32(0); slices.Contains(want.parts, unplaced); turn++ {
			want.turn(method, turn%k)
		}
		// Twice the total is a limit so wide that no enclosed part jumps.
		got, err := Partition(rt, graphtest.Build(t, rt, n, edges), Options{Method: method, K: int(k), Limit: 2 * int64(n)})
		if err != nil || !slices.Equal(got, want.parts) {
			t.Fatalf("got %v, %v; want %v", got, err, want.parts)
		}
	})
}

func TestRefusesAGraphTooLargeForTheMemory(t *testing.T) {
	rt, err := mr.New(t.Context(), mr.Options{Memory: 64 << 20})
	graphtest.Check(t, err)
	_, err = Partition(rt, graph.Graph{Vertices: 1 << 20, Arcs: 1 << 24}, Options{Method: BFS, K: 2, Limit: 1 << 20})
	if fault.KindOf(err) != fault.KindBadInput || !strings.Contains(err.Error(), "--memory 241MiB") {
		t.Errorf("got %v", err)
	}
}
