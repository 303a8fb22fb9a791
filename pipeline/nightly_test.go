package pipeline

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"kerf/hdfsio"
	"kerf/internal/testkit/faultfs"
	"kerf/internal/testkit/graphtest"
	"kerf/mr"
)

func nightOptions(dir string) NightlyOptions {
	return NightlyOptions{
		Dumps: dir + "/dumps", Root: dir + "/out", Settle: new(time.Duration(0)),
		Partition: PartitionOptions{K: 2, Moves: MoveOptions{Auto: true}},
	}
}

func mustNightly(t *testing.T, o NightlyOptions) *Summary {
	t.Helper()
	summary, err := Nightly(t.Context(), o)
	graphtest.Check(t, err)
	return summary
}

// backdate makes everything under a local path so old.
func backdate(t *testing.T, root string, age time.Duration) {
	t.Helper()
	then := time.Now().Add(-age)
	graphtest.Check(t, filepath.WalkDir(root, func(name string, _ fs.DirEntry, _ error) error { return os.Chtimes(name, then, then) }))
}

func wantNights(t *testing.T, root string, want ...string) {
	t.Helper()
	nights, err := History(t.Context(), HistoryOptions{Root: root})
	graphtest.Check(t, err)
	var got []string
	for _, night := range nights {
		got = append(got, night.Name+" "+night.Outcome)
	}
	if !slices.Equal(got, want) {
		t.Fatalf("the history is %q, want %q", got, want)
	}
}

func TestNightsFollowTheDumps(t *testing.T) {
	onDiskAndHDFS(t, func(t *testing.T, dir string) {
		o, lines := nightOptions(dir), cliqueRing(8, 5)
		o.Keep, o.Partition.Run.cluster = new(2), mr.InProcess()
		putFile(t, dir+"/dumps/dt=2026-03-01/part-0", lines)
		mustNightly(t, o)
		putFile(t, dir+"/out/2026-02-01/notes.txt", "not kerf's")
		putFile(t, dir+"/out/dt=2026-03-01/notes.txt", "nor this")
		putFile(t, dir+"/dumps/dt=2026-03-02/part-0", "missed")
		for _, name := range []string{"edges-20260303.tsv", "2026-03-04", "2026-03-05"} {
			lines += "0 new-" + name + "\n"
			putFile(t, dir+"/dumps/"+name, lines)
			summary := mustNightly(t, o)
			summary.Output = o.Root
			recount(t, lines, summary)
		}
		wantEntries(t, o.Root, "2026-02-01", "2026-03-04", "2026-03-05", "_LATEST", "_history.json", "dt=2026-03-01")
		wantEntries(t, o.Root+"/dt=2026-03-01", "notes.txt")
		wantNights(t, o.Root, "dt=2026-03-01 published", "edges-20260303.tsv published", "2026-03-04 published", "2026-03-05 published")

		watcher := &faultfs.Injector{}
		defer watcher.Route(dir)()
		if mustNightly(t, o) != nil {
			t.Error("a second run on the same dump made a result")
		}
		for _, call := range watcher.Calls() {
			if !slices.Contains([]string{"open", "read", "stat", "list"}, call.Op) {
				t.Errorf("with nothing new: %v", call)
			}
		}
	})
}

func TestIncompleteDumpsAreSkippedAloud(t *testing.T) {
	dir := t.TempDir()
	o, lines := nightOptions(dir), cliqueRing(4, 4)
	var notices []string
	o.Settle, o.Partition.Run.Progress = nil, func(event Event) { notices = append(notices, event.Notice) }
	putFile(t, dir+"/dumps/2026-03-01", lines)
	putFile(t, dir+"/dumps/2026-03-02/part-0", lines)
	putFile(t, dir+"/dumps/2026-03-02/_temporary/0/part-1", lines)
	putFile(t, dir+"/dumps/2026-03-03/part-0", lines)
	backdate(t, dir, time.Hour)
	backdate(t, dir+"/dumps/2026-03-03/part-0", time.Second)
	mustNightly(t, o)
	wantNights(t, o.Root, "2026-03-01 published")
	if said := strings.Join(notices, "\n"); !strings.Contains(said, "skipping 2026-03-03: it changed") || !strings.Contains(said, "skipping 2026-03-02: it has _temporary") {
		t.Errorf("the run said only %q", said)
	}
	putFile(t, dir+"/dumps/2026-03-03/_SUCCESS", "")
	mustNightly(t, o)
	wantNights(t, o.Root, "2026-03-01 published", "2026-03-03 published")
}

