package evaluate

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"kerf/internal/testkit/graphtest"
	"kerf/internal/testkit/placementtest"
)

func check(t *testing.T, edges []graphtest.Edge, parts []int32, options Options, want Figures) {
	t.Helper()
	rt := graphtest.Runtime(t)
	got, err := Vertices(rt, graphtest.Build(t, rt, len(parts), edges), parts, options)
	graphtest.Check(t, err)
	if want.Parts == nil {
		got.Parts = nil
	}
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-12)); diff != "" {
		t.Error(diff)
	}
}

// Two triangles are joined by 2-3 and 2-4. Vertex 6 hangs from 5, but is in the first one's part.
func TestTwoTriangles(t *testing.T) {
	edges := placementtest.Edges(0, 1, 1, 2, 0, 2, 3, 4, 4, 5, 3, 5, 2, 3, 2, 4, 5, 6)
	check(t, edges, []int32{0, 0, 0, 1, 1, 1, 0}, Options{K: 2}, Figures{
		Cut: 3, CutEdges: 3, Imbalance: 4/3.5 - 1, EdgeImbalance: 0,
		Modularity: 6.0/9 - 0.25 - 0.25, BalanceVariance: 2 * 0.25 / 49,
		Pieces: 3, ConnectedParts: 1, RatioCut: 3.0/4 + 3.0/3, CrossingsPerStep: 3.0 / 9, CommunicationVolume: 5,
		Parts: []PartFigures{
			{Part: 0, Vertices: 4, Weight: 4, DegreeSum: 9, InnerEdges: 3, CutEdges: 3, Cut: 3, BorderVertices: 2, CommunicationVolume: 2, Pieces: 2},
			{Part: 1, Vertices: 3, Weight: 3, DegreeSum: 9, InnerEdges: 3, CutEdges: 3, Cut: 3, BorderVertices: 3, CommunicationVolume: 3, Pieces: 1},
		},
	})
}

// The path 0-1-2 weighs 1.5 and 0.5, and part 1 is empty.
func TestWeightsAndAnEmptyPart(t *testing.T) {
	edges := []graphtest.Edge{{U: 0, V: 1, Weight: 15}, {U: 1, V: 2, Weight: 5}}
	check(t, edges, []int32{0, 0, 2}, Options{K: 3, WeightScale: 10}, Figures{
		Cut: 0.5, CutEdges: 1, Imbalance: 1, EdgeImbalance: 1.25,
		Modularity: 0.75 - 49.0/64 - 1.0/64, BalanceVariance: 2.0 / 9,
		Pieces: 2, ConnectedParts: 2, RatioCut: 0.75, CrossingsPerStep: 0.25, CommunicationVolume: 2,
	})
}

func TestNoEdges(t *testing.T) {
	check(t, nil, []int32{0, 1, 1, 0}, Options{K: 2}, Figures{Pieces: 4})
}

func TestCountsEqualARecount(t *testing.T) {
	rt := graphtest.Runtime(t)
	rapid.Check(t, func(t *rapid.T) {
		n, edges := graphtest.Draw(t, 30)
		parts := rapid.SliceOfN(rapid.Int32Range(0, 3), n, n).Draw(t, "parts")
		got, err := Vertices(rt, graphtest.Build(t, rt, n, edges), parts, Options{K: 4})
		graphtest.Check(t, err)

		piece, reaches := make([]int, n), map[[2]int32]bool{}
		for v := range piece {
			piece[v] = v
		}
		for _, e := range slices.Repeat(edges, n) {
			if parts[e.U] == parts[e.V] {
				least := min(piece[e.U], piece[e.V])
				piece[e.U], piece[e.V] = least, least
			} else {
				reaches[[2]int32{e.U, parts[e.V]}], reaches[[2]int32{e.V, parts[e.U]}] = true, true
			}
		}
		slices.Sort(piece)
		want := [3]int64{graphtest.Cut(edges, parts), int64(len(slices.Compact(piece))), int64(len(reaches))}
		if counted := [3]int64{int64(got.Cut), got.Pieces, got.CommunicationVolume}; counted != want {
			t.Fatalf("cut, pieces and volume are %v, not %v", counted, want)
		}
	})
}
