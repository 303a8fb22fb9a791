package nightly

import (
	"context"
	"os"
	"strings"
	"testing"
	"time"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/testkit/hadooptest"
	"kerf/internal/testkit/s3test"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestNightsSortByTheDatesInTheirNames(t *testing.T) {
	var last stamp
	for _, name := range []string{
		"z-2025-12-31", "edges-20260301.tsv.gz", "dt=2026-03-02", "2026-03-02T06:00", "2026-03-02T18:00", "v2_2026_03_03",
		"shard12345678-2026.03.04.csv", "2026030523", "e-1772755200.tsv", "1772755201000", "dt=2026-3-9", "13.03.2026", "e-20260314-00001", "3026-01-01",
	} {
		dated, _ := findDate(name)
		if dated.stamp <= last {
			t.Errorf("%s is dated %q, after a name dated %q", name, dated.stamp, last)
		}
		last = dated.stamp
	}
	for _, name := range []string{"latest", "2026-13-01", "shard12345678", "31-31-2026"} {
		if dated, isDated := findDate(name); isDated {
			t.Errorf("%s is dated %+v", name, dated)
		}
	}
}

// rootOnS3 also returns the local directory that the server keeps it in.
func rootOnS3(t *testing.T) (Root, string) {
	server := s3test.Start(t)
	fsys, dir, err := hdfsio.Resolve(server.URL() + "/root")
	check(t, err)
	return Root{fsys, dir}, server.Dir + dir
}

func TestASilentHolderLosesTheLockAndLearnsOfIt(t *testing.T) {
	t.Run("local", func(t *testing.T) {
		testSilentHolder(t, Root{hdfsio.Local(), t.TempDir()}, func(lock *Lock) string { return renameLock{lock}.held() })
	})
	t.Run("s3", func(t *testing.T) {
		root, dir := rootOnS3(t)
		testSilentHolder(t, root, func(*Lock) string { return dir + "/" + lockName })
	})
}

func testSilentHolder(t *testing.T, root Root, stamped func(*Lock) string) {
	first, err := root.Lock()
	check(t, err)
	age := func(by time.Duration) { check(t, os.Chtimes(stamped(first), time.Time{}, time.Now().Add(-by))) }
	age(staleAfter - time.Minute)
	if _, err := root.Lock(); fault.KindOf(err) != fault.KindLocked {
		t.Fatalf("a lock in use gave %v", err)
	}
	age(staleAfter + time.Minute)
	second, err := root.Lock()
	check(t, err)
	defer second.Release()

	ctx, stop := first.keep(t.Context(), time.Millisecond)
	defer stop()
	<-ctx.Done()
	check(t, hdfsio.WriteFile(root.FS, first.work()+"/result/file", nil))
	for _, err := range []error{context.Cause(ctx), first.Publish(first.work()+"/result", "2026-03-01"), first.Record(nil)} {
		if fault.KindOf(err) != fault.KindLocked {
			t.Errorf("the old holder got %v", err)
		}
	}
	first.Release()
	check(t, second.Record(nil)) // that release must not have freed the new holder's lock
}

// Staleness is judged by the time of the holder's directory, so a beat must renew that.
func TestABeatRenewsTheLock(t *testing.T) {
	directory := func(lock *Lock) string { return renameLock{lock}.held() }
	renews := func(t *testing.T, root Root, stamped func(*Lock) string) {
		lock, err := root.Lock()
		check(t, err)
		defer lock.Release()
		stamp := func() time.Time {
			info, err := root.FS.Stat(stamped(lock))
			check(t, err)
			return info.ModTime()
		}
		_, stop := lock.keep(t.Context(), time.Millisecond)
		defer stop()
		for range 2 {
			for last, start := stamp(), time.Now(); stamp().Equal(last); time.Sleep(time.Millisecond) {
				if time.Since(start) > time.Minute {
					t.Fatal("the lock's time stands still")
				}
			}
		}
	}
	t.Run("local", func(t *testing.T) { renews(t, Root{hdfsio.Local(), t.TempDir()}, directory) })
	t.Run("hdfs", func(t *testing.T) {
		cluster := hadooptest.Shared(t)
		fsys, dir, err := hdfsio.Resolve(cluster.URL + cluster.TempDir(t))
		check(t, err)
		defer func() { check(t, fsys.Close()) }()
		renews(t, Root{fsys, dir}, directory)
	})
	t.Run("s3", func(t *testing.T) {
		root, _ := rootOnS3(t)
		renews(t, root, (*Lock).lockPath)
	})
}

func TestADamagedOrNewerHistoryIsRefused(t *testing.T) {
	root := Root{hdfsio.Local(), t.TempDir()}
	lock, err := root.Lock()
	check(t, err)
	defer lock.Release()
	check(t, lock.Record(History{{Name: "2026-03-01", Outcome: Refused, Error: "<a> & \xff", Cut: 17}}))
	_, err = root.State()
	check(t, err)
	whole, err := os.ReadFile(root.Dir + "/" + historyName)
	check(t, err)
	for want, edit := range map[string][2]string{"damaged": {`"cut":17`, `"cut":18`}, "upgrade kerf": {`"format_version":1`, `"format_version":2`}} {
		check(t, os.WriteFile(root.Dir+"/"+historyName, []byte(strings.Replace(string(whole), edit[0], edit[1], 1)), 0o666))
		if _, err := root.State(); fault.KindOf(err) != fault.KindBadInput || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestARootsNameStaysTextInTheMetrics(t *testing.T) {
	file := t.TempDir() + "/kerf.prom"
	check(t, WriteMetrics(file, Run{Root: "a\"} 1\nevil{b=\"\\", Outcome: Published}))
	data, err := os.ReadFile(file)
	check(t, err)
	if want := "\n" + `kerf_nightly_success{root="a\"} 1\nevil{b=\"\\"} 1` + "\n"; !strings.Contains(string(data), want) {
		t.Errorf("no %q in\n%s", want, data)
	}
}
