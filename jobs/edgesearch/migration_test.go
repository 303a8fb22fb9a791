package edgesearch

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"kerf/internal/chance"
	"kerf/internal/graph/edgepart"
	"kerf/internal/testkit/edgetest"
	"kerf/internal/testkit/graphtest"
	"kerf/mr"
)

// drawMigration makes some edges of a random partition new, and rebalances it. It returns the moves
// that no rebalancing could avoid.
func drawMigration(t *rapid.T, rt *mr.Runtime) (start edgepart.Partition, previous []edgetest.Edge, o Options, unavoidable int64) {
	directed, k, edges := edgetest.Draw(t, 60)
	start = edgetest.Build(t, rt, directed, k, edges)
	o = Options{
		Limit: edgetest.Limit(t, len(edges), k), Seed: chance.Seed(rapid.Uint64().Draw(t, "seed")), Rounds: 3, Sweeps: 2,
		taskEdges: rapid.SampledFrom([]int64{0, 3, 20}).Draw(t, "task edges"), Migration: &Migration{},
	}
	var common []edgetest.Edge
	kept := make([]int64, k)
	for _, e := range edges {
		if rapid.IntRange(0, 3).Draw(t, "is new") == 0 {
			e.Part = edgepart.NoPart
		} else if common, kept[e.Part] = append(common, e), kept[e.Part]+1; kept[e.Part] > o.Limit {
			unavoidable++
		}
		previous = append(previous, e)
	}
	var err error
	o.Migration.Previous, _, err = edgepart.AssembleChanged(rt, start.Source, k, edgetest.List(t, rt, common))
	graphtest.Check(t, err)
	o.Migration.Common = int64(len(common))
	start, err = Rebalance(rt, start, o)
	graphtest.Check(t, err)
	return start, previous, o, unavoidable
}

func recountMoves(previous, now []edgetest.Edge) (moved int64) {
	for i, e := range previous {
		if e.Part != edgepart.NoPart && e.Part != now[i].Part {
			moved++
		}
	}
	return moved
}

func TestRebalancingMovesNewEdgesFirst(t *testing.T) {
	rt := graphtest.Runtime(t)
	rapid.Check(t, func(t *rapid.T) {
		p, previous, o, unavoidable := drawMigration(t, rt)
		var empty int64 // each may have to take an old edge
		for part := range int32(p.K) {
			if !slices.ContainsFunc(previous, func(e edgetest.Edge) bool { return e.Part == part }) {
				empty++
			}
		}
		if moved := recountMoves(previous, readChecked(t, rt, p, previous, o)); moved > unavoidable+empty {
			t.Fatalf("%d edges moved, for an excess of %d and %d empty parts", moved, unavoidable, empty)
		}
	})
}

func TestNoSearchPassesTheLimitOnMoves(t *testing.T) {
	rt := graphtest.Runtime(t)
	rapid.Check(t, func(t *rapid.T) {
		start, previous, o, _ := drawMigration(t, rt)
		before := edgetest.Read(t, rt, start)
		o.Migration.MaxMoved = recountMoves(previous, before) + rapid.Int64Range(0, 8).Draw(t, "spare moves")
		var p edgepart.Partition
		var err error
		if search := blockSearches[rapid.SampledFrom([]string{"anneal", "greedy", "flow"}).Draw(t, "search")]; search != nil {
			p, _, err = search(rt, start, o)
		} else {
			p, err = Anneal(rt, start, o)
		}
		graphtest.Check(t, err)
		after := readChecked(t, rt, p, before, o)
		if moved := recountMoves(previous, after); moved > o.Migration.MaxMoved || edgetest.Copies(after) > edgetest.Copies(before) {
			t.Fatalf("%d moves of %d turn %d copies into %d", moved, o.Migration.MaxMoved, edgetest.Copies(before), edgetest.Copies(after))
		}
	})
}

func TestAnnealingSpendsItsMovesWhereTheySaveCopies(t *testing.T) {
	const cliques, size, strays = 8, 6, 4
	edges := edgetest.Cliques(cliques, size)
	for i := range edges {
		edges[i].Part = edges[i].U / size
	}
	for clique := range int32(strays) {
		edges[clique*size*(size-1)/2].Part = clique + strays
	}
	for allowed := range int64(strays + 2) {
		rt := graphtest.Runtime(t)
		migration := &Migration{edgetest.Build(t, rt, false, cliques, edges), int64(len(edges)), allowed}
		o := Options{Limit: 20, Seed: 1, Rounds: 6, Sweeps: 3, Migration: migration}
		p, err := Anneal(rt, edgetest.Build(t, rt, false, cliques, edges), o)
		graphtest.Check(t, err)
		after, useful := readChecked(t, rt, p, edges, o), min(allowed, strays)
		if moved, copies := recountMoves(edges, after), edgetest.Copies(after); moved != useful || copies != cliques*size+2*(strays-useful) {
			t.Errorf("with %d moves allowed, %d leave %d copies", allowed, moved, copies)
		}
	}
}
