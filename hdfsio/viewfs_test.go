package hdfsio

import (
	"io/fs"
	"slices"
	"syscall"
	"testing"

	"kerf/internal/testkit/hadooptest"
)

const testTable = "fs.viewfs.mounttable.all."

func TestViewFSConforms(t *testing.T) {
	cluster := hadooptest.Shared(t)
	configure(t, smallBlocks, testTable+"link./tmp="+cluster.URL+"/tmp")
	runConformance(t, "viewfs://all"+cluster.TempDir(t))
}

func TestMountTable(t *testing.T) {
	data, nested, rest, down := t.TempDir(), t.TempDir(), t.TempDir(), "hdfs://"+closedPort(t)
	withoutHadoop(t, "fs.defaultFS=viewfs://all", testTable+"link./data/graphs=file://"+data, testTable+"link./data/graphs/old=file://"+nested+"/",
		testTable+"link./down="+down+"/x", testTable+"linkFallback=file://"+rest)
	for location, want := range map[string]string{
		"viewfs://all/data/graphs/a": data + "/a", "viewfs:///data/graphs/old": nested + "/", "viewfs:/data/graphs2": rest + "/data/graphs2",
		"hdfs:///data/graphs/old/../b": data + "/b", "viewfs://all/down/y": down + "/x/y", "viewfs://all/data": "viewfs://all/data",
		"HDFS://other/a": "hdfs://other/a", "relative": "relative",
	} {
		if got, err := Follow(location); got != want || err != nil {
			t.Errorf("%s leads to %s (%v), want %s", location, got, err, want)
		}
	}

	fsys, _ := mustResolve(t, "viewfs:///")
	must(t, WriteFile(fsys, "/data/graphs/f", []byte("mounted")))
	must(t, WriteFile(fsys, "/data/f", []byte("fallback")))
	wantContents(t, Local(), data+"/f", []byte("mounted"))
	wantContents(t, Local(), rest+"/data/f", []byte("fallback"))
	for dir, want := range map[string][]string{"/": {"data", "down"}, "/data": {"f", "graphs"}, "/data/graphs": {"f", "old"}} {
		entries, err := fsys.List(dir)
		if err != nil || !slices.EqualFunc(entries, want, func(e fs.FileInfo, name string) bool { return e.Name() == name }) {
			t.Errorf("%s holds %v (%v), want %v", dir, entries, err, want)
		}
	}
	wantError(t, fsys.Remove("/data/graphs/old"), fs.ErrPermission, "mount table")
	wantError(t, fsys.Remove("/data"), fs.ErrPermission, "mount table")
}

func TestMountTableWithoutFallback(t *testing.T) {
	cluster := hadooptest.Shared(t)
	configure(t, testTable+"link./local=file://"+t.TempDir(), testTable+"link./tmp="+cluster.URL+"/tmp")
	fsys, _ := mustResolve(t, "viewfs://all")
	wantError(t, errorOf(fsys.Stat("/other")), fs.ErrNotExist, "viewfs://all/other", "nothing is mounted")
	must(t, WriteFile(fsys, "/local/f", nil))
	wantError(t, fsys.Rename("/local/f", "/tmp/f"), syscall.EXDEV)
}
