package edgesearch

import (
	"math/bits"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"kerf/internal/chance"
	"kerf/internal/graph/edgepart"
	"kerf/internal/testkit/edgetest"
	"kerf/internal/testkit/graphtest"
	"kerf/mr"
)

var blockSearches = map[string]func(*mr.Runtime, edgepart.Partition, Options) (edgepart.Partition, Report, error){
	"greedy": Greedy, "flow": Flow,
}

// drawBalanced rebalances a random partition. Its options may have tasks so small that they need
// several groups, or windows.
func drawBalanced(t *rapid.T, rt *mr.Runtime) (edgepart.Partition, []edgetest.Edge, Options) {
	directed, k, edges := edgetest.Draw(t, 60)
	o := Options{
		Limit: edgetest.Limit(t, len(edges), k), Seed: chance.Seed(rapid.Uint64().Draw(t, "seed")), Rounds: 3, Sweeps: 2,
		taskEdges: rapid.SampledFrom([]int64{0, 3, 20}).Draw(t, "task edges"),
	}
	p, err := Rebalance(rt, edgetest.Build(t, rt, directed, k, edges), o)
	graphtest.Check(t, err)
	return p, readChecked(t, rt, p, edges, o), o
}

func readChecked(t graphtest.T, rt *mr.Runtime, p edgepart.Partition, want []edgetest.Edge, o Options) []edgetest.Edge {
	t.Helper()
	edges := edgetest.Read(t, rt, p)
	edgetest.CheckSameEdges(t, edges, want)
	edgetest.CheckBalance(t, edges, p.K, o.Limit)
	return edges
}

// recountBlocks follows definitions 3.2 and 3.3 to the letter.
func recountBlocks(edges []edgetest.Edge) int64 {
	type copyOf struct{ v, part int32 }
	blockOf := map[copyOf]int{}
	for i, e := range edges {
		blockOf[copyOf{e.U, e.Part}], blockOf[copyOf{e.V, e.Part}] = 2*i+1, 2*i+2
	}
	blocks := int64(len(blockOf))
	for _, e := range edges {
		adjustable := false
		for c := range blockOf {
			adjustable = adjustable || c.v == e.U && c.part != e.Part && blockOf[copyOf{e.V, c.part}] != 0
		}
		if one, other := blockOf[copyOf{e.U, e.Part}], blockOf[copyOf{e.V, e.Part}]; !adjustable && one != other {
			blocks--
			for c, block := range blockOf {
				if block == other {
					blockOf[c] = one
				}
			}
		}
	}
	return blocks
}

func TestBlockSearchesKeepTheirPromises(t *testing.T) {
	for name, search := range blockSearches {
		t.Run(name, func(t *testing.T) {
			rt := graphtest.Runtime(t)
			rapid.Check(t, func(t *rapid.T) {
				start, before, o := drawBalanced(t, rt)
				p, report, err := search(rt, start, o)
				graphtest.Check(t, err)
				after := readChecked(t, rt, p, before, o)
				want := Report{recountBlocks(before), recountBlocks(after), edgetest.Copies(before) - edgetest.Copies(after), report.Rounds}
				if report != want || report.Saved < 0 || report.Rounds > o.Rounds {
					t.Fatalf("the report is %+v, and a recount gives %+v", report, want)
				}
			})
		})
	}
}

func TestABlockMovesWholeAndItsAdjustableEdgeAside(t *testing.T) {
	// The triangle 0 1 2 is a block of part 0, and edge 2 3 can reach part 2. Part 1 has 0 and 1, and
	// just the room for the triangle. No other block fits anywhere, and no single edge saves a copy.
	edges := edgetest.Edges(
		0, 1, 0, 0, 2, 0, 0, 4, 1, 1, 2, 0, 1, 4, 1, 2, 3, 0, 2, 5, 2, 3, 5, 2, 3, 6, 0, 5, 7, 2, 5, 8, 2)
	want := edgetest.Edges(
		0, 1, 1, 0, 2, 1, 0, 4, 1, 1, 2, 1, 1, 4, 1, 2, 3, 2, 2, 5, 2, 3, 5, 2, 3, 6, 0, 5, 7, 2, 5, 8, 2)
	for name, search := range blockSearches {
		rt := graphtest.Runtime(t)
		p, report, err := search(rt, edgetest.Build(t, rt, false, 3, edges), Options{Limit: 5, Rounds: 5})
		graphtest.Check(t, err)
		if got := edgetest.Read(t, rt, p); !slices.Equal(got, want) || report.Saved != 2 {
			t.Errorf("%s saves %d copies with %v, want 2 with %v", name, report.Saved, got, want)
		}
	}
}

