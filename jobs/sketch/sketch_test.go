package sketch

import (
	"reflect"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"kerf/internal/graph"
	"kerf/internal/graph/placement"
	"kerf/internal/result"
	"kerf/internal/testkit/edgetest"
	"kerf/internal/testkit/graphtest"
	"kerf/internal/testkit/placementtest"
)

func TestASmallGraphIsDrawnWhole(t *testing.T) {
	rt := graphtest.Runtime(t)
	edges := []graphtest.Edge{{U: 0, V: 1, Weight: 5}, {U: 1, V: 2, Weight: 7}}
	got, err := Of(rt, placementtest.OfVertices(t, rt, edges, []int32{0, 0, 1}), Options{})
	want := result.Sketch{
		Traffic: result.Traffic{PartsPerBand: 1, Matrix: [][]int64{{0, 7}, {7, 0}}},
		Coarse:  result.Coarse{PartsPerBand: 1, Bands: []int32{0, 0, 1}, Vertices: []int64{1, 1, 1}, Links: [][3]int64{{0, 1, 1}, {1, 2, 1}}},
	}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

func TestTrafficOfAnEdgePartitionCountsMirrors(t *testing.T) {
	rt := graphtest.Runtime(t)
	// The hub 0 has its master in part 1, and mirrors in 0 and 2.
	star := []edgetest.Edge{{U: 0, V: 1, Part: 0}, {U: 0, V: 2, Part: 1}, {U: 3, V: 0, Part: 1}, {U: 4, V: 0, Part: 2}}
	got, err := Of(rt, placement.OfEdges(edgetest.Build(t, rt, true, 3, star)), Options{})
	graphtest.Check(t, err)
	if diff := cmp.Diff([][]int64{{0, 1, 0}, {1, 0, 1}, {0, 1, 0}}, got.Traffic.Matrix) +
		cmp.Diff([]int32{1, 0, 1, 1, 2}, got.Coarse.Bands); diff != "" {
		t.Error(diff)
	}
}

func TestTrafficAndMeasuresEqualARecount(t *testing.T) {
	rt := graphtest.Runtime(t)
	rapid.Check(t, func(t *rapid.T) {
		n, edges := graphtest.Draw(t, 30)
		parts := rapid.SliceOfN(rapid.Int32Range(0, rapid.SampledFrom([]int32{3, 3000}).Draw(t, "k")), n, n).Draw(t, "parts")
		partitioned := placementtest.OfVertices(t, rt, edges, parts)
		partitioned.Graph = graphtest.Weigh(rt, partitioned.Graph, rapid.SliceOfN(rapid.Int64Range(0, 9), n, n).Draw(t, "weights"))
		got, measures, err := WithMeasures(rt, partitioned, Options{})
		graphtest.Check(t, err)
		if want, err := graph.Measure(rt, partitioned.Graph, parts, partitioned.K); err != nil || !reflect.DeepEqual(want, measures) {
			t.Fatal(err, cmp.Diff(want, measures))
		}
		var cut int64
		for i, row := range got.Traffic.Matrix {
			for _, weight := range row[:i+1] {
				cut += weight
			}
		}
		if want := graphtest.Cut(edges, parts); cut != want || len(got.Traffic.Matrix) > mostTrafficBands {
			t.Fatalf("%d bands have a cut of %d, not %d", len(got.Traffic.Matrix), cut, want)
		}
	})
}

func TestALargeGraphShrinksToAFewHundredNodes(t *testing.T) {
	const n = 20_000
	var ring, star []graphtest.Edge
	parts, runs, alone := make([]int32, n), make([]int32, n), eachAlone(n)
	for v := range int32(n) {
		ring = append(ring, placementtest.Edges(v, (v+1)%n)...)
		star = append(star, placementtest.Edges(0, v)...)
		parts[v], runs[v] = v/(n/4), v/10
	}
	for name, c := range map[string]struct {
		edges       []graphtest.Edge
		clusters    []int32
		least, most int
	}{
		"ring":        {ring, runs, wantedNodes / 2, wantedNodes},
		"star":        {star[1:], alone, wantedNodes / 4, wantedNodes},
		"no clusters": {ring, nil, wantedNodes / 2, wantedNodes},
	} {
		rt := graphtest.Runtime(t)
		got, err := Of(rt, placementtest.OfVertices(t, rt, c.edges, parts), Options{Clusters: c.clusters})
		graphtest.Check(t, err)
		var vertices int64
		for _, count := range got.Coarse.Vertices {
			vertices += count
		}
		nodes := len(got.Coarse.Bands)
		if nodes < c.least || nodes > c.most || vertices != n || name != "star" && len(got.Coarse.Links) != nodes {
			t.Errorf("%s: %d nodes hold %d vertices, with %d links", name, nodes, vertices, len(got.Coarse.Links))
		}
	}
}