func TestAShrunkenDumpNeedsForceAndShowsInTheMetrics(t *testing.T) {
	dir := t.TempDir()
	o := nightOptions(dir)
	o.MetricsFile = dir + "/kerf.prom"
	wantMetrics := func(lines ...string) {
		t.Helper()
		data, err := os.ReadFile(o.MetricsFile)
		graphtest.Check(t, err)
		for _, line := range lines {
			if !strings.Contains(strings.ReplaceAll(string(data), `root="`+o.Root+`"`, ""), "\nkerf_nightly_"+line) {
				t.Fatalf("no %q in\n%s", line, data)
			}
		}
	}
	putFile(t, dir+"/dumps/2026-03-01", cliqueRing(8, 5))
	mustNightly(t, o)
	wantMetrics("success{} 1\n", `outcome{,outcome="published"} 1`, "cut{} 2\n", "last_success_timestamp_seconds{} 1")

	putFile(t, dir+"/dumps/2026-03-02", cliqueRing(3, 5))
	_, err := Nightly(t.Context(), o)
	wantFailure(t, err, IsBadInput, "33 edges", "--force")
	wantNights(t, o.Root, "2026-03-01 published", "2026-03-02 refused")
	wantMetrics("success{} 0\n", `outcome{,outcome="refused"} 1`, "edges{} 88\n")

	remove := (&faultfs.Injector{FailAt: 1, Mode: faultfs.Crash}).Route(o.Root)
	_, err = Nightly(t.Context(), o)
	remove()
	wantFailure(t, err, func(error) bool { return true }, "injected")
	wantMetrics(`outcome{,outcome="failed"} 1`, "edges{} 88\n", "last_success_timestamp_seconds{} 1")

	o.Force = true
	mustNightly(t, o)
	wantNights(t, o.Root, "2026-03-01 published", "2026-03-02 published")
}

func TestMaxAgeNoticesThatDumpsHaveStopped(t *testing.T) {
	dir := t.TempDir()
	o := nightOptions(dir)
	o.MaxAge = 36 * time.Hour
	backdate(t, putFile(t, dir+"/dumps/2026-03-01", cliqueRing(4, 4)), 35*time.Hour)
	mustNightly(t, o)
	backdate(t, dir+"/dumps", 37*time.Hour)
	_, err := Nightly(t.Context(), o)
	wantFailure(t, err, func(err error) bool { return !IsBadInput(err) }, "stopped coming", "2026-03-01")
}

// during runs act once, as the night's run begins to partition.
func during(o NightlyOptions, act func()) NightlyOptions {
	o.Partition.Run.Progress = func(event Event) {
		if event.Stage == "partition" && event.Job == "" {
			act()
		}
	}
	return o
}

func TestASecondRunIsToldWhoHoldsTheLock(t *testing.T) {
	onDiskAndHDFS(t, func(t *testing.T, dir string) {
		putFile(t, dir+"/dumps/2026-03-01", cliqueRing(4, 4))
		var second error
		mustNightly(t, during(nightOptions(dir), func() { _, second = Nightly(t.Context(), nightOptions(dir)) }))
		host, _ := os.Hostname()
		wantFailure(t, second, IsLocked, "pid ", host)
		wantEntries(t, dir+"/out", "2026-03-01", "_LATEST", "_history.json")
	})
}

func TestARunThatLostItsLockCannotPublish(t *testing.T) {
	onDiskAndHDFS(t, func(t *testing.T, dir string) {
		putFile(t, dir+"/dumps/2026-03-01", cliqueRing(4, 4))
		_, err := Nightly(t.Context(), during(nightOptions(dir), func() {
			withFS(t, dir+"/out/_lock", func(fsys hdfsio.FS, lock string) error { return fsys.Remove(lock) })
			putFile(t, dir+"/dumps/2026-03-02", cliqueRing(4, 4))
			mustNightly(t, nightOptions(dir))
		}))
		wantFailure(t, err, IsLocked, "lost the lock")
		wantEntries(t, dir+"/out", "2026-03-02", "_LATEST", "_history.json")
		wantNights(t, dir+"/out", "2026-03-02 published")
	})
}

func TestAnEditedPointerRecoversFromADamagedNight(t *testing.T) {
	dir := t.TempDir()
	o := nightOptions(dir)
	for _, name := range []string{"2026-03-01", "2026-03-02"} {
		putFile(t, dir+"/dumps/"+name, cliqueRing(4, 4))
		mustNightly(t, o)
	}
	graphtest.Check(t, os.Remove(o.Root+"/2026-03-02/part-00000.arrow"))
	_, err := Nightly(t.Context(), o)
	wantFailure(t, err, IsBadInput, "2026-03-02/part-00000.arrow")
	graphtest.Check(t, os.WriteFile(o.Root+"/_LATEST", []byte("2026-03-01"), 0o666))
	recount(t, cliqueRing(4, 4), mustNightly(t, o))
}

func TestNightlyReplacesNothingOfOthers(t *testing.T) {
	dir := t.TempDir()
	o := nightOptions(dir)
	putFile(t, dir+"/dumps/2026-03-01", cliqueRing(4, 4))
	putFile(t, dir+"/out/2026-03-01/notes.txt", "mine")
	_, err := Nightly(t.Context(), o)
	wantFailure(t, err, IsBadInput, "in the way")
	wantEntries(t, dir+"/out/2026-03-01", "notes.txt")
	o.Root = o.Dumps
	_, err = Nightly(t.Context(), o)
	wantFailure(t, err, IsBadInput, "cannot share")
}
