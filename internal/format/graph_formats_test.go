package format

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

const (
	metisPath = "% a path, and a vertex apart\n4 2\n2\n1 3\n2\n\n"
	pathArcs  = "1>2 2>1 2>3 3>2"
)

func TestMetis(t *testing.T) {
	checkReads(t, []readCase{
		{"by content", metisPath, detect, pathArcs},
		{"lost last line.graph", "4 2\n2\n1 3\n2\n", detect, pathArcs},
		{"each edge once", metisPath, Options{EdgesOnce: true}, "1>2 2>3"},
		{"edge weights", "3 2 1\n2 5\n1 5 3 7\n2 7\n", detect, "1>2=5 2>1=5 2>3=7 3>2=7"},
		{"sizes and weights", "3 2 111 2\n9 1 1 2 5\n9 1 1 1 5 3 7\n9 1 1 2 7\n", Options{WeightColumn: "none"}, pathArcs},
		{"ring of four", "4 4\n2 4\n1 3\n2 4\n1 3\n", Options{EdgesOnce: true}, "1>2 1>4 2>3 3>4"},
		{"edges that begin like a header", "3 2\n2 1\n1 3\n3 1\n", detect, "3>2 2>1 1>3 3>1"},
		{"edges misnamed.graph", "1 2\n2 3\n3 4\n4 5\n", detect, "1>2 2>3 3>4 4>5"},
	})
	checkRefusals(t, []readCase{
		{"cut short.graph", "3 3\n2 3\n1 3\n", detect, "ends after 2 of the 3 vertices"},
		{"wrong count.graph", "3 3\n2\n1 3\n2\n", detect, "declares 3 edges"},
		{"stranger.graph", "3 2\n2\n1 9\n2\n", Options{SkipBadLines: 5}, `:3: "9" is not a vertex from 1 to 3`},
		{"surplus.graph", "2 1\n2\n1\n1\n", detect, ":4: the header declares only 2"},
		{"no weight.graph", "2 1 1\n2 5\n1\n", detect, ":3: a weight"},
		{"boast.graph", "2000000000 1\n2\n1\n", detect, "a file of 17 bytes cannot hold"},
		{"no header", "a b\n", Options{Format: METIS}, ":1: \"a b\" is not a METIS header"},
	})
}

func TestDeclaredVerticesNeedNoEdge(t *testing.T) {
	for name, c := range map[string]struct{ content, want string }{
		"g.graph":   {"3 1 10\n4 2\n0 1\n7\n", "1=4 2=0 3=7"},
		"g.mtx":     {"%%MatrixMarket matrix coordinate pattern general\n3 3 1\n1 2\n", "1 2 3"},
		"g.gr":      {"p sp 3 1\na 1 2 9\n", "1 2 3"},
		"g.adjlist": {"a b\nc\n", "a c"},
	} {
		got, err := readInput(writeFile(t, t.TempDir(), name, c.content), detect, unsplit)
		if err != nil || strings.Join(got.vertices, " ") != c.want {
			t.Errorf("%s: got %q, %v; want %s", name, got.vertices, err, c.want)
		}
	}
}

func TestHubsOutgrowTheWindow(t *testing.T) {
	const leaves = 60_000
	var hub strings.Builder
	for v := 2; v <= leaves+1; v++ {
		fmt.Fprint(&hub, " ", v)
	}
	for name, content := range map[string]string{
		"metis":        fmt.Sprintf("%d %d\n%s\n%s", leaves+1, leaves, &hub, strings.Repeat("1\n", leaves)),
		"star.adjlist": "0\n1" + hub.String() + "\n2\n",
	} {
		got, err := readInput(writeFile(t, t.TempDir(), name, content), Options{EdgesOnce: true}, 100_000)
		must(t, err)
		if len(got.edges) != leaves || !slices.Equal(got.edges[leaves-2:], []string{"1>60000", "1>60001"}) {
			t.Errorf("%s: got %d edges", name, len(got.edges))
		}
	}
}

