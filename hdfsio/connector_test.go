package hdfsio

import (
	"bytes"
	"io"
	"io/fs"
	"os"
	"testing"
)

// wantThroughHadoop checks that a file is read rightly from anywhere, and why Hadoop's client is needed.
func wantThroughHadoop(t *testing.T, fsys FS, path string, data []byte, why string) {
	t.Helper()
	for _, offset := range []int{len(data) / 2, 0, len(data), len(data) + 1} {
		file, err := fsys.Open(path, int64(offset))
		must(t, err)
		got, err := io.ReadAll(file)
		if must(t, file.Close()); err != nil || !bytes.Equal(got, data[min(offset, len(data)):]) {
			t.Errorf("%s: read %d bytes and %v from %d on", path, len(got), err, offset)
		}
	}
	info, err := fsys.Stat(path)
	if must(t, err); NeedsHadoop(info) != why {
		t.Errorf("%s is said to be %q", path, NeedsHadoop(info))
	}
}

func TestWhatOnlyHadoopsClientReads(t *testing.T) {
	cluster, fsys, dir := sharedHDFS(t)
	const policy = "XOR-2-1-1024k"
	cluster.Do(t, "ec", "-enablePolicy", "-policy", policy)
	cluster.Do(t, "ec", "-setPolicy", "-policy", policy, "-path", dir)
	data := noise(3<<20 + 5)
	cluster.Do(t, "dfs", "-put", tempFile(t, data), dir+"/striped")
	wantThroughHadoop(t, fsys, dir+"/striped", data, "erasure-coded")
	must(t, WriteFile(fsys, dir+"/a plain #file", data[:5000]))
	wantThroughHadoop(t, fsys, dir+"/a plain #file", data[:5000], "")

	conf, err := loadSiteFiles()
	must(t, err)
	web, _ := mustResolve(t, "webhdfs://"+conf.Get("dfs.namenode.http-address"))
	wantThroughHadoop(t, web, dir+"/a plain #file", data[:5000], "in webhdfs://")
	if entries, err := web.List(dir); err != nil || len(entries) != 2 || entries[1].Name() != "striped" || entries[1].Size() != int64(len(data)) {
		t.Errorf("got %v, %v", entries, err)
	}
	wantError(t, errorOf(web.Stat(dir+"/absent")), fs.ErrNotExist, "webhdfs://", "/absent")
	wantBadInput(t, web.Mkdir(dir+"/out"), "can only read webhdfs://", "distcp")
	wantBadInput(t, resolveError("nofs://host/a"), "has no connector")

	compiled := t.TempDir()
	cluster.Do(t, "compile-client", compiled)
	embedded, err := os.ReadFile("internal/javaclient/KerfFiles.class")
	must(t, err)
	wantContents(t, Local(), compiled+"/KerfFiles.class", embedded)
}
