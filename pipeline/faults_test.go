package pipeline

import (
	"crypto/rand"
	"errors"
	"os"
	"slices"
	"sync"
	"testing"
	"time"

	"kerf/internal/testkit/faultfs"
	"kerf/internal/testkit/graphtest"
)

// A faultCase is a run that replaces one result by another.
type faultCase struct {
	// prepare sets up a directory, in which "out" then holds the earlier result.
	prepare func(t *testing.T, dir string)
	run     func(t *testing.T, dir string) error
	// recovered checks the directory once a second run has followed the failed one.
	recovered func(t *testing.T, dir string)
}

// failEachCall fails each I/O call of the run in turn, in each way. Every time the run must give
// the right answer or name the fault, "out" must be whole, and a second run must finish the job.
func (c faultCase) failEachCall(t *testing.T) {
	t.Run("with renames", func(t *testing.T) { c.failEachCallBelow(t, t.TempDir()) })
	t.Run("under S3's rules", func(t *testing.T) {
		top := t.TempDir()
		t.Cleanup(faultfs.ImposeObjectRules(top))
		c.failEachCallBelow(t, top)
	})
}

func (c faultCase) failEachCallBelow(t *testing.T, top string) {
	start := top + "/start"
	c.prepare(t, start)
	fresh := func(t *testing.T) string {
		dir := top + "/" + rand.Text()
		graphtest.Check(t, os.CopyFS(dir, os.DirFS(start)))
		return dir
	}
	before, dir, counter := exportText(t, ExportOptions{Result: start + "/out"}), fresh(t), &faultfs.Injector{}
	graphtest.Check(t, c.runWith(t, dir, counter))
	after := exportText(t, ExportOptions{Result: dir + "/out"})
	if before == after {
		t.Fatal("the two results must differ")
	}
	for _, mode := range []faultfs.Mode{faultfs.Before, faultfs.LostReply, faultfs.Crash} {
		t.Run(mode.String(), func(t *testing.T) {
			t.Parallel()
			for at, call := range counter.Calls() {
				if mode != faultfs.Before && slices.Contains([]string{"open", "read", "stat", "list"}, call.Op) {
					continue // it changes nothing, so this is the same as an earlier case
				}
				dir := fresh(t)
				err := c.runWith(t, dir, &faultfs.Injector{FailAt: at + 1, Mode: mode})
				if err != nil && !errors.Is(err, faultfs.ErrInjected) {
					t.Fatalf("%v: the error hides its cause: %v", call, err)
				}
				if got := exportText(t, ExportOptions{Result: dir + "/out"}); got != after && (got != before || err == nil) {
					t.Fatalf("%v: after the error %v the result is\n%s", call, err, got)
				}
				backdate(t, dir, 2*time.Hour) // this process lives on, so what it left must age like another machine's
				if err := c.run(t, dir); err != nil || exportText(t, ExportOptions{Result: dir + "/out"}) != after {
					t.Fatalf("%v: the next run did not finish the job: %v", call, err)
				}
				c.recovered(t, dir)
			}
		})
	}
}

func (c faultCase) runWith(t *testing.T, dir string, injector *faultfs.Injector) error {
	defer injector.Route(dir)()
	return c.run(t, dir)
}

func wantEntries(t *testing.T, where string, want ...string) {
	t.Helper()
	if got := entriesOf(t, where); !slices.Equal(got, want) {
		t.Fatalf("%s holds %q, want %q", where, got, want)
	}
}

var overwriteCase = faultCase{
	prepare: func(t *testing.T, dir string) {
		_, err := Partition(t.Context(), PartitionOptions{Inputs: []string{putFile(t, dir+"/edges", cliqueRing(4, 4))}, K: 2, Output: dir + "/out"})
		graphtest.Check(t, err)
	},
	run: func(t *testing.T, dir string) error {
		_, err := Partition(t.Context(), PartitionOptions{Inputs: []string{dir + "/edges"}, K: 4, Output: dir + "/out", Overwrite: true, Algorithm: "hash"})
		return err
	},
	recovered: func(t *testing.T, dir string) { wantEntries(t, dir, "edges", "out") },
}

func TestAnOverwriteSurvivesEachFault(t *testing.T) { overwriteCase.failEachCall(t) }

func TestAnOverwriteShowsAWholeResultAtEveryInstant(t *testing.T) {
	onDiskAndHDFS(t, func(t *testing.T, dir string) { overwriteCase.watch(t, dir) })
}

// watch exports "out" after each I/O call that changes something, which is what a kill at that
// instant would leave. It must turn from the earlier result to the new one, once.
func (c faultCase) watch(t *testing.T, dir string) {
	c.prepare(t, dir)
	var mu sync.Mutex
	var seen []string
	injector := &faultfs.Injector{After: func(call faultfs.Call) {
		if !slices.Contains([]string{"open", "read", "stat", "list", "write"}, call.Op) {
			mu.Lock()
			defer mu.Unlock()
			seen = append(seen, exportText(t, ExportOptions{Result: dir + "/out"}))
		}
	}}
	graphtest.Check(t, c.runWith(t, dir, injector))
	if seen = slices.Compact(seen); len(seen) != 2 {
		t.Fatalf("readers saw these results in turn: %q", seen)
	}
	c.recovered(t, dir)
}

func TestANightSurvivesEachFault(t *testing.T) { nightCase.failEachCall(t) }

func TestANightShowsAWholeResultAtEveryInstant(t *testing.T) {
	onDiskAndHDFS(t, func(t *testing.T, dir string) { nightCase.watch(t, dir) })
}

var nightCase = faultCase{
	prepare: func(t *testing.T, dir string) {
		putFile(t, dir+"/dumps/2026-03-01", cliqueRing(4, 4))
		graphtest.Check(t, keepOneNight(t, dir))
		putFile(t, dir+"/dumps/2026-03-02", cliqueRing(4, 4)+"0 100\n8 101\n")
	},
	run: keepOneNight,
	recovered: func(t *testing.T, dir string) {
		wantEntries(t, dir+"/out", "2026-03-02", "_LATEST", "_history.json")
		wantNights(t, dir+"/out", "2026-03-01 published", "2026-03-02 published")
	},
}

func keepOneNight(t *testing.T, dir string) error {
	o := nightOptions(dir)
	o.Keep = new(1)
	_, err := Nightly(t.Context(), o)
	return err
}
