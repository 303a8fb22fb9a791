package pipeline

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"kerf/internal/result"
	"kerf/internal/testkit/graphtest"
	"kerf/internal/testkit/needs"
	"kerf/mr"
)

// answersOf returns the JSON of evaluate and of every workload, and the checksums of split's files.
func answersOf(t *testing.T, given Partitioned, run RunOptions, output string) (answers []string) {
	keep := func(answer any, err error) {
		graphtest.Check(t, err)
		text, err := json.Marshal(answer)
		graphtest.Check(t, err)
		answers = append(answers, string(text))
	}
	keep(Evaluate(t.Context(), EvaluateOptions{Partitioned: given, Run: run}))
	var ranks strings.Builder
	for _, o := range []SimulateOptions{
		{Workload: workloadWalk, Walkers: 500, Steps: 20, Restart: 0.1},
		{Workload: workloadPageRank, Iterations: 3, Output: "-", Writer: &ranks},
		{Workload: workloadTriangles},
	} {
		o.Partitioned, o.Run = given, run
		keep(Simulate(t.Context(), o))
	}
	keep(ranks.String(), nil)
	_, err := Split(t.Context(), SplitOptions{Partitioned: given, Run: run, Output: output, Overwrite: true})
	graphtest.Check(t, err)
	graphtest.Check(t, result.View(output, func(r *result.Result) error { keep(r.Files, nil); return nil }))
	return answers
}

func TestAnswersDependOnNoResource(t *testing.T) {
	onDiskAndHDFS(t, func(t *testing.T, dir string) {
		inputs := []string{putFile(t, dir+"/edges.txt", cliqueRing(150, 20))}
		_, err := Partition(t.Context(), PartitionOptions{Inputs: inputs, K: 2, Output: dir + "/vertices", Algorithm: "bfs"})
		graphtest.Check(t, err)
		_, err = EdgePartition(t.Context(), EdgePartitionOptions{Inputs: inputs, K: 2, Output: dir + "/arcs", Algorithm: "hash", Directed: true})
		graphtest.Check(t, err)
		for _, parts := range []string{"/vertices", "/arcs"} {
			given := Partitioned{Inputs: inputs, Parts: dir + parts}
			roomy := answersOf(t, given, RunOptions{Workers: 7}, dir+"/split")
			for name, run := range map[string]RunOptions{
				"spilling":      {Workers: 1, Memory: 25 << 20, Scratch: t.TempDir()}, // room for little but the vertices
				"through bytes": {Workers: 2, cluster: mr.InProcess(), Scratch: t.TempDir()},
			} {
				if other := answersOf(t, given, run, dir+"/split"); !slices.Equal(roomy, other) {
					t.Errorf("%s, %s:\n%.600q\n%.600q", parts, name, roomy, other)
				}
			}
		}
	})
}

// rebuild prints every vertex and every distinct edge in the pieces, as pyarrow reads them.
const rebuild = `
import pathlib, sys
import pyarrow.dataset
def rows(table):
    files = [str(file) for file in pathlib.Path(sys.argv[1]).glob(f"part-*/{table}.{sys.argv[2]}")]
    return pyarrow.dataset.dataset(files, format=sys.argv[2]).to_table().to_pylist()
print(*sorted({row["vertex"] for row in rows("vertices")}))
for edge in sorted({(*sorted([row["source"], row["target"]]), row["weight"]) for row in rows("edges")}):
    print(*edge)
print(len({(row["vertex"], row["neighbour"]) for row in rows("neighbours_inside") + rows("neighbours_outside")}))
`

func TestPyarrowRebuildsTheGraphFromASplit(t *testing.T) {
	python, dir := needs.Python(t, "pyarrow"), t.TempDir()
	const edges = "ann bo 0.5\nann cy 2.0\nbo cy 1.25\ncy di 3.0\ndi ed 1.0\n"
	inputs := []string{putFile(t, dir+"/edges.txt", weightedHeader+edges+"flo flo 1\n")}
	for format, parts := range map[string]string{
		"arrow":   "ann 0\nbo 0\ncy 1\ndi 1\ned 3\nflo 0\n",
		"parquet": "ann bo 0\ncy ann 0\nbo cy 1\ncy di 1\ndi ed 3\n",
	} {
		output := fmt.Sprintf("%s/%s", dir, format)
		given := Partitioned{Inputs: inputs, Parts: putFile(t, output+".txt", parts)}
		_, err := Split(t.Context(), SplitOptions{Partitioned: given, Output: output, Format: format})
		graphtest.Check(t, err)
		got, err := exec.CommandContext(t.Context(), python, "-c", rebuild, output, format).CombinedOutput()
		if want := "ann bo cy di ed flo\n" + edges + "10\n"; err != nil || string(got) != want {
			t.Errorf("%s: %v\n%s", format, err, got)
		}
	}
}
