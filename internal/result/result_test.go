package result

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/testkit/faultfs"
	"kerf/internal/testkit/hadooptest"
	"kerf/internal/testkit/s3test"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// begin starts a result of so many rows, each of which holds mark.
func begin(t testing.TB, where string, overwrite bool, rows int, mark int32) (*Pending, error) {
	d, err := Begin(Target{Location: where, Overwrite: overwrite})
	if err != nil {
		return nil, err
	}
	err = d.WriteTable(t.Context(), PartTable, rows, func(lo, hi int) []hdfsio.TableColumn {
		return []hdfsio.TableColumn{{Name: "part", Values: slices.Repeat([]int32{mark}, hi-lo)}}
	})
	if err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

func commit(t testing.TB, d *Pending, mark int32) error {
	defer d.Close()
	return d.Commit(t.Context(), &Manifest{Kind: KindVertex, Options: Options{Seed: int64(mark)}})
}

func write(t testing.TB, where string, overwrite bool, mark int32) error {
	d, err := begin(t, where, overwrite, 3, mark)
	if err != nil {
		return err
	}
	return commit(t, d, mark)
}

// markOf reads a whole result, and checks that its rows and its manifest are of one run.
func markOf(r *Result) (int32, error) {
	mark := int32(r.Options.Seed)
	return mark, r.ReadTable(PartTable, func(columns []hdfsio.TableColumn) error {
		if parts := columns[0].Values.([]int32); slices.Min(parts) != mark || slices.Max(parts) != mark {
			return fmt.Errorf("rows of run %d under the manifest of run %d", parts[0], mark)
		}
		return nil
	})
}

func read(where string) (mark int32, err error) {
	err = View(where, func(r *Result) (err error) {
		mark, err = markOf(r)
		return err
	})
	return mark, err
}

func wantMark(t *testing.T, where string, want int32) {
	t.Helper()
	if mark, err := read(where); err != nil || mark != want {
		t.Fatalf("read the result of run %d (%v), want that of run %d", mark, err, want)
	}
}

func wantError(t *testing.T, err error, kind fault.Kind, text string) {
	t.Helper()
	if err == nil || fault.KindOf(err) != kind || !strings.Contains(err.Error(), text) {
		t.Fatalf("got %v, want an error of kind %d about %q", err, kind, text)
	}
}

func wantOnly(t *testing.T, parent string, names ...string) {
	t.Helper()
	fsys, dir, err := hdfsio.Resolve(parent)
	check(t, err)
	defer func() { check(t, fsys.Close()) }()
	entries, err := fsys.List(dir)
	check(t, err)
	var found []string
	for _, entry := range entries {
		found = append(found, entry.Name())
	}
	if !slices.Equal(found, names) {
		t.Fatalf("%s holds %q, want %q", parent, found, names)
	}
}

// onEach runs a test in a fresh directory on the local disk, on HDFS and on S3.
func onEach(t *testing.T, test func(t *testing.T, parent string)) {
	whereDirectoriesMove(t, test)
	t.Run("s3", func(t *testing.T) { test(t, s3test.Start(t).URL()+"/top") })
}

func whereDirectoriesMove(t *testing.T, test func(t *testing.T, parent string)) {
	t.Run("local", func(t *testing.T) { test(t, t.TempDir()) })
	t.Run("hdfs", func(t *testing.T) {
		cluster := hadooptest.Shared(t)
		test(t, cluster.URL+cluster.TempDir(t))
	})
}

func TestAResultIsReplacedOnlyWhenAsked(t *testing.T) {
	onEach(t, func(t *testing.T, parent string) {
		check(t, write(t, parent+"/out", false, 1))
		wantOnly(t, parent+"/out", SuccessName, ManifestName, "part-00000.arrow")
		wantError(t, write(t, parent+"/out/", false, 2), fault.KindBadInput, "--overwrite")
		wantMark(t, parent+"/out", 1)
		check(t, write(t, parent+"/out/", true, 3))
		wantMark(t, parent+"/out", 3)
		wantOnly(t, parent, "out")
	})
}

func TestOfTwoRunsOneWinsAndTheOtherSaysSo(t *testing.T) {
	onEach(t, func(t *testing.T, parent string) {
		for _, overwrite := range []bool{false, true} {
			slow, err := begin(t, parent+"/out", overwrite, 3, 1)
			check(t, err)
			check(t, write(t, parent+"/out", overwrite, 2))
			wantError(t, commit(t, slow, 1), fault.KindLocked, "another run")
			wantMark(t, parent+"/out", 2)
			wantOnly(t, parent, "out")
		}
	})
}

// The rival commits after each single I/O call of the first run's commit in turn.
func TestARivalAtAnyInstantLeavesTheWinnersResult(t *testing.T) {
	t.Run("local", func(t *testing.T) { testRival(t, t.TempDir()) })
	t.Run("s3", func(t *testing.T) { testRival(t, s3test.Start(t).URL()) })
}

func testRival(t *testing.T, top string) {
	for at, raced := 0, true; raced; at++ {
		parent := fmt.Sprint(top, "/", at)
		out := parent + "/out"
		check(t, write(t, out, false, 1))
		rival, err := begin(t, out, true, 3, 3)
		check(t, err)
		injector, rivalErr := &faultfs.Injector{}, error(nil)
		remove := injector.Route(out)
		first, err := begin(t, out, true, 3, 2)
		check(t, err)
		remove()
		raceAt := len(injector.Calls()) + at + 1
		raced, injector.After = false, func(faultfs.Call) {
			if len(injector.Calls()) == raceAt {
				raced, rivalErr = true, commit(t, rival, 3)
			}
		}
		firstErr := commit(t, first, 2)
		if !raced {
			rivalErr = commit(t, rival, 3)
		}
		winner, loserErr := int32(2), rivalErr
		if firstErr != nil {
			check(t, rivalErr)
			winner, loserErr = 3, firstErr
		}
		wantError(t, loserErr, fault.KindLocked, "another run")
		wantMark(t, out, winner)
		wantOnly(t, parent, "out")
	}
}

func TestAKilledOverwriteLeavesAResultThatIsFoundAndPutBack(t *testing.T) {
	whereDirectoriesMove(t, func(t *testing.T, parent string) {
		out := parent + "/out"
		check(t, write(t, out, false, 1))
		killed, err := begin(t, out, true, 3, 2)
		check(t, err)
		defer killed.Close()
		check(t, killed.moveAside())
		wantOnly(t, parent, filepath.Base(killed.work))
		wantMark(t, out, 1)
		wantError(t, write(t, out, false, 3), fault.KindBadInput, "already exists")

		dropped, err := begin(t, out, true, 3, 4)
		check(t, err)
		dropped.Close()
		wantOnly(t, parent, "out")
		wantMark(t, out, 1)
	})
}

func TestARetiredResultDoesNotComeBack(t *testing.T) {
	out := t.TempDir() + "/out"
	check(t, write(t, out, false, 1))
	killed, err := begin(t, out, true, 3, 2)
	check(t, err)
	defer killed.Close()
	check(t, killed.Commit(t.Context(), &Manifest{}))
	check(t, os.RemoveAll(out))
	_, err = read(out)
	wantError(t, err, fault.KindBadInput, "no result at")
}

func TestAReaderOfAResultSetAsideStartsAgainWhileThatIsRemoved(t *testing.T) {
	out := t.TempDir() + "/out"
	check(t, write(t, out, false, 1))
	pending, err := begin(t, out, true, 3, 2)
	check(t, err)
	defer pending.Close()
	manifest, err := pending.seal(&Manifest{})
	check(t, err)
	check(t, pending.moveAside())
	var dirs []string
	check(t, View(out, func(r *Result) error {
		if dirs = append(dirs, r.Dir); len(dirs) == 1 {
			check(t, pending.publish(manifest))
			check(t, os.Remove(r.Dir+"/"+r.Table(PartTable)[0].Name))
		}
		return r.CheckTable(PartTable)
	}))
	if len(dirs) != 2 || dirs[1] != out {
		t.Errorf("read %v, not the result set aside and then the new one", dirs)
	}
}

func TestReadersSeeOneWholeResultDuringOverwrites(t *testing.T) {
	t.Run("local", func(t *testing.T) { testReadersDuringOverwrites(t, t.TempDir()+"/out") })
	t.Run("s3", func(t *testing.T) { testReadersDuringOverwrites(t, s3test.Start(t).URL()+"/out") })
}

func testReadersDuringOverwrites(t *testing.T, out string) {
	check(t, write(t, out, false, 0))
	var writer sync.WaitGroup
	defer writer.Wait()
	const last = 30
	writer.Go(func() {
		for mark := range int32(last) {
			if err := write(t, out, true, mark+1); err != nil {
				t.Error(err)
			}
		}
	})
	for newest := int32(0); newest < last && !t.Failed(); {
		mark, err := read(out)
		if err != nil || mark < newest {
			t.Fatalf("read run %d after run %d: %v", mark, newest, err)
		}
		newest = mark
	}
}

func TestOverwriteRefusesWhatIsNotItsToRemove(t *testing.T) {
	parent := t.TempDir()
	check(t, hdfsio.WriteFile(hdfsio.Local(), parent+"/photos/a.jpg", nil))
	check(t, hdfsio.WriteFile(hdfsio.Local(), parent+"/table/"+ManifestName, []byte(`{"entries": []}`)))
	wantError(t, write(t, parent+"/photos", true, 1), fault.KindBadInput, "not a kerf result")
	wantError(t, write(t, parent+"/table", true, 1), fault.KindBadInput, "not a kerf result")
	wantError(t, write(t, parent+"/photos/a.jpg", true, 1), fault.KindBadInput, "is a file")

	check(t, write(t, parent+"/out", false, 1))
	check(t, os.WriteFile(parent+"/out/edges.tsv", nil, 0o666))
	check(t, os.Symlink("out", parent+"/link"))
	for _, input := range []string{"/out/edges.tsv", "/link/edges.tsv", "/o*/*.tsv", "/photos/../out"} {
		_, err := Begin(Target{Location: parent + "/out", Overwrite: true, Inputs: []string{parent + input}})
		wantError(t, err, fault.KindBadInput, "holds the input")
	}
	wantOnly(t, parent, "link", "out", "photos", "table")

	check(t, write(t, parent+"/link", true, 2))
	wantMark(t, parent+"/out", 2)
}

func TestDamageIsNamedAndNeverRead(t *testing.T) {
	harms := map[string]func(name string, data []byte) error{
		"missing": func(name string, _ []byte) error { return os.Remove(name) },
		"short":   func(name string, data []byte) error { return os.WriteFile(name, data[:len(data)/2], 0o666) },
		"flipped": func(name string, data []byte) error {
			data[bytes.LastIndexAny(data, "123456789\x07")] ^= 1
			return os.WriteFile(name, data, 0o666)
		},
	}
	for _, file := range []string{"part-00000.arrow", ManifestName} {
		for name, harm := range harms {
			t.Run(file+" "+name, func(t *testing.T) {
				out := t.TempDir() + "/out"
				check(t, write(t, out, false, 7))
				data, err := os.ReadFile(out + "/" + file)
				check(t, err)
				check(t, harm(out+"/"+file, data))
				_, err = read(out)
				wantError(t, err, fault.KindBadInput, file)
				if name != "missing" {
					check(t, write(t, out, true, 8)) // a damaged result can still be replaced
				}
			})
		}
	}
}

func TestANewerFormatIsRefused(t *testing.T) {
	out := t.TempDir()
	check(t, os.WriteFile(out+"/"+ManifestName, []byte(`{"format": "kerf", "format_version": 2, "files": "elsewhere"}`), 0o666))
	_, err := read(out)
	wantError(t, err, fault.KindBadInput, "format version 2")
	if _, err := read(out + "/" + ManifestName); !errors.Is(err, ErrNotResult) {
		t.Errorf("a plain file gave %v", err)
	}
}

func TestALargeTableSpansFiles(t *testing.T) {
	out := t.TempDir() + "/out"
	d, err := begin(t, out, false, fileRows+1, 5)
	check(t, err)
	check(t, commit(t, d, 5))
	check(t, View(out, func(r *Result) error {
		if files := r.Table(PartTable); len(files) != 2 || files[0].Rows != fileRows || files[1].Rows != 1 {
			t.Errorf("got the files %v", files)
		}
		return r.CheckTable(PartTable)
	}))
	wantMark(t, out, 5)
}
