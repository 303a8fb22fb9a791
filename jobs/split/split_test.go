package split

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"kerf/internal/graph/placement"
	"kerf/internal/testkit/edgetest"
	"kerf/internal/testkit/graphtest"
	"kerf/internal/testkit/placementtest"
	"kerf/mr"
)

// tables has the rows of one part's tables, by name.
type tables map[string][][3]int64

func splitAll(t graphtest.T, rt *mr.Runtime, placed placement.Placement, options Options) (parts []tables) {
	s, err := Shuffle(rt, placed, options)
	graphtest.Check(t, err)
	defer s.Drop(rt)
	for part := range placed.K {
		found := tables{}
		for _, table := range s.Tables() {
			graphtest.Check(t, s.Read(rt, table, part, func(columns []Column) error {
				for i := range columns[0].Values {
					var row [3]int64
					for at, column := range columns {
						row[at] = column.Values[i]
					}
					found[table.Name] = append(found[table.Name], row)
				}
				return nil
			}))
		}
		parts = append(parts, found)
	}
	return parts
}

func TestTablesOfAPathCutAtItsMiddle(t *testing.T) {
	rt := graphtest.Runtime(t)
	for name, c := range map[string]struct {
		placed placement.Placement
		want   tables // of part 1
	}{
		"vertices": {placementtest.OfVertices(t, rt, placementtest.Edges(0, 1, 1, 2), []int32{0, 1, 1}), tables{
			"vertices":           {{1, 1}, {2, 1}},
			"edges":              {{1, 0}, {1, 2}},
			"neighbours_inside":  {{1, 2}, {2, 1}},
			"neighbours_outside": {{1, 0, 0}},
			"vertex_parts":       {{1, 1, 2}, {2, 1, 1}},
		}},
		"arcs": {placement.OfEdges(edgetest.Build(t, rt, true, 2, []edgetest.Edge{{U: 0, V: 1}, {U: 2, V: 1, Part: 1}})), tables{
			"vertices":           {{1, 0}, {2, 1}},
			"edges":              {{2, 1}},
			"neighbours_inside":  {{1, 2}, {2, 1}},
			"neighbours_outside": {{1, 0, 0}},
			"vertex_parts":       {{1, 0, 1}, {1, 1, 1}, {2, 1, 1}},
		}},
	} {
		if diff := cmp.Diff(c.want, splitAll(t, rt, c.placed, Options{})[1]); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestPiecesRebuildAVertexPartition(t *testing.T) {
	rt := graphtest.Runtime(t)
	rapid.Check(t, func(t *rapid.T) {
		n, edges := graphtest.Draw(t, 20)
		parts := rapid.SliceOfN(rapid.Int32Range(0, 4), n, n).Draw(t, "parts")
		missing, vertices := map[[3]int64]int{}, 0 // each edge must come once from each of its parts
		for _, e := range edges {
			key := [3]int64{int64(min(e.U, e.V)), int64(max(e.U, e.V)), e.Weight}
			if missing[key] = 1; parts[e.U] != parts[e.V] {
				missing[key] = 2
			}
		}
		for part, found := range splitAll(t, rt, placementtest.OfVertices(t, rt, edges, parts), Options{Weighted: true}) {
			for _, row := range found["vertices"] {
				if vertices++; int(parts[row[0]]) != part {
					t.Fatalf("vertex %d is in part %d", row[0], part)
				}
			}
			for _, row := range found["edges"] {
				missing[[3]int64{min(row[0], row[1]), max(row[0], row[1]), row[2]}]--
			}
		}
		for edge, count := range missing {
			if count != 0 {
				t.Fatalf("edge %v is missing %d times", edge, count)
			}
		}
		if vertices != n {
			t.Fatalf("%d of %d vertices", vertices, n)
		}
	})
}

func TestPiecesRebuildAnEdgePartition(t *testing.T) {
	rt := graphtest.Runtime(t)
	rapid.Check(t, func(t *rapid.T) {
		directed, k, edges := edgetest.Draw(t, 20)
		var got []edgetest.Edge
		for part, found := range splitAll(t, rt, placement.OfEdges(edgetest.Build(t, rt, directed, k, edges)), Options{}) {
			for _, row := range found["edges"] {
				got = append(got, edgetest.Edge{U: int32(row[0]), V: int32(row[1]), Part: int32(part)})
			}
			if len(found["neighbours_inside"]) != 2*len(found["edges"]) {
				t.Fatalf("part %d: %v", part, found)
			}
		}
		inOrder := cmpopts.SortSlices(func(a, b edgetest.Edge) bool { return a.U < b.U || a.U == b.U && a.V < b.V })
		if diff := cmp.Diff(edges, got, inOrder); diff != "" {
			t.Fatal(diff)
		}
	})
}

func TestALargePartComesInBatches(t *testing.T) {
	rt, n := graphtest.Runtime(t), batchRows+5
	got := splitAll(t, rt, placementtest.OfVertices(t, rt, nil, make([]int32, n)), Options{})[0]["vertices"]
	if len(got) != n || got[n-1][0] != int64(n-1) {
		t.Errorf("%d of %d vertices", len(got), n)
	}
}
