package pipeline

import (
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"kerf/internal/testkit/graphtest"
	"kerf/internal/testkit/needs"
)

// testdata/v1 was written by the first release, and every later kerf must read it. Never write it anew:
// a new format gets a directory of its own.
const (
	version1      = "testdata/v1"
	version1Night = "b c\nc d\nd b\nc x\nx y\ny z\nz x\n" // the dump of the root's latest night
)

func TestVersion1StillExports(t *testing.T) {
	for want, o := range map[string]ExportOptions{
		"a 1|b 1|c 1|x 0|y 0|z 0|":                   {Result: "vertices"},
		"a b 1|a c 1|b c 1|c x 0|x y 0|x z 0|y z 0|": {Result: "edges"},
		"a 1 1|b 1 1|c 0,1 1|x 0 0|y 0 0|z 0 0|":     {Result: "edges", Replicas: true},
		"b 1|c 1|d 1|x 0|y 0|z 0|":                   {Result: "root"},
		"d  1|a 1 |":                                 {Result: "root", Moves: true},
	} {
		o.Result = version1 + "/" + o.Result
		if got := strings.NewReplacer("\t", " ", "\n", "|").Replace(exportText(t, o)); got != want {
			t.Errorf("%s: got %q, want %q", o.Result, got, want)
		}
		_, err := Report(t.Context(), ReportOptions{Results: []string{o.Result}, Writer: io.Discard})
		graphtest.Check(t, err)
	}
}

func TestNightsGoOnFromAVersion1Root(t *testing.T) {
	dir := t.TempDir()
	graphtest.Check(t, os.CopyFS(dir+"/out", os.DirFS(version1+"/root")))
	putFile(t, dir+"/dumps/2026-03-03", version1Night)
	if summary := mustNightly(t, nightOptions(dir)); !strings.Contains(summary.String(), "unchanged") {
		t.Errorf("the same graph was not recognised:\n%v", summary)
	}
	wantNights(t, dir+"/out", "2026-03-01 published", "2026-03-02 published", "2026-03-03 published")
}

// Such a root does not say what its dumps held.
func TestAVersion1RootNoticesWhetherItsLatestDumpWasChanged(t *testing.T) {
	dir := t.TempDir()
	graphtest.Check(t, os.CopyFS(dir+"/out", os.DirFS(version1+"/root")))
	o := nightOptions(dir)
	dump := putFile(t, dir+"/dumps/2026-03-02", version1Night)
	later := time.Now().AddDate(50, 0, 0)
	graphtest.Check(t, os.Chtimes(dump, later, later))
	wantNight(t, o, "")
	graphtest.Check(t, os.WriteFile(dump, []byte(version1Night+"z w\n"), 0o666))
	wantNight(t, o, "2026-03-02.r2 8")
}

func TestPyarrowReadsAResultAsItIs(t *testing.T) {
	dir := t.TempDir()
	o := ExportOptions{Result: version1 + "/root", Moves: true, Output: dir + "/moves.parquet"}
	_, err := Export(t.Context(), o)
	graphtest.Check(t, err)
	previous := putFile(t, dir+"/parts", "-5 0\n7 1\n")
	summary := mustPartition(t, "-5 7\n", PartitionOptions{K: 2, Previous: previous})
	const script = `
import sys, pyarrow.dataset, pyarrow.parquet
for table in pyarrow.dataset.dataset(sys.argv[1], format="arrow").to_table(), pyarrow.parquet.read_table(sys.argv[2]):
    print(*table.schema.types, table.to_pydict())`
	got, err := exec.CommandContext(t.Context(), needs.Python(t, "pyarrow"), "-c", script, summary.Output, o.Output).CombinedOutput()
	const want = `int64 int32 {'vertex': [-5, 7], 'part': [0, 1]}
string int32 int32 {'vertex': ['d', 'a'], 'from': [None, 1], 'to': [1, None]}
`
	if err != nil || string(got) != want {
		t.Errorf("pyarrow said (%v):\n%s", err, got)
	}
}