func TestMatrixMarketAndDIMACS(t *testing.T) {
	const real = "%%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 2\n2 1 0.5\n3 3 -1e0\n"
	checkReads(t, []readCase{
		{"values are no weights", real, detect, "2>1 3>3"},
		{"symmetric arcs", real, Options{Directed: true}, "2>1 1>2 3>3"},
		{"one percent sign", "%MatrixMarket matrix coordinate pattern general \n2 2 1\n1 2\n", detect, "1>2"},
		{"no banner.mtx", "2 2 1\n1 2\n", detect, "1>2"},
		{"arcs", "c roads\np sp 3 2\nc more\na 1 2 7\na 2 3 8\n", detect, "1>2 2>3"},
		{"lengths as weights", "p sp 2 1\na 1 2 7\n", Options{WeightColumn: "3"}, "1>2=7"},
		{"edges counted twice", "p edge 3 4\nn 1 5\ne 1 2\ne 2 3\n", detect, "1>2 2>3"},
		{"PACE", "p tw 3 2\n1 2\n2 3\n", detect, "1>2 2>3"},
	})
	const banner = "%%MatrixMarket matrix coordinate pattern general\n"
	checkRefusals(t, []readCase{
		{"negative value", real, Options{WeightColumn: "3"}, ":5: the weight -1 is negative"},
		{"cut short", banner + "3 3 3\n1 2\n2 3\n", detect, "declares 3 edges, but the file holds 2"},
		{"from zero", banner + "3 3 1\n0 1\n", detect, `:3: "0" is not a vertex from 1 to 3`},
		{"oblong", banner + "2 3 1\n1 3\n", Options{IDSpaces: oneSpace}, "not square"},
		{"dense", "%%MatrixMarket matrix array real general\n2 2\n1\n", detect, "dense array"},
		{"many vertices", banner + "1000000000 1000000000 1\n1 2\n", detect, "cannot hold"},
		{"many arcs", "p sp 5 99999999999999999999999\na 1 2 3\n", detect, "cannot hold"},
		{"unknown line", "p sp 2 1\nx 1 2\n", detect, ":2: "},
	})
}

func TestAdjacencyLists(t *testing.T) {
	checkReads(t, []readCase{
		{"by content", "1 2 3 4\n2 3\n3 1 4\n4\n", detect, "1>2 1>3 1>4 2>3 3>1 3>4"},
		{"colons", "1: 2 3\n2: 3 4\n", detect, "1>2 1>3 2>3 2>4"},
		{"MapReduce's", "1\t2,3\n2\t3\n", detect, "1>2 1>3 2>3"},
		{"a triangle", "1 2 3\n2 1 3\n3 1 2\n", detect, "1>2 1>3 2>1 2>3 3>1 3>2"},
		{"names", "a b c d\nb c d\nc\nd a\n", detect, "a>b a>c a>d b>c b>d d>a"},
		{"names with spaces.adj", "Ann Lee: Bo, Cy Young\n", detect, "Ann Lee>Bo Ann Lee>Cy Young"},
		{"said", "1 2 3\n", Options{Format: Adjacency}, "1>2 1>3"},
		{"further column said", "1 2\n2 3 5\n3 4\n", Options{Format: EdgeList}, "1>2 2>3 3>4"},
		{"further column, since a source repeats", "1 2\n1 3 5\n3 4\n", detect, "1>2 1>3 3>4"},
	})
	checkRefusals(t, []readCase{{"in doubt", "1 2\n2 3 5\n3 4\n", detect, ":2: this line has 3 numbers"}})
}

func TestJSONLines(t *testing.T) {
	checkReads(t, []readCase{
		{"any order", `{"dst": 2, "src": 1}` + "\n\n" + `{"src":"a\tb\u00e9","x":{"src":[1,"}"]},"dst":"3"}`, detect, "1>2 a\tbé>3"},
		{"weights", `{"from":1,"to":2,"weight":2.5e-1}`, detect, "1>2=0.25"},
		{"given keys", `{"t":0,"a":1,"b":2}`, Options{SourceColumn: "b", TargetColumn: "a"}, "2>1"},
	})
	checkRefusals(t, []readCase{
		{"null", `{"src":1,"dst":2}` + "\n" + `{"src":1}`, detect, `:2: "dst" is null or missing`},
		{"cut short", `{"src":1,"dst":2}` + "\n" + `{"src":1,"dst":2`, detect, ":2: "},
		{"node-link", `{"nodes":[1,2],"links":[[1,2]]}`, detect, "one edge a line"},
		{"indented", "{\n \"src\": 1\n}\n", detect, "one JSON object a line"},
	})
}

func TestForeignFormatsAreNamed(t *testing.T) {
	checkRefusals(t, []readCase{
		{"avro", "Obj\x01\x04\x16avro.schema", detect, "cut short"},
		{"zip", "PK\x03\x04\x14\x00", detect, "zip archive"},
		{"graphml", "<?xml version=\"1.0\"?>\n<graphml>\n", detect, "GraphML"},
		{"gml", "graph [\n node [\n", detect, "GML"},
		{"dot", "digraph G {\n a -> b\n}\n", detect, "DOT"},
		{"pajek", "*Vertices 2\n1 a\n", detect, "Pajek"},
		{"array", `[{"src":1,"dst":2}]`, detect, "not JSON Lines"},
		{"not Parquet", "1 2\n", Options{Format: Parquet}, "does not begin as Parquet"},
	})
	_, err := readInput("testdata/hadoop/ring.seq", detect, unsplit)
	checkRefused(t, err, "ring.seq", "sequenceFile(", ".write.parquet(")
	checkReads(t, []readCase{{"names that begin like marks", "ORCA,SEQ\nPAR1,b\n", detect, "ORCA>SEQ PAR1>b"}})
}