// By Hall's theorem a flow falls short by the largest excess, over all sets of parts, of the edges
// that can reach nothing else over the room.
func TestFlowIsMaximum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const parts = 5
		var room [groupWidth]int64
		copy(room[:], rapid.SliceOfN(rapid.Int64Range(0, 4), parts, parts).Draw(t, "room"))
		edges := rapid.SliceOfN(rapid.Uint64Range(0, 1<<parts-1), 5, 20).Draw(t, "choices")
		var f flow
		f.reset(room)
		for _, choices := range edges {
			f.augment(partSet(choices))
		}
		var short int64
		for set := range uint64(1 << parts) {
			var excess int64
			for _, choices := range edges {
				excess += int64(1 - min(1, bits.OnesCount64(choices&^set)))
			}
			for part := range partSet(set).each {
				excess -= room[part]
			}
			short = max(short, excess)
		}
		for edge, part := range f.parts {
			if room[part]--; room[part] < 0 || !f.choices[edge].has(part) {
				t.Fatalf("edge %d may not go to part %d", edge, part)
			}
		}
		if want := len(edges) - int(short); len(f.parts) != want {
			t.Fatalf("%d edges flow, want %d", len(f.parts), want)
		}
	})
}

func TestAnnealingNeverAddsCopies(t *testing.T) {
	rt := graphtest.Runtime(t)
	rapid.Check(t, func(t *rapid.T) {
		start, before, o := drawBalanced(t, rt)
		p, err := Anneal(rt, start, o)
		graphtest.Check(t, err)
		if after := readChecked(t, rt, p, before, o); edgetest.Copies(after) > edgetest.Copies(before) {
			t.Fatalf("%d copies became %d", edgetest.Copies(before), edgetest.Copies(after))
		}
	})
}

func TestARoundOfAnnealingKnowsWhatItSaved(t *testing.T) {
	rt := graphtest.Runtime(t)
	rapid.Check(t, func(t *rapid.T) {
		start, before, o := drawBalanced(t, rt)
		s, err := newSearch(rt, start, o)
		graphtest.Check(t, err)
		saved, err := s.round(annealing, 0)
		graphtest.Check(t, err)
		p, err := s.finish(start)
		graphtest.Check(t, err)
		loads, err := edgepart.Loads(rt, p)
		graphtest.Check(t, err)
		if want := edgetest.Copies(before) - edgetest.Copies(edgetest.Read(t, rt, p)); saved != want || !slices.Equal(loads, s.Loads) {
			t.Fatalf("saved %d with loads %v, and a recount gives %d with %v", saved, s.Loads, want, loads)
		}
	})
}

func TestAnnealingGathersScatteredCliques(t *testing.T) {
	const cliques, size = 8, 6
	for _, taskEdges := range []int64{0, 60} {
		rt, edges := graphtest.Runtime(t), edgetest.Cliques(cliques, size)
		o := Options{Limit: 20, Seed: 1, Rounds: 60, Sweeps: 10, taskEdges: taskEdges}
		p, err := Anneal(rt, edgetest.Build(t, rt, false, cliques, edges), o)
		graphtest.Check(t, err)
		if copies := edgetest.Copies(readChecked(t, rt, p, edges, o)); copies > cliques*size*5/4 {
			t.Errorf("tasks of %d edges leave %d of %d copies; the best is %d", taskEdges, copies, edgetest.Copies(edges), cliques*size)
		}
	}
}

func TestRebalancingMovesTheCheapestEdges(t *testing.T) {
	rt := graphtest.Runtime(t)
	// Part 0 has one edge too many, and only edge 2 3 can leave it without making a copy.
	edges := edgetest.Edges(0, 1, 0, 0, 2, 0, 1, 2, 0, 2, 3, 0, 3, 4, 1)
	p, err := Rebalance(rt, edgetest.Build(t, rt, false, 2, edges), Options{Limit: 3})
	graphtest.Check(t, err)
	if got, want := edgetest.Read(t, rt, p), edgetest.Edges(0, 1, 0, 0, 2, 0, 1, 2, 0, 2, 3, 1, 3, 4, 1); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
