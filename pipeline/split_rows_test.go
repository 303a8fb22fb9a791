package pipeline

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"kerf/internal/testkit/graphtest"
	"kerf/internal/testkit/needs"
	"kerf/mr"
)

func runRowsScript(t *testing.T, python string, args ...string) {
	t.Helper()
	if said, err := exec.CommandContext(t.Context(), python, append([]string{"testdata/rows.py"}, args...)...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, said)
	}
}

func TestDuckDBReadsTheInputsRowsUnderTheirParts(t *testing.T) {
	python, dir := needs.Python(t, "duckdb, pyarrow"), t.TempDir()
	runRowsScript(t, python, "write", dir)
	const plain = "from '%[1]s/plain.parquet'"
	for _, c := range []struct {
		input, query, by string
		k                int
		foreign          bool
	}{
		{"typed.parquet", "from '%s/typed.parquet'", "source", 4, false},
		{"int96.parquet", "from '%s/int96.parquet'", "both", 150, false},
		{"plain.arrow", plain, "edges", 3, false},
		{"plain.orc", "from '%s/orc.parquet'", "target", 2, false},
		{"plain.parquet", plain, "arcs", 3, true},
		{"days", "from read_parquet('%s/days/*/*/*', hive_partitioning = true, union_by_name = true)", "target", 3, true},
		{"text.csv", "from read_csv('%s/text.csv', all_varchar = true)", "both", 4, false},
		{"objects.jsonl", "from read_json('%s/objects.jsonl', sample_size = -1)", "source", 2, false},
	} {
		t.Run(c.input, func(t *testing.T) {
			t.Parallel()
			work, inputs := t.TempDir(), []string{dir + "/" + c.input}
			o := SplitOptions{Partitioned: Partitioned{Inputs: inputs, Parts: work + "/parts"}, Output: work + "/rows", Rows: &RowOptions{}}
			var err error
			if c.by == "edges" || c.by == "arcs" {
				o.Directed = c.by == "arcs"
				_, err = EdgePartition(t.Context(), EdgePartitionOptions{Inputs: inputs, K: c.k, Output: o.Parts, Algorithm: "hash", Directed: o.Directed})
			} else {
				o.Rows.By = c.by
				_, err = Partition(t.Context(), PartitionOptions{Inputs: inputs, K: c.k, Output: o.Parts, Algorithm: "hash"})
			}
			graphtest.Check(t, err)
			_, err = Export(t.Context(), ExportOptions{Result: o.Parts, Output: work + "/parts.parquet"})
			graphtest.Check(t, err)
			if c.foreign {
				o.Parts = work + "/parts.parquet"
			}
			o.Run = RunOptions{Workers: 2, cluster: mr.InProcess()}
			_, err = Split(t.Context(), o)
			graphtest.Check(t, err)
			runRowsScript(t, python, "check", fmt.Sprintf(c.query, dir), o.Output, work+"/parts.parquet", c.by)
		})
	}
}

func TestRowsThatCannotBeLaidOutAreRefused(t *testing.T) {
	parts := mustPartition(t, "1 2\n2 3\n", PartitionOptions{K: 2}).Output
	for text, want := range map[string]string{
		"src,dst\n1,2\n\n9,3\n":     `edges.csv:4: vertex "9" has no part in `,
		"src,dst,Part\n1,2,x\n":     `a column "Part" already; give the parts another name`,
		"src,dst,note\n1,2,\xe9t\n": `edges.csv:2: the column "note" is not UTF-8`,
		"src,dst\n1,2\n3\n":         `edges.csv:3: an edge needs 2 fields`,
	} {
		dir := t.TempDir()
		given := Partitioned{Inputs: []string{putFile(t, dir+"/edges.csv", text)}, Parts: parts}
		_, err := Split(t.Context(), SplitOptions{Partitioned: given, Output: dir + "/rows", Rows: &RowOptions{}})
		if !IsBadInput(err) || !strings.Contains(err.Error(), want) || len(entriesOf(t, dir)) != 1 {
			t.Errorf("%q: %v, leaving %q", text, err, entriesOf(t, dir))
		}
	}
}
