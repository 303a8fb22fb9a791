package pipeline

import (
	"encoding/csv"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"kerf/internal/testkit/graphtest"
	"kerf/internal/testkit/needs"
)

// awkwardIDs maps each id to its cell in CSV.
var awkwardIDs = map[string]string{
	"tab\there": "tab\there", "line\nbreak": "line\nbreak", `say "hi"`: `say "hi"`, "a,b": "a,b", "a;=b,c": "a;=b,c",
	" padded ": " padded ", "#tag": "#tag", "Zoë": "Zoë", "007": "007", "-7": "-7", "'quoted'": "'quoted'",
	"=1+1": "'=1+1", "@sum": "'@sum", "+x": "'+x", "-x": "'-x", "'=x": "''=x", "\t=x": "'\t=x",
}

func partitionAwkwardIDs(t *testing.T) (PartitionOptions, map[string]int) {
	var text strings.Builder
	text.WriteString("source,target\n")
	lines := csv.NewWriter(&text)
	for id := range awkwardIDs {
		graphtest.Check(t, lines.Write([]string{"007", id}))
	}
	lines.Flush()
	dir := t.TempDir()
	o := PartitionOptions{Inputs: []string{putFile(t, dir+"/edges.csv", text.String())}, K: 3, Output: dir + "/out"}
	_, err := Partition(t.Context(), o)
	graphtest.Check(t, err)
	return o, exportedParts(t, o.Output)
}

func TestAwkwardIDsSurviveTextAndAreNoFormulas(t *testing.T) {
	o, parts := partitionAwkwardIDs(t)
	ids := slices.Sorted(maps.Keys(awkwardIDs))
	if got := slices.Sorted(maps.Keys(parts)); !slices.Equal(got, ids) {
		t.Errorf("TSV has the ids %q", got)
	}
	table := parseRows(t, exportText(t, ExportOptions{Result: o.Output, Format: "csv"}), ',')
	metis := strings.Fields(exportText(t, ExportOptions{Result: o.Output, Format: "metis"}))
	if !slices.Equal(table[0], []string{"vertex", "part"}) || len(table) != len(ids)+1 || len(metis) != len(ids) {
		t.Fatalf("CSV has %q, and METIS %q", table, metis)
	}
	for i, id := range ids {
		if row := table[i+1]; row[0] != awkwardIDs[id] || row[1] != metis[i] {
			t.Errorf("%q is %q in CSV, and in part %s in METIS", id, row, metis[i])
		}
	}
}

func TestEveryExportReadsBackAsThePartition(t *testing.T) {
	o, parts := partitionAwkwardIDs(t)
	first := o.Output
	for _, format := range []string{"tsv", "csv", "metis", "parquet"} { // an array holds no such ids
		t.Run(format, func(t *testing.T) {
			o.Previous, o.Output, o.Moves.MaxShare = t.TempDir()+"/parts", t.TempDir()+"/out", new(0.0)
			_, err := Export(t.Context(), ExportOptions{Result: first, Format: format, Output: o.Previous})
			graphtest.Check(t, err)
			summary, err := Partition(t.Context(), o)
			graphtest.Check(t, err)
			checkMoves(t, parts, summary)
			if moves := exportText(t, ExportOptions{Result: o.Output, Moves: true}); moves != "" {
				t.Errorf("these were not matched:\n%s", moves)
			}
		})
	}
}

func TestExportToAFileGoesByItsExtension(t *testing.T) {
	summary := mustPartition(t, pathLines(4), PartitionOptions{K: 2})
	onDiskAndHDFS(t, func(t *testing.T, dir string) {
		o := ExportOptions{Result: summary.Output, Output: dir + "/parts.parquet"}
		done, err := Export(t.Context(), o)
		graphtest.Check(t, err)
		if done.Format != "parquet" || done.Rows != 4 {
			t.Errorf("exported %+v", done)
		}
		_, err = Export(t.Context(), o)
		wantFailure(t, err, IsBadInput, "--overwrite")
		wantEntries(t, dir, "parts.parquet")
	})
}

func TestADamagedResultLeavesNoExport(t *testing.T) {
	summary, dir := mustPartition(t, pathLines(4), PartitionOptions{K: 2}), t.TempDir()
	data, err := os.ReadFile(summary.Output + "/part-00000.arrow")
	graphtest.Check(t, err)
	data[len(data)/2] ^= 1
	graphtest.Check(t, os.WriteFile(summary.Output+"/part-00000.arrow", data, 0o666))
	_, err = Export(t.Context(), ExportOptions{Result: summary.Output, Output: dir + "/parts.tsv"})
	wantFailure(t, err, IsBadInput, "part-00000.arrow", "damaged")
	wantEntries(t, dir)
}

func TestNumPyIndexesAnExportedArrayByID(t *testing.T) {
	python, array := needs.Python(t, "numpy"), t.TempDir()+"/parts.npy"
	const vertices = 30_000 // several buffers, with a gap after each id
	summary := mustPartition(t, edgeLines(vertices-1, func(i int) (u, v int) { return 2 * i, 2*i + 2 }), PartitionOptions{K: 5, Algorithm: "hash"})
	_, err := Export(t.Context(), ExportOptions{Result: summary.Output, Output: array})
	graphtest.Check(t, err)
	const list = `
import sys, numpy
parts = numpy.load(sys.argv[1], mmap_mode="r")
assert parts.dtype == numpy.int64 and (parts[1::2] == -1).all()
for v in range(0, len(parts), 2):
    print(v, parts[v], sep="\t")
`
	got, err := exec.CommandContext(t.Context(), python, "-c", list, array).CombinedOutput()
	if err != nil || string(got) != exportText(t, ExportOptions{Result: summary.Output}) {
		t.Errorf("%v: %.300s", err, got)
	}
}

func TestTheGNNRecipeRuns(t *testing.T) {
	python, dir := needs.Python(t, "numpy"), t.TempDir()
	run := func(program string) string {
		command := exec.CommandContext(t.Context(), python, "-c", program)
		command.Dir = dir
		said, err := command.CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %s", err, said)
		}
		return string(said)
	}
	// Sixteen squares.
	run(`import numpy as np; v = np.arange(64); np.save("edge_index.npy", [v, v - v % 4 + (v + 1) % 4])`)
	o := PartitionOptions{Inputs: []string{dir + "/edge_index.npy"}, Input: InputOptions{Vertices: "64"}, K: 16, Output: dir + "/clusters", Preset: "fast"}
	_, err := Partition(t.Context(), o)
	graphtest.Check(t, err)
	_, err = Export(t.Context(), ExportOptions{Result: o.Output, Output: dir + "/parts.npy"})
	graphtest.Check(t, err)
	page, err := os.ReadFile("../docs/recipes.md")
	graphtest.Check(t, err)
	blocks := strings.Split(string(page), "```python\n")
	recipe, _, _ := strings.Cut(blocks[len(blocks)-1], "```")
	if got := run(recipe); got != strings.Repeat("32 vertices and 32 edges\n", 2) {
		t.Errorf("the loader gives\n%s", got)
	}
}
