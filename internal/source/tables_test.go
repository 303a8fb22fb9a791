package source

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"kerf/internal/fault"
	"kerf/internal/testkit/needs"
)

// listed returns the files of an input inside a table, one a line, by their paths in the table.
func listed(table, inside string) (string, error) {
	files, err := List([]string{filepath.Join(table, inside)})
	var names strings.Builder
	for _, file := range files {
		fmt.Fprintln(&names, strings.TrimPrefix(file.Location, table+"/"))
	}
	return names.String(), err
}

// checkListed wants these files, separated by spaces, or else a refusal that holds what follows "refused: ".
func checkListed(t *testing.T, table, inside, want string) {
	t.Helper()
	got, err := listed(table, inside)
	if cause, isRefused := strings.CutPrefix(want, "refused: "); isRefused {
		if fault.KindOf(err) != fault.KindBadInput || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s/%s: got %q, %v; want a refusal with %q", filepath.Base(table), inside, got, err, cause)
		}
	} else if err != nil || strings.Join(strings.Fields(got), " ") != strings.Join(strings.Fields(want), " ") {
		t.Errorf("%s/%s: got %q, %v; want %q", filepath.Base(table), inside, got, err, want)
	}
}

func tableOf(t testing.TB, files map[string]string) string {
	dir := t.TempDir()
	for name, content := range files {
		name = filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestTablesThatTheirLibrariesWrote(t *testing.T) {
	dir := t.TempDir()
	if output, err := exec.Command(needs.Python(t, "deltalake, pyiceberg"), "testdata/make_tables.py", dir).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	table := func(name string) string { return filepath.Join(dir, name) }
	live := func(name string) string {
		content, err := os.ReadFile(table(name + ".live"))
		if err != nil || len(content) == 0 {
			t.Fatalf("%s has no live files: %v", name, err)
		}
		return string(content)
	}
	for _, name := range []string{"delta", "delta-checkpoint", "delta-sidecar", "iceberg-first", "iceberg-copy"} {
		checkListed(t, table(name), "", live(name))
	}
	checkListed(t, table("delta"), "day=d", strings.Fields(live("delta"))[2])
	checkListed(t, table("delta"), "day=a", "refused: is dead")
	checkListed(t, table("delta"), "*/*.parquet", "refused: is dead")
	checkListed(t, table("iceberg-copy"), "data", "refused: is dead")
	checkListed(t, table("deletes"), "", "refused: delete files")
	checkListed(t, table("renamed"), "", "refused: column mapping (dst")

	versions, _ := filepath.Glob(table("iceberg-copy/metadata/*.metadata.json"))
	newest := filepath.Base(versions[len(versions)-1])
	if err := os.Link(versions[0], table("iceberg-copy/metadata/"+newest[:6]+"0.metadata.json")); err != nil {
		t.Fatal(err)
	}
	checkListed(t, table("iceberg-copy"), "", "refused: several versions")
	checkListed(t, table("iceberg-copy"), "metadata/"+newest, live("iceberg-copy"))
}

const (
	deltaStart = `{"protocol":{"minReaderVersion":3,"readerFeatures":["deletionVectors","v2Checkpoint"]}}
{"metaData":{"id":"x","configuration":{}}}
{"add":{"path":"a.parquet"}}
{"add":{"path":"b.parquet"}}
`
	withVector = `{"path":"a.parquet","deletionVector":{"storageType":"u","pathOrInlineDv":"x","offset":1}}`
)

func commit(version int) string { return fmt.Sprintf("_delta_log/%020d.json", version) }

func TestDeltaLogs(t *testing.T) {
	checkpoint := "_delta_log/00000000000000000007.checkpoint."
	for _, c := range []struct {
		log          map[string]string
		inside, want string
	}{
		{map[string]string{commit(1): `{"remove":{"path":"%61.parquet"}}`}, "", "b.parquet"},
		{map[string]string{commit(1): `{"remove":{"path":"a.parquet"}}`}, "notes.csv", "notes.csv"},
		{map[string]string{commit(1): `{"add":` + withVector + `}{"remove":{"path":"a.parquet"}}`}, "", "refused: deletion vectors"},
		{map[string]string{commit(1): `{"add":` + withVector + `}{"remove":{"path":"a.parquet"}}`}, "a.parquet", "refused: deletion vectors"},
		{map[string]string{commit(1): `{"add":` + withVector + `}{"remove":{"path":"a.parquet"}}`, commit(2): `{"remove":` + withVector + `}`}, "", "b.parquet"},
		{map[string]string{commit(1): `{"metaData":{"configuration":{"delta.columnMapping.mode":"name"}}}`}, "", "refused: column mapping"},
		{map[string]string{commit(1): `{"protocol":{"minReaderVersion":3,"readerFeatures":["catalogManaged"]}}`}, "", "refused: catalogManaged"},
		{map[string]string{commit(1): `{"add":{"path":"gone.parquet"}}`}, "", "refused: gone.parquet"},
		{map[string]string{commit(1): `{"remove":{"path":"a.parquet"}}{"remove":{"path":"b.parquet"}}`}, "", "refused: is empty"},
		{map[string]string{commit(1): `{"remove":{"pa`}, "", "refused: line 1"},
		{map[string]string{commit(1): ``}, "", "refused: damaged"},
		{map[string]string{commit(2): `{}`}, "", "refused: 00000000000000000001.json is missing"},
		{map[string]string{checkpoint + "0000000001.0000000002.parquet": "half"}, "", "refused: 00000000000000000001.json is missing"},
		{map[string]string{checkpoint + "80a083e8-7026-4e79-81be-64bd76c43a11.json": deltaStart, commit(8): `{"remove":{"path":"b.parquet"}}`}, "", "a.parquet"},
	} {
		c.log[commit(0)], c.log["a.parquet"], c.log["b.parquet"], c.log["notes.csv"] = deltaStart, "", "", ""
		checkListed(t, tableOf(t, c.log), c.inside, c.want)
	}
}

func TestHiveTransactionalDirectories(t *testing.T) {
	const compacted = "000000_0 base_0000002/b delta_0000003_0000003_0000/d delete_delta_0000004_0000004_0000/d base_0000004_v0000019/b"
	for _, c := range []struct{ files, inside, want string }{
		{compacted, "", "base_0000004_v0000019/b"},
		{compacted, "base_0000004*", "base_0000004_v0000019/b"},
		{compacted, "base_*", "refused: base_0000002 is dead"},
		{"day=1/base_0000001/b day=1/base_0000002/b day=2/base_0000001/b", "", "day=1/base_0000002/b day=2/base_0000001/b"},
		{compacted + " delta_0000005_0000005_0000/d", "", "refused: deltas"},
		{compacted + " delete_delta_0000005_0000005/d", "base_0000004*", "refused: delete deltas"},
		{"delta_0000001_0000001/d delta_0000002_0000002/d", "", "refused: deltas"},
		{"delta_0000001_0000001/d delta_0000002_0000002/d", "*", "delta_0000001_0000001/d delta_0000002_0000002/d"},
		{"base_20260101/b base_20260102/b", "*", "base_20260101/b base_20260102/b"},
	} {
		files := map[string]string{}
		for name := range strings.FieldsSeq(c.files) {
			files[name] = ""
		}
		checkListed(t, tableOf(t, files), c.inside, c.want)
	}
}

func FuzzTableLogs(f *testing.F) {
	f.Add(deltaStart, true)
	f.Add(`{"current-snapshot-id":1,"location":"/t","schemas":[{"fields":[{"id":1,"name":"a"}]}],"snapshots":[{"snapshot-id":1,"manifests":["/t/a.parquet"]}]}`, false)
	f.Fuzz(func(t *testing.T, log string, isDelta bool) {
		if strings.Contains(log, ":/") || strings.ContainsAny(log, `\%`) {
			t.Skip("it might name another file system")
		}
		name := "metadata/v1.metadata.json"
		if isDelta {
			name = commit(0)
		}
		if got, err := listed(tableOf(t, map[string]string{name: log, "a.parquet": "", "b.parquet": ""}), ""); err == nil && got == "" {
			t.Error("no files and no error")
		}
	})
}
