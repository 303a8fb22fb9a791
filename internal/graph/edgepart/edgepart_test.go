package edgepart_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"kerf/internal/graph/edgepart"
	"kerf/internal/testkit/edgetest"
	"kerf/internal/testkit/graphtest"
)

// Part 0 is the triangle 0 1 2 and the lone edge 5 6; part 1 is the path 2 3 4. Only vertex 2 is
// cut: two of its three edges are in part 0.
var kite = edgetest.Edges(0, 1, 0, 0, 2, 0, 1, 2, 0, 2, 3, 1, 3, 4, 1, 5, 6, 0)

func checkFigures(t *testing.T, figures map[string][2]float64) {
	t.Helper()
	for name, pair := range figures {
		if math.Abs(pair[0]-pair[1]) > 1e-12 {
			t.Errorf("%s is %v, want %v", name, pair[0], pair[1])
		}
	}
}

func TestFiguresOfAKite(t *testing.T) {
	rt := graphtest.Runtime(t)
	f, err := edgepart.Measure(rt, edgetest.Build(t, rt, false, 2, kite))
	graphtest.Check(t, err)
	// Part 0 has 5 of the 8 copies, of degrees 2 2 3 1 1; part 1 has degrees 3 2 1.
	a, b := 5.0/8, 3.0/8
	cutByChance := 8 - (2*a*a + a*a*a + 2*a) - (b*b*b + b*b + b)
	checkFigures(t, map[string][2]float64{
		"replication":            {f.Replication, 8.0 / 7},
		"hash replication":       {f.HashReplication, (3*1 + 3*1.5 + 1.75) / 7},
		"imbalance":              {f.Imbalance, 4.0/3 - 1},
		"traffic cost":           {float64(f.TrafficCost), 9 + 6},
		"outlying portion":       {f.OutlyingPortion, 1.0 / 3 / 7},
		"epsilon":                {f.Epsilon, 5.0/4 - 1},
		"crossings":              {f.CrossingsPerStep, (3 - 5.0/3) / 12},
		"modularity":             {f.Modularity, 1 - 81.0/144 - 36.0/144},
		"balance variance":       {f.BalanceVariance, 2.0 / 64},
		"vertex-cut improvement": {f.VertexCutImprovement, (2 - cutByChance) / 8},
		"pieces":                 {float64(f.Pieces), 3},
		"connected parts":        {float64(f.ConnectedParts), 1},
	})
	want := edgepart.PartFigures{Part: 1, Edges: 2, Vertices: 3, Masters: 2, CutVertices: 1, DegreeSum: 6, Pieces: 1}
	if f.Parts[1] != want {
		t.Errorf("part 1 is %+v, want %+v", f.Parts[1], want)
	}
}

func TestOppositeArcsAreTwoEdges(t *testing.T) {
	rt := graphtest.Runtime(t)
	// The degrees are 3, 2 and 1. Part 0 holds 0 1 2, and part 1 holds 0 1.
	p := edgetest.Build(t, rt, true, 2, edgetest.Edges(0, 1, 0, 1, 0, 1, 2, 0, 0))
	f, err := edgepart.Measure(rt, p)
	graphtest.Check(t, err)
	checkFigures(t, map[string][2]float64{
		"replication":      {f.Replication, 5.0 / 3},
		"traffic cost":     {float64(f.TrafficCost), 2*3 + 2*2 + 1},
		"outlying portion": {f.OutlyingPortion, (1.0/3 + 1.0/2) / 3},
		"epsilon":          {f.Epsilon, 3.0/2 - 1},
	})
	links, err := edgepart.Traffic(rt, p)
	graphtest.Check(t, err)
	if want := []edgepart.Link{{Low: 0, High: 1, Mirrors: 2}}; !slices.Equal(links, want) {
		t.Errorf("traffic is %v, want %v", links, want)
	}
}

func TestAssembleNamesTheFlawedEdge(t *testing.T) {
	rt := graphtest.Runtime(t)
	source := edgetest.Source(t, rt, false, kite)
	for want, listed := range map[string][]edgetest.Edge{
		"edge 0 1 has no part":              kite[1:],
		"edge 2 3 is listed more than once": append(edgetest.Edges(3, 2, 0), kite...),
		"edge 1 6 is not in the graph":      append(edgetest.Edges(6, 1, 0), kite...),
	} {
		_, err := edgepart.Assemble(rt, source, 2, edgetest.List(t, rt, listed))
		if flaw, is := errors.AsType[*edgepart.MismatchError](err); !is || flaw.Error() != want {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPartitionKeepsItsEdgesAndCountsTheirCopies(t *testing.T) {
	rt := graphtest.Runtime(t)
	rapid.Check(t, func(t *rapid.T) {
		directed, k, listed := edgetest.Draw(t, 30)
		p := edgetest.Build(t, rt, directed, k, listed)
		f, err := edgepart.Measure(rt, p)
		graphtest.Check(t, err)
		if got := edgetest.Read(t, rt, p); !slices.Equal(got, listed) || f.Copies != edgetest.Copies(listed) {
			t.Fatalf("%v with %d copies, want %v with %d", got, f.Copies, listed, edgetest.Copies(listed))
		}
	})
}

func TestHashOverflowsIntoPartsWithRoom(t *testing.T) {
	rt := graphtest.Runtime(t)
	rapid.Check(t, func(t *rapid.T) {
		directed, k, listed := edgetest.Draw(t, 30)
		limit := edgetest.Limit(t, len(listed), k)
		p, err := edgepart.Hash(rt, edgetest.Source(t, rt, directed, listed), k, limit, 1)
		graphtest.Check(t, err)
		edgetest.CheckBalance(t, edgetest.Read(t, rt, p), k, limit)
	})
}
