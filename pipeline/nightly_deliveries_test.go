package pipeline

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"kerf/hdfsio"
	"kerf/internal/testkit/graphtest"
)

// A delivery changes the dumps, and says what the next run must do.
type delivery struct {
	// files are written in order. NAME=N has the Nth 20 edges of a ring, and NAME=N-M several such; -NAME is removed.
	files string
	// want is the night that is published and its number of edges, or "" for nothing new, or else "refused: " and a part of the error.
	want string
}

func ringEdges(from, to int) string {
	var lines strings.Builder
	for v := 20 * from; v < 20*(to+1); v++ {
		fmt.Fprintf(&lines, "%d %d\n", v, v+1)
	}
	return lines.String()
}

func deliver(t *testing.T, dumps, files string) {
	// The times of files tell deliveries apart, and on S3 they are whole seconds.
	if time.Sleep(10 * time.Millisecond); strings.HasPrefix(dumps, "s3:") {
		time.Sleep(time.Second)
	}
	for file := range strings.FieldsSeq(files) {
		cut := strings.LastIndex(file, "=")
		name, content := file, ""
		var from, to int
		if strings.HasPrefix(file, "-") {
			name = file[1:]
		} else if count, _ := fmt.Sscanf(file[cut+1:], "%d-%d", &from, &to); cut >= 0 && count > 0 && !strings.Contains(file[cut:], "/") {
			name, content = file[:cut], ringEdges(from, max(from, to))
		}
		withFS(t, dumps+"/"+name, func(fsys hdfsio.FS, path string) error { return fsys.Remove(path) })
		if !strings.HasPrefix(file, "-") {
			putFile(t, dumps+"/"+name, content)
		}
	}
}

var deliveries = map[string][]delivery{
	"month first":       {{"03-01-2026=0-3", "03-01-2026 80"}, {"03-02-2026=0-4", "03-02-2026 100"}, {"02-28-2026=0", ""}},
	"day or month":      {{"01-02-2026=0 02-01-2026=0", "refused: day or the month"}, {"13-01-2026=0-1", "01-02-2026 20"}},
	"seconds":           {{"e-1772323200=0 e-1772409600=0-1", "e-1772409600 40"}},
	"unknown dates":     {{"March-1=0", "refused: March-1 has no date"}, {"2026-03-01=0", "2026-03-01 20"}, {"2Mar2026=0", "refused: 2Mar2026 has no date"}},
	"nested dates":      {{"year=2025/month=12/day=31/p=0 year=2026/month=3/day=9/p=0-1", "2026-03-09 40"}, {"year=2026/month=3/day=10/p=0-2 year=2026/month=10/day=1/p=0-3", "2026-10-01 80"}},
	"two files":         {{"e-20260301-a.txt=0-1 e-20260301-b.txt=2", "e-20260301.txt 60"}, {"e-20260302-a.txt=0-1", "refused: 1 files"}, {"e-20260302-b.txt=2-3", "e-20260302.txt 80"}},
	"files of a count":  {{"20260301-00000-of-00002=0", ""}, {"20260301-00001-of-00002=1", "20260301 40"}},
	"files or hours":    {{"e-20260301-00=0 e-20260301-01=1", "refused: several hours"}},
	"another table":     {{"edges-20260301=0 users-20260301=5", "refused: edges-20260301 and users-20260301"}, {"users-20260302=5", "refused: users-20260301"}},
	"a table joins":     {{"edges-20260301=0", "edges-20260301 20"}, {"edges-20260302=0 users-20260302=5", "refused: 'DUMPS/edges-*'"}},
	"written again":     {{"2026-03-01=0-1", "2026-03-01 40"}, {"2026-03-01=0-2", "2026-03-01.r2 60"}, {"2026-03-01=0-2", ""}, {"", ""}, {"2026-03-01=0-1", "2026-03-01.r3 40"}},
	"a later hour":      {{"dt=2026-03-01/hour=00/p=0-1", "dt=2026-03-01 40"}, {"dt=2026-03-01/hour=06/p=2", "dt=2026-03-01.r2 60"}},
	"far in the future": {{"2026-03-01=0", "2026-03-01 20"}, {"2096-03-02=0", "refused: far ahead"}, {"2026-03-03=0-1", "2026-03-03 40"}, {"-2096-03-02", ""}},
	"a date taken back": {{"2026-08-01=0", "2026-08-01 20"}, {"2026-03-02=0", ""}, {"-2026-08-01", "2026-03-02 20"}},
	"DistCp": {
		{"2026-03-01/_SUCCESS 2026-03-01/part-00000=0 2026-03-01/.distcp.tmp.attempt_1_m_000001_0=1", ""},
		{"-2026-03-01/.distcp.tmp.attempt_1_m_000001_0 .distcp.tmp.attempt_1_m_000002_0=1", ""},
		{"-.distcp.tmp.attempt_1_m_000002_0 2026-03-01/part-00001=1", "2026-03-01 40"},
	},
	"other vertices": {{"2026-03-01=0-2", "2026-03-01 60"}, {"2026-03-02=2-4", "refused: only 21 of the graph's 61 vertices"}},
}

