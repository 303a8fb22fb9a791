package ingest

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	diff "github.com/google/go-cmp/cmp"

	"kerf/internal/graph"
	"kerf/internal/result"
	"kerf/mr"
)

// eachIDStyle reads a path of so many vertices in each style, with the ids cut among several owners.
func eachIDStyle(t *testing.T, vertices int, test func(t *testing.T, rt *mr.Runtime, ids graph.VertexIDs, id func(int) string)) {
	for _, style := range slices.Sorted(maps.Keys(idStyles)) {
		t.Run(style, func(t *testing.T) {
			rt := startRuntime(t, mr.Options{Workers: 3, Cluster: mr.InProcess()})
			in, err := Read(rt, Options{Inputs: writeFiles(t, pathOf(vertices-1, idStyles[style])), grain: 1000})
			check(t, err)
			if gapless := style == "dense" || style == "far"; gapless != (len(in.IDs.Bounds) == 2) {
				t.Fatalf("the ids have the bounds %v", in.IDs.Bounds)
			}
			test(t, rt, in.IDs, idStyles[style])
		})
	}
}

func TestIDsAreFoundAndNamedAcrossOwners(t *testing.T) {
	const vertices = 4000
	eachIDStyle(t, vertices, func(t *testing.T, rt *mr.Runtime, ids graph.VertexIDs, id func(int) string) {
		random := rand.New(rand.NewPCG(1, 0))
		for _, count := range []int{0, 5, 3 * vertices} { // few are searched for, and many go through an index
			var asked graph.IDs
			var want, known []int32
			for range count {
				v := int32(random.IntN(vertices + 500))
				if asked.AddText([]byte(id(int(v)))); v < vertices {
					want, known = append(want, v), append(known, v)
				} else {
					want = append(want, -1)
				}
			}
			found, err := ids.Find(rt, &asked)
			if check(t, err); !slices.Equal(found, want) {
				t.Errorf("%d ids were found at other vertices", count)
			}
			named, err := ids.Of(rt, known)
			check(t, err)
			for i, v := range known {
				if named.Name(i) != id(int(v)) {
					t.Fatalf("vertex %d is named %s", v, named.Name(i))
				}
			}
		}
	})
}

func TestMatchPartsAgreesWithAPlainModel(t *testing.T) {
	const vertices = 4000
	eachIDStyle(t, vertices, func(t *testing.T, rt *mr.Runtime, ids graph.VertexIDs, id func(int) string) {
		random := rand.New(rand.NewPCG(2, 0))
		want, sizes := slices.Repeat([]int32{NoPart}, vertices), map[int32]int64{}
		var table strings.Builder
		var wantRemoved, removed []string
		for _, v := range random.Perm(vertices + 900)[:vertices] {
			part, name := int32(random.IntN(7)), id(v)
			if v >= vertices+800 {
				name = fmt.Sprint("gone", v)
			}
			if fmt.Fprintln(&table, name, part); v < vertices {
				want[v] = part
				sizes[part]++
			} else {
				wantRemoved = append(wantRemoved, fmt.Sprint(name, " ", part))
			}
		}
		a, err := MatchParts(rt, writeFiles(t, table.String())[0], ids, Options{grain: 700})
		check(t, err)
		got, err := a.Parts.Read(rt)
		check(t, err)
		check(t, a.Removed.Each(rt, func(rows *result.MoveRows) error {
			for i, part := range rows.From {
				removed = append(removed, fmt.Sprint(rows.IDs().Name(i), " ", part))
			}
			return nil
		}))
		if d := diff.Diff(
			[]any{want, sizes, wantRemoved, len(wantRemoved), len(wantRemoved), slices.Index(want, NoPart), slices.Index(want, 6)},
			[]any{got, a.Sizes, removed, int(a.Removed.Len()), int(a.Missing), int(a.FirstMissing), int(a.FirstHighest)},
		); d != "" {
			t.Error(d)
		}
		twice := writeFiles(t, fmt.Sprintf("%s 0\n%s 1\n%[2]s 2\n%[1]s 3\n", id(1), id(vertices-1)))[0]
		_, err = MatchParts(rt, twice, ids, Options{grain: 700})
		checkRefused(t, err, fmt.Sprintf("%s:3: vertex %q is listed twice, with part 1 and 2 (the first at %[1]s:2)", twice, id(vertices-1)))
	})
}
