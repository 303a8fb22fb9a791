package ingest

import (
	"slices"
	"strings"
	"testing"

	diff "github.com/google/go-cmp/cmp"

	"kerf/internal/graph/edgepart"
	"kerf/internal/testkit/graphtest"
	"kerf/mr"
)

func TestVertexWeights(t *testing.T) {
	const metis = "3 2 10\n4 2\n0 1 3\n7 2\n"
	for _, c := range []struct {
		graph, table string
		want         []int64
	}{
		{"a b\nb c\n", "", nil},
		{metis, "", []int64{4, 0, 7}},
		{metis, "5\n6\n0\n", []int64{5, 6, 0}},
		{"a b\nb c\n", "id;weight\nc;0,5\na;0\nb;2\nb;2\n", []int64{0, 20, 5}},
		{"a b\nb \u00e9\n", "a 1\nb 2\ne\u0301 3\n", []int64{1, 2, 3}},
	} {
		var opts Options
		if c.table != "" {
			opts.VertexWeights = writeFiles(t, c.table)[0]
		}
		rt, result := ingestText(t, opts, c.graph)
		weights := result.Graph.VertexWeights(rt)
		if total := weights.At(0) + weights.At(1) + weights.At(2); !slices.Equal(weights, c.want) || result.Graph.TotalWeight != total {
			t.Errorf("%q: got %v with the total %d, want %v", c.table, weights, result.Graph.TotalWeight, c.want)
		}
	}
	for table, want := range map[string]string{
		"a 1\n":           `vertex "b" has no weight`,
		"a 1\nB 1\n":      `vertex "b" has no weight`,
		"a 1\nb 1\na 2\n": `:3: vertex "a" is listed twice`,
		"a 1\nb -1\n":     ":2: the weight -1 is negative",
		"1\n2\n3\n":       "3 lines of one weight each, but the graph has 2 vertices",
	} {
		_, err := Run(graphtest.Runtime(t), Options{Inputs: writeFiles(t, "a b\n"), VertexWeights: writeFiles(t, table)[0]})
		checkRefused(t, err, want)
	}
}

func TestReadParts(t *testing.T) {
	rt, result := ingestText(t, Options{}, "=a b\nb c\n")
	got, err := ReadParts(rt, "-", result.IDs, Options{Stdin: strings.NewReader("vertex,part\nc,1\ngone,2\n'=a,0\n")})
	check(t, err)
	want := &Parts{
		Parts: []int32{0, NoPart, 1}, Strangers: []Stranger{{"gone", 2}},
		Unknown: 1, FirstUnknown: `standard input:3: vertex "gone" is not in the graph`,
	}
	if d := diff.Diff(want, got); d != "" {
		t.Error(d)
	}
}

func TestReadEdgeParts(t *testing.T) {
	rt := startRuntime(t, mr.Options{Workers: 2, Cluster: mr.InProcess()})
	result, err := Run(rt, Options{Inputs: writeFiles(t, "10 20\n20 30\n")})
	check(t, err)
	edges, _, err := ReadEdgeParts(rt, writeFiles(t, "20 10 1\n20 30 0\n")[0], result.IDs, Options{})
	check(t, err)
	got, err := edges.One(rt, 0)
	check(t, err)
	if d := diff.Diff(&edgepart.Edges{Sources: []int32{1, 1}, Targets: []int32{0, 2}, Parts: []int32{1, 0}}, got); d != "" {
		t.Error(d)
	}
	_, _, err = ReadEdgeParts(rt, writeFiles(t, "20 10 1\n20 030 0\n")[0], result.IDs, Options{})
	checkRefused(t, err, `:2: vertex "030" is not in the graph`)
}