func TestDeliveries(t *testing.T) {
	onDiskAndHDFS(t, func(t *testing.T, dir string) {
		var cases sync.WaitGroup // they mostly wait, so all run at once
		defer cases.Wait()
		for i, name := range slices.Sorted(maps.Keys(deliveries)) {
			cases.Go(func() {
				t.Run(name, func(t *testing.T) {
					o := nightOptions(fmt.Sprint(dir, "/", i))
					for _, step := range deliveries[name] {
						deliver(t, o.Dumps, step.files)
						wantNight(t, o, step.want)
					}
				})
			})
		}
	})
}

func wantNight(t *testing.T, o NightlyOptions, want string) {
	t.Helper()
	summary, err := Nightly(t.Context(), o)
	if cause, isRefused := strings.CutPrefix(want, "refused: "); isRefused {
		wantFailure(t, err, IsBadInput, cause)
		return
	}
	graphtest.Check(t, err)
	got := ""
	if summary != nil {
		got = fmt.Sprint(summary.Output[len(o.Root)+1:], " ", summary.Edges)
	}
	if got != want {
		t.Fatalf("published %q, want %q", got, want)
	}
}

func TestAPatternChoosesAmongTables(t *testing.T) {
	o := nightOptions(t.TempDir())
	deliver(t, o.Dumps, "edges-20260301=0 users-20260301=5 users-20260302=5")
	o.Dumps += "/edges-*"
	wantNight(t, o, "edges-20260301 20")
}

func TestSuccessThatCameFirstDoesNotCount(t *testing.T) {
	for _, files := range []string{"2026-03-01/part-00001=0", "2026-03-01/part-00000=0"} {
		o := nightOptions(t.TempDir())
		deliver(t, o.Dumps, files+" 2026-03-01/_SUCCESS")
		if strings.Contains(files, "00000") {
			backdate(t, o.Dumps+"/2026-03-01/_SUCCESS", time.Minute)
		}
		o.Settle = nil
		wantNight(t, o, "")
	}
}

func TestADumpThatChangesWhileItIsReadIsNotPublished(t *testing.T) {
	o := nightOptions(t.TempDir())
	deliver(t, o.Dumps, "2026-03-01/a=0")
	_, err := Nightly(t.Context(), during(o, func() { deliver(t, o.Dumps, "2026-03-01/b=1") }))
	wantFailure(t, err, func(err error) bool { return !IsBadInput(err) }, "changed while")
	wantNight(t, o, "2026-03-01 40")
}

func TestATablesNewestSnapshotIsADump(t *testing.T) {
	onDiskAndHDFS(t, func(t *testing.T, dir string) {
		o := nightOptions(dir)
		for version, step := range []struct{ files, actions, want string }{
			{"a=0-1", `{"protocol":{"minReaderVersion":1}}{"metaData":{}}{"add":{"path":"a"}}`, "version-0 40"},
			{"b=0-2", `{"remove":{"path":"a"}}{"add":{"path":"b"}}`, "version-1 60"},
			{"uncommitted=9", `{"commitInfo":{}}`, ""},
			{"compacted=0-2", `{"remove":{"path":"b"}}{"add":{"path":"compacted"}}`, ""},
		} {
			deliver(t, o.Dumps, step.files)
			putFile(t, fmt.Sprintf("%s/_delta_log/%020d.json", o.Dumps, version), step.actions)
			wantNight(t, o, step.want)
		}
	})
}

