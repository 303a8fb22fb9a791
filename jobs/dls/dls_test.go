package dls

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/internal/testkit/graphtest"
	"kerf/mr"
)

// A sample is a random graph with a random partition whose parts all fit their limit.
type sample struct {
	rt    *mr.Runtime
	graph graph.Graph
	edges []graphtest.Edge
	*Partition
}

// forSamples checks a property on random graphs, with few parts and with more than fit a word.
func forSamples(t *testing.T, property func(*rapid.T, sample)) {
	t.Helper()
	graphtest.Seed(t)
	rt := graphtest.Runtime(t)
	rapid.Check(t, func(t *rapid.T) {
		n, edges := graphtest.Draw(t, 120)
		s := sample{rt, graphtest.Build(t, rt, n, edges), edges, &Partition{Parts: make([]int32, n)}}
		if rapid.Bool().Draw(t, "weighted vertices") {
			s.graph = graphtest.Weigh(rt, s.graph, rapid.SliceOfN(rapid.Int64Range(0, 9), n, n).Draw(t, "sizes"))
		}
		defer s.graph.Drop(rt)
		k := rapid.IntRange(1, n).Draw(t, "k")
		for i, v := range chance.Seed(rapid.Uint64().Draw(t, "seed")).Stream().Order(n) {
			s.Parts[v] = int32(i % k)
		}
		s.Limits = make([]int64, k)
		s.Limits = slices.Repeat([]int64{slices.Max(s.loads()) + rapid.Int64Range(0, 2).Draw(t, "slack")}, k)
		property(t, s)
	})
}

func (s sample) cut() int64 { return graphtest.Cut(s.edges, s.Parts) }

func (s sample) loads() []int64 {
	loads := make([]int64, len(s.Limits))
	for v, part := range s.Parts {
		loads[part] += s.graph.VertexWeights(s.rt).At(int32(v))
	}
	return loads
}

func (s sample) requireValid(t *rapid.T) {
	t.Helper()
	for part, load := range s.loads() {
		if load > s.Limits[part] || !slices.Contains(s.Parts, int32(part)) {
			t.Fatalf("part %d is empty or over its limit: loads %v, limit %d", part, s.loads(), s.Limits[part])
		}
	}
}

func (s sample) search(t *rapid.T) *search {
	search, err := newSearch(s.rt, &Refinement{Graph: s.graph, Parts: mr.ColumnOf(s.rt, s.Parts), Limits: graph.UpperLimits(s.Limits)})
	graphtest.Check(t, err)
	return search
}

var shortCooling = Cooling{Heat: 0.4, LeastSweeps: 10, MostSweeps: 10}

func TestAnnealReportsTheTrueCutAndNeverWorsensIt(t *testing.T) {
	forSamples(t, func(t *rapid.T, s sample) {
		before := s.cut()
		did, err := Anneal(s.rt, s.graph, s.Partition, AnnealOptions{Cooling: shortCooling, Exact: true, Seed: 1})
		graphtest.Check(t, err)
		if did.Before != before || did.After != s.cut() || did.After > before {
			t.Fatalf("reported %+v, but the cut went from %d to %d", did, before, s.cut())
		}
		s.requireValid(t)
	})
}

func TestAnnealKeepsToItsLeash(t *testing.T) {
	forSamples(t, func(t *rapid.T, s sample) {
		budget := rapid.IntRange(0, 5).Draw(t, "budget")
		s.Leash = &Leash{Homes: slices.Clone(s.Parts), Stakes: slices.Repeat([]int32{1}, len(s.Parts)), Budget: budget}
		_, err := Anneal(s.rt, s.graph, s.Partition, AnnealOptions{Cooling: shortCooling, Seed: 1})
		graphtest.Check(t, err)
		if spent := s.Leash.Spent(s.Parts); spent > budget {
			t.Fatalf("%d vertices moved on a budget of %d", spent, budget)
		}
	})
}

func TestSearchKeepsTheLimitAndCountsItsGainsInEveryRound(t *testing.T) {
	forSamples(t, func(t *rapid.T, s sample) {
		cut := s.cut()
		graphtest.Check(t, Search(s.rt, s.graph, s.Partition, SearchOptions{
			Rounds: 15, Truncation: 0.95, Cache: true,
			OnRound: func(change int64) {
				if cut += change; change > 0 || cut != s.cut() {
					t.Fatalf("a change of %d makes %d, but the cut is %d", change, cut, s.cut())
				}
				s.requireValid(t)
			},
		}))
	})
}

