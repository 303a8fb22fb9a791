package hdfsio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"kerf/internal/testkit/s3test"
)

// conformance is what every FS must do. Each case gets a directory that does not exist yet.
var conformance = map[string]func(t *testing.T, fsys FS, dir string){
	"files of any length come back":          testRoundTrip,
	"ranges are read in any order at once":   testRanges,
	"missing paths are named":                testMissing,
	"a file is not a directory":              testKindsOfPath,
	"one creator wins":                       testCreateIsExclusive,
	"mkdir is no lock":                       testMkdir,
	"a private directory is closed":          testMkdirPrivate,
	"list is sorted and whole":               testList,
	"a file replaces a file":                 testRenameFile,
	"the first to commit wins":               testCommit,
	"remove is recursive":                    testRemove,
	"odd names are kept":                     testOddNames,
	"a closed writer takes nothing":          testClosedWriter,
	"batches are read from within the files": testBatchesInFile,
}

func runConformance(t *testing.T, location string) {
	fsys, root := mustResolve(t, location)
	for name, test := range conformance {
		t.Run(name, func(t *testing.T) { test(t, fsys, root+"/"+strings.ReplaceAll(name, " ", "-")) })
	}
	must(t, fsys.Close())
	must(t, fsys.Close())
}

func TestLocalConforms(t *testing.T) { runConformance(t, t.TempDir()) }

func TestS3Conforms(t *testing.T) {
	withoutHadoop(t)
	runConformance(t, s3test.Start(t).URL()+"/top")
}

func isObjectStore(fsys FS) bool {
	_, is := fsys.(ObjectStore)
	return is
}

func mustResolve(t testing.TB, location string) (FS, string) {
	t.Helper()
	fsys, path, err := Resolve(location)
	must(t, err)
	t.Cleanup(func() { must(t, fsys.Close()) })
	return fsys, path
}

// testBlockSize is the size of HDFS's blocks in these tests, so that small files have several.
const testBlockSize = 512 << 10

func noise(length int) []byte {
	data := make([]byte, length)
	_, _ = rand.NewChaCha8([32]byte{byte(length)}).Read(data)
	return data
}

func wantContents(t *testing.T, fsys FS, path string, want []byte) {
	t.Helper()
	if got, err := ReadFile(fsys, path); err != nil || !bytes.Equal(got, want) {
		t.Errorf("%s: read %d bytes and %v, want the %d written", path, len(got), err, len(want))
	}
}