func TestRenumberedIDsAreRefusedByNightlyAndWarnedOfByPartition(t *testing.T) {
	onDiskAndHDFS(t, func(t *testing.T, dir string) {
		o := nightOptions(dir)
		var renumbered strings.Builder
		order := rand.New(rand.NewPCG(1, 2)).Perm(201)
		for v := range 200 {
			fmt.Fprintln(&renumbered, order[v], order[v+1])
		}
		deliver(t, o.Dumps, "2026-03-01=0-9")
		wantNight(t, o, "2026-03-01 200")
		dump := putFile(t, o.Dumps+"/2026-03-02", renumbered.String())
		wantNight(t, o, "refused: the cut went from 0.5% to")

		alone := PartitionOptions{Inputs: []string{dump}, K: 2, Output: dir + "/alone", Previous: o.Root, Input: InputOptions{Strict: true}}
		_, err := Partition(t.Context(), alone)
		wantFailure(t, err, IsBadInput, "the cut went from 0.5% to", "--strict")
		o.Force = true
		wantNight(t, o, "2026-03-02 200")
	})
}

func TestRedoRunsTheLatestNightAgain(t *testing.T) {
	o := nightOptions(t.TempDir())
	deliver(t, o.Dumps, "2026-02-28=0 2026-03-01=0-9")
	wantNight(t, o, "2026-03-01 200")
	o.Partition.K = 4
	wantNight(t, o, "")
	o.Redo = true
	if summary := mustNightly(t, o); summary.K != 4 {
		t.Errorf("the night has %d parts", summary.K)
	}
	wantNights(t, o.Root, "2026-03-01 published", "2026-03-01.r2 published")
	deliver(t, o.Dumps, "-2026-03-01")
	wantNight(t, o, "refused: --redo needs")
}

func TestAnAlgorithmThatCannotContinueIsRefusedOnTheFirstNight(t *testing.T) {
	for _, algorithm := range Algorithms() {
		o := nightOptions(t.TempDir())
		o.Partition.Algorithm = algorithm
		deliver(t, o.Dumps, "2026-03-01=0")
		if algorithm != defaultAlgorithm {
			wantNight(t, o, "refused: cannot start from last night's")
			continue
		}
		wantNight(t, o, "2026-03-01 20")
		deliver(t, o.Dumps, "2026-03-02=0-1")
		wantNight(t, o, "2026-03-02 40")
	}
}

func exported(t *testing.T, o ExportOptions) map[string]string {
	t.Helper()
	var text strings.Builder
	o.Writer = &text
	_, err := Export(t.Context(), o)
	graphtest.Check(t, err)
	rows := map[string]string{}
	for line := range strings.Lines(text.String()) {
		vertex, rest, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "\t")
		rows[vertex] = rest
	}
	return rows
}

func TestMovesSinceANightLeadFromItToTheLatest(t *testing.T) {
	o := nightOptions(t.TempDir())
	o.Keep, o.Force = new(5), true
	parts := map[string]map[string]string{}
	for i, edges := range []string{"0-5", "0-6", "1-8", "0-6", "2-7", "1-7"} {
		night := fmt.Sprint("2026-03-0", i+1)
		deliver(t, o.Dumps, night+"="+edges)
		if i == 3 {
			graphtest.Check(t, os.Remove(o.Root+"/_LATEST")) // a fresh start breaks the chain of moves
		}
		mustNightly(t, o)
		parts[night] = exported(t, ExportOptions{Result: o.Root})
	}
	_, err := Export(t.Context(), ExportOptions{Result: o.Root, Moves: true, Since: "2026-03-01", Writer: &strings.Builder{}})
	wantFailure(t, err, IsBadInput, "no longer kept")
	delete(parts, "2026-03-01")
	for night, then := range parts {
		want, now := map[string]string{}, parts["2026-03-06"]
		for _, vertex := range slices.Concat(slices.Collect(maps.Keys(then)), slices.Collect(maps.Keys(now))) {
			if then[vertex] != now[vertex] {
				want[vertex] = then[vertex] + "\t" + now[vertex]
			}
		}
		if got := exported(t, ExportOptions{Result: o.Root, Moves: true, Since: night}); !maps.Equal(got, want) {
			t.Errorf("since %s: got %v, want %v", night, got, want)
		}
	}
}