func TestTheCacheChangesNoResult(t *testing.T) {
	forSamples(t, func(t *rapid.T, s sample) {
		uncached := &Partition{Parts: slices.Clone(s.Parts), Limits: s.Limits}
		graphtest.Check(t, Search(s.rt, s.graph, uncached, SearchOptions{Rounds: 5, Truncation: 0.9}))
		graphtest.Check(t, Search(s.rt, s.graph, s.Partition, SearchOptions{Rounds: 5, Truncation: 0.9, Cache: true}))
		if !slices.Equal(s.Parts, uncached.Parts) {
			t.Fatalf("with the cache %v, without %v", s.Parts, uncached.Parts)
		}
	})
}

func TestGainsEqualARecount(t *testing.T) {
	forSamples(t, func(t *rapid.T, s sample) {
		search := s.search(t)
		defer search.close()
		p := gainParams{Level: search.level, SubRound: chance.SubRound{Count: 1}, LeastGain: -1 << 62, Moves: mr.NewDataset[moves](s.rt, 1)}
		defer p.Moves.Drop(s.rt)
		_, err := gainStage.Run(s.rt, s.graph.ShardCount(), p)
		graphtest.Check(t, err)
		batches, err := p.Moves.All(s.rt, 0)
		graphtest.Check(t, err)
		if (len(batches) == 0) && s.cut() > 0 {
			t.Fatal("no vertex of a cut edge proposed a move")
		}
		before := s.cut()
		for _, batch := range batches {
			for i, v := range batch.Vertices {
				moved := slices.Clone(s.Parts)
				moved[v] = batch.To[i]
				if gain := before - graphtest.Cut(s.edges, moved); float32(gain) != batch.Gains[i] {
					t.Fatalf("vertex %d claims %v and gains %d", v, batch.Gains[i], gain)
				}
			}
		}
	})
}

func TestNeighboursGetDifferentColours(t *testing.T) {
	forSamples(t, func(t *rapid.T, s sample) {
		search := s.search(t)
		defer search.close()
		column := mr.NewColumn[int32](s.rt, s.graph.Vertices)
		_, err := search.colour(column, 1)
		colours := column.Values(s.rt)
		graphtest.Check(t, err)
		for _, e := range s.edges {
			if colours[e.U] == colours[e.V] {
				t.Fatalf("%d and %d both have colour %d", e.U, e.V, colours[e.U])
			}
		}
	})
}

func TestTruncationJoinsTheLastColours(t *testing.T) {
	got := truncate([]int64{4, 2, 1, 1}, 0.75)
	if want := []int64{4, 2, 2}; !slices.Equal(got, want) {
		t.Errorf("classes %v, want %v", got, want)
	}
}

func TestRebalanceSpreadsOneFullPart(t *testing.T) {
	forSamples(t, func(t *rapid.T, s sample) {
		// With room for the heaviest vertex beyond the mean, a greedy packing always fits.
		for part := range s.Limits {
			s.Limits[part] += int64(min(len(s.graph.VertexWeights(s.rt)), 1)) * 9
		}
		clear(s.Parts)
		graphtest.Check(t, Rebalance(s.rt, s.graph, s.Partition))
		s.requireValid(t)
	})
}

func TestRebalancePacksLumpyWeights(t *testing.T) {
	rt := graphtest.Runtime(t)
	g := graphtest.Weigh(rt, graphtest.Build(t, rt, 6, nil), []int64{6, 6, 2, 2, 2, 2})
	p := &Partition{Parts: []int32{0, 0, 1, 1, 1, 1}, Limits: []int64{10, 10}}
	graphtest.Check(t, Rebalance(rt, g, p))
	if loads := (sample{rt: rt, graph: g, Partition: p}).loads(); !slices.Equal(loads, p.Limits) {
		t.Errorf("loads %v, want %v", loads, p.Limits)
	}
}

func TestPlaceFollowsNeighboursAndThenRoom(t *testing.T) {
	rt := graphtest.Runtime(t)
	g := graphtest.Build(t, rt, 5, []graphtest.Edge{{U: 1, V: 2, Weight: 1}, {U: 2, V: 3, Weight: 1}})
	p := &Partition{Parts: []int32{0, 1, -1, -1, -1}, Limits: []int64{3, 3}}
	graphtest.Check(t, Place(rt, g, p))
	if want := []int32{0, 1, 1, 1, 0}; !slices.Equal(p.Parts, want) {
		t.Errorf("parts %v, want %v", p.Parts, want)
	}
}