// wantError checks that err matches kind, unless that is nil, and holds each phrase.
func wantError(t *testing.T, err, kind error, phrases ...string) {
	t.Helper()
	if err == nil || kind != nil && !errors.Is(err, kind) {
		t.Errorf("got the error %v, want one like %v with %q", err, kind, phrases)
		return
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) {
			t.Errorf("the error %q lacks %q", err, phrase)
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }

func concurrently(count int, work func(i int) error) []error {
	errs := make([]error, count)
	var group sync.WaitGroup
	for i := range errs {
		group.Go(func() { errs[i] = work(i) })
	}
	group.Wait()
	return errs
}

// soleWinner returns the one call that succeeded, where all others found the path taken.
func soleWinner(t *testing.T, errs []error) int {
	t.Helper()
	winner := slices.Index(errs, nil)
	if winner < 0 {
		t.Fatalf("nobody won: %v", errs)
	}
	for _, err := range slices.Delete(errs, winner, winner+1) {
		wantError(t, err, fs.ErrExist)
	}
	return winner
}

func testRoundTrip(t *testing.T, fsys FS, dir string) {
	for _, length := range []int{0, 1, 513, testBlockSize, 2*testBlockSize + 1} {
		path := fmt.Sprintf("%s/new/parents/%d", dir, length)
		must(t, WriteFile(fsys, path, noise(length)))
		wantContents(t, fsys, path, noise(length))
		info, err := fsys.Stat(path)
		must(t, err)
		if info.Size() != int64(length) || info.IsDir() || info.Name() != fmt.Sprint(length) || info.ModTime().IsZero() {
			t.Errorf("%s: stat gave %s", path, fs.FormatFileInfo(info))
		}
	}
}

func testRanges(t *testing.T, fsys FS, dir string) {
	data := noise(3 * testBlockSize)
	must(t, WriteFile(fsys, dir+"/f", data))
	offsets := []int{2*testBlockSize + 7, 100, testBlockSize - 1, testBlockSize, 0, len(data) - 1, len(data), len(data) + 5}
	must(t, errors.Join(concurrently(len(offsets), func(i int) error {
		file, err := fsys.Open(dir+"/f", int64(offsets[i]))
		if err != nil {
			return err
		}
		got, err := io.ReadAll(file)
		if !bytes.Equal(got, data[min(offsets[i], len(data)):]) {
			t.Errorf("wrong bytes from %d on", offsets[i])
		}
		return errors.Join(err, file.Close())
	})...))
}

func testMissing(t *testing.T, fsys FS, dir string) {
	must(t, WriteFile(fsys, dir+"/f", nil))
	absent := dir + "/absent"
	wantError(t, errorOf(fsys.Open(absent, 0)), fs.ErrNotExist, absent)
	wantError(t, errorOf(fsys.Stat(absent)), fs.ErrNotExist, absent)
	wantError(t, errorOf(fsys.List(absent)), fs.ErrNotExist, absent)
	wantError(t, fsys.Rename(absent, dir+"/g"), fs.ErrNotExist, absent)
	if !isObjectStore(fsys) {
		wantError(t, fsys.Rename(dir+"/f", absent+"/g"), fs.ErrNotExist, absent)
	}
}

func testKindsOfPath(t *testing.T, fsys FS, dir string) {
	must(t, WriteFile(fsys, dir+"/f", []byte("kept")))
	must(t, fsys.Mkdir(dir+"/d"))
	wantError(t, errorOf(ReadFile(fsys, dir)), nil, dir, "is a directory")
	wantError(t, errorOf(fsys.List(dir+"/f")), nil, dir, "not a directory")
	wantError(t, errorOf(fsys.Stat(dir+"/f/g")), nil, dir)
	if !isObjectStore(fsys) { // there a name can be both
		wantError(t, errorOf(fsys.Create(dir+"/f/g")), nil, dir, "not a directory")
		wantError(t, errorOf(fsys.Create(dir+"/d")), fs.ErrExist, dir)
		wantError(t, fsys.Mkdir(dir+"/f"), nil, dir)
		wantError(t, fsys.Rename(dir+"/f", dir+"/d"), nil, dir)
	}
	wantError(t, fsys.Rename(dir+"/d", dir+"/f"), nil, dir)
	wantContents(t, fsys, dir+"/f", []byte("kept"))
}

func testCreateIsExclusive(t *testing.T, fsys FS, dir string) {
	winner := soleWinner(t, concurrently(9, func(i int) error { return WriteFile(fsys, dir+"/lock", []byte{byte(i)}) }))
	wantContents(t, fsys, dir+"/lock", []byte{byte(winner)})

	open, err := fsys.Create(dir + "/open")
	must(t, err)
	if isObjectStore(fsys) {
		must(t, WriteFile(fsys, dir+"/open", nil))
		wantError(t, open.Close(), fs.ErrExist)
		return
	}
	for _, err := range concurrently(5, func(int) error { return errorOf(fsys.Create(dir + "/open")) }) {
		wantError(t, err, fs.ErrExist) // for the client that holds it open, and for the others
	}
	must(t, open.Close())
}

func testMkdir(t *testing.T, fsys FS, dir string) {
	must(t, errors.Join(concurrently(4, func(int) error { return fsys.Mkdir(dir + "/a/b") })...))
	if entries, err := fsys.List(dir + "/a"); err != nil || len(entries) != 1 || !entries[0].IsDir() {
		t.Errorf("got %v, %v", entries, err)
	}
}

func testMkdirPrivate(t *testing.T, fsys FS, dir string) {
	must(t, MkdirPrivate(fsys, dir+"/private"))
	if info, err := fsys.Stat(dir + "/private"); err != nil || info.Mode().Perm() != 0o700 {
		t.Errorf("got %v, %v", info, err)
	}
}

func testList(t *testing.T, fsys FS, dir string) {
	want := []string{".hidden", "B", "_SUCCESS", "a", "part-10", "part-2", "é"}
	for _, name := range slices.Backward(want) {
		must(t, WriteFile(fsys, dir+"/"+name, []byte(name)))
	}
	entries, err := fsys.List(dir)
	must(t, err)
	if !slices.EqualFunc(entries, want, func(e fs.FileInfo, name string) bool { return e.Name() == name && e.Size() == int64(len(name)) }) {
		t.Errorf("got %v, want %v", entries, want)
	}
}

func testRenameFile(t *testing.T, fsys FS, dir string) {
	must(t, WriteFile(fsys, dir+"/old", []byte("old")))
	must(t, WriteFile(fsys, dir+"/new", []byte("new")))
	must(t, fsys.Rename(dir+"/new", dir+"/old"))
	wantContents(t, fsys, dir+"/old", []byte("new"))
	wantError(t, errorOf(fsys.Stat(dir+"/new")), fs.ErrNotExist)
}

func testCommit(t *testing.T, fsys FS, dir string) {
	store, isStore := fsys.(ObjectStore)
	if !isStore {
		testRenameDirectory(t, fsys, dir)
		return
	}
	wantError(t, store.Swap(dir+"/f", []byte("none"), nil), fs.ErrExist, dir+"/f")
	var held []byte
	for round := range byte(3) {
		winner := soleWinner(t, concurrently(6, func(i int) error { return store.Swap(dir+"/f", held, []byte{round, byte(i)}) }))
		held = []byte{round, byte(winner)}
		wantContents(t, fsys, dir+"/f", held)
	}
	wantError(t, fsys.Rename(dir, dir+"2"), errors.ErrUnsupported)
}

func testRenameDirectory(t *testing.T, fsys FS, dir string) {
	must(t, fsys.Mkdir(dir+"/empty"))
	for _, target := range []string{dir + "/absent", dir + "/empty"} {
		winner := soleWinner(t, concurrently(4, func(i int) error {
			attempt := fmt.Sprintf("%s-%d", target, i)
			return errors.Join(WriteFile(fsys, attempt+"/f", []byte{byte(i)}), fsys.Rename(attempt, target))
		}))
		wantContents(t, fsys, target+"/f", []byte{byte(winner)})
		loser := (winner + 1) % 4
		wantContents(t, fsys, fmt.Sprintf("%s-%d/f", target, loser), []byte{byte(loser)})
	}
}

func testRemove(t *testing.T, fsys FS, dir string) {
	must(t, WriteFile(fsys, dir+"/a/b/c", nil))
	must(t, WriteFile(fsys, dir+"/ab", nil))
	must(t, fsys.Remove(dir+"/a"))
	must(t, fsys.Remove(dir+"/a"))
	wantError(t, errorOf(fsys.Stat(dir+"/a")), fs.ErrNotExist)
	wantContents(t, fsys, dir+"/ab", nil)
}

func testOddNames(t *testing.T, fsys FS, dir string) {
	const name = "day=2026-01-01/a b%20#?*ü"
	must(t, WriteFile(fsys, dir+"/"+name+"+", []byte("x")))
	must(t, fsys.Rename(dir+"/"+name+"+", dir+"/"+name))
	wantContents(t, fsys, dir+"//./day=2026-01-01/../"+name, []byte("x"))
}

func testClosedWriter(t *testing.T, fsys FS, dir string) {
	file, err := fsys.Create(dir + "/f")
	must(t, err)
	must(t, errorOf(file.Write(nil)))
	must(t, file.Close())
	wantError(t, errorOf(file.Write([]byte("late"))), fs.ErrClosed)
	wantError(t, file.Close(), fs.ErrClosed)
	wantContents(t, fsys, dir+"/f", nil)
}

func testBatchesInFile(t *testing.T, fsys FS, dir string) {
	batches := sampleBatches()
	data, extents := encodeBatches(t, batches...)
	must(t, WriteFile(fsys, dir+"/f", data))
	for i, extent := range slices.Backward(extents) {
		var got sampleBatch
		must(t, ReadBatch(fsys, dir+"/f", extent, &got))
		if !slices.Equal(got.Weights, batches[i].Weights) {
			t.Errorf("batch %d came back changed", i)
		}
	}
}
