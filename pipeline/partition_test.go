package pipeline

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"pgregory.net/rapid"

	"kerf/internal/chance"
	"kerf/internal/testkit/graphtest"
)

func pathLines(n int) string { return edgeLines(n-1, func(i int) (int, int) { return i, i + 1 }) }
func starLines(n int) string { return edgeLines(n-1, func(i int) (int, int) { return 0, i + 1 }) }

func randomLines(n, edges int, seed chance.Seed) string {
	random := seed.Stream()
	return edgeLines(edges, func(i int) (int, int) { return i % n, random.Below(n) })
}

func TestOddGraphsGetValidPartitions(t *testing.T) {
	const anyCut = -1
	triangles := edgeLines(360, func(i int) (int, int) { return i, i/3*3 + (i+1)%3 })
	for name, c := range map[string]struct {
		lines string
		k     int
		cut   float64
	}{
		"one part":           {pathLines(50), 1, 0},
		"one vertex":         {"7 7\n", 1, 0},
		"a part each":        {pathLines(50), 50, 49},
		"297 in 64":          {randomLines(297, 900, 1), 64, anyCut},
		"thousands of parts": {randomLines(5000, 10000, 2), 2000, anyCut},
		"star":               {starLines(1000), 4, 999 - 256},
		"path":               {pathLines(5000), 4, 3},
		"ring of cliques":    {cliqueRing(16, 8), 8, 8},
		"path in 64":         {pathLines(1000), 64, 63},
		"triangles":          {triangles, 8, 0},
		"isolated vertices":  {edgeLines(100, func(i int) (int, int) { return i, i }), 7, 0},
		"repeats and loops":  {"1 2\n2 1\n1 2\n3 3\n3 4\n", 2, 0},
		"extreme ids":        {"-9223372036854775808 -1\n9223372036854775807 0\n-1 0\n", 2, 1},
		"zero weights":       {weightedHeader + "a b 0\nb c 0\nc d 0\n", 2, 0},
		"fractions":          {weightedHeader + "a b 0.5\nb c 0.25\nc d 0.5\nd a 0.125\n", 2, 0.375},
		"weights past 2^32":  {weightedHeader + "a b 9000000000\nb c 5000000000\nc d 9000000000\nd a 5000000000\n", 2, 1e10},
	} {
		t.Run(name, func(t *testing.T) {
			summary := mustPartition(t, c.lines, PartitionOptions{K: c.k})
			recount(t, c.lines, summary)
			if c.cut != anyCut && summary.Cut != c.cut {
				t.Errorf("cut %v, where %v is plain to see", summary.Cut, c.cut)
			}
		})
	}
}

func TestEveryPresetKeepsALongRingOfCliquesWhole(t *testing.T) {
	lines := cliqueRing(320, 12)
	for _, preset := range Presets() {
		if summary := mustPartition(t, lines, PartitionOptions{K: 32, Preset: preset}); summary.Cut != 32 {
			t.Errorf("%s cuts %v edges of a ring in 32 parts", preset, summary.Cut)
		}
	}
}

func TestRandomGraphsGetValidPartitions(t *testing.T) {
	for seed := range chance.Seed(24) {
		random := seed.Stream()
		n := 2 + random.Below(200)
		lines := randomLines(n, n+random.Below(4*n), seed)
		o := PartitionOptions{K: 1 + random.Below(min(n, 20)), Algorithm: []string{"multilevel", "msp", "dls", "hash"}[seed%4]}
		t.Run(fmt.Sprint(o.Algorithm, seed), func(t *testing.T) { recount(t, lines, mustPartition(t, lines, o)) })
	}
}

func TestTheAnswerDependsOnlyOnGraphOptionsAndSeed(t *testing.T) {
	lines := slices.Collect(strings.Lines(randomLines(3000, 15000, 3)))
	want := exportText(t, ExportOptions{Result: mustPartition(t, strings.Join(lines, ""), PartitionOptions{K: 5, Run: RunOptions{Workers: 1}}).Output})
	slices.Reverse(lines)
	onDiskAndHDFS(t, func(t *testing.T, dir string) {
		putFile(t, dir+"/dump/part-0", strings.Join(lines[:9000], ""))
		putFile(t, dir+"/dump/part-1", strings.Join(lines[5000:], ""))
		o := PartitionOptions{Inputs: []string{dir + "/dump"}, K: 5, Output: dir + "/out", Run: RunOptions{Workers: 7}}
		_, err := Partition(t.Context(), o)
		graphtest.Check(t, err)
		if exportText(t, ExportOptions{Result: o.Output}) != want {
			t.Error("other workers, files and order of lines gave other parts")
		}
		o.Seed, o.Overwrite = new(int64(2)), true
		_, err = Partition(t.Context(), o)
		graphtest.Check(t, err)
		if exportText(t, ExportOptions{Result: o.Output}) == want {
			t.Error("another seed gave the same parts")
		}
	})
}

func TestTheLimitIsExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		total, k := rapid.Int64Range(1, 1<<40).Draw(t, "total"), rapid.IntRange(1, 5000).Draw(t, "k")
		thousandths := rapid.Int64Range(0, 3000).Draw(t, "thousandths")
		fair := (total + int64(k) - 1) / int64(k)
		if got, want := partLimit(total, k, float64(thousandths)/1000), min(total, fair*(1000+thousandths)/1000); got != want {
			t.Fatalf("limit %d, want %d", got, want)
		}
		load := rapid.Int64Range(fair, total).Draw(t, "load")
		if got := partLimit(total, k, balanceRule{k: k}.imbalanceFor(0, load, total)); got < load {
			t.Fatalf("the advised imbalance gives the limit %d", got)
		}
	})
	if got := partLimit(100, 2, math.MaxFloat64); got != 100 {
		t.Errorf("a vast imbalance gives the limit %d", got)
	}
}

// advice returns the number that an error advises for a flag.
func advice(t *testing.T, err error, flag string) float64 {
	t.Helper()
	wantFailure(t, err, IsUnbalanced, flag)
	value, err := strconv.ParseFloat(regexp.MustCompile(flag + ` ([0-9.]+)`).FindStringSubmatch(err.Error())[1], 64)
	graphtest.Check(t, err)
	return value
}

func TestAHeavyVertexIsNamedWithAdviceThatWorks(t *testing.T) {
	lines := starLines(101) + edgeLines(100, func(i int) (int, int) { return i + 1, (i+1)%100 + 1 })
	_, err := partitionLines(t, lines, PartitionOptions{K: 8, Balance: "edges"})
	wantFailure(t, err, IsUnbalanced, `vertex "0" weighs 100`, "-k 4 or less")
	mustPartition(t, lines, PartitionOptions{K: int(advice(t, err, "-k")), Balance: "edges"})
	mustPartition(t, lines, PartitionOptions{K: 8, Balance: "edges", Imbalance: new(advice(t, err, "--imbalance"))})
}

func TestWeightsThatCannotBePackedGetAdviceThatWorks(t *testing.T) {
	o := PartitionOptions{K: 2, Input: InputOptions{VertexWeights: putFile(t, t.TempDir()+"/weights", "0 10\n1 10\n2 10\n")}}
	_, err := partitionLines(t, pathLines(3), o)
	o.Imbalance = new(advice(t, err, "--imbalance"))
	mustPartition(t, pathLines(3), o)
}

func TestVertexWeightsAreBalanced(t *testing.T) {
	weights := putFile(t, t.TempDir()+"/weights", "0 1.5\n1 0.5\n2 0.5\n3 0\n4 0.5\n")
	summary := mustPartition(t, pathLines(5), PartitionOptions{K: 2, Input: InputOptions{VertexWeights: weights}})
	if parts := exportedParts(t, summary.Output); summary.Imbalance != 0 || summary.Cut != 1 || parts["0"] == parts["1"] {
		t.Errorf("got the parts %v and\n%v", parts, summary)
	}
	_, err := partitionLines(t, pathLines(5), PartitionOptions{K: 2, Balance: "weight"})
	wantFailure(t, err, IsBadInput, "--vertex-weights")
}

func TestTheSummaryWarnsOfAPartWithMostEdges(t *testing.T) {
	lines := cliqueRing(1, 30) + edgeLines(90, func(i int) (int, int) { return 30 + i, 30 + (i+1)%90 })
	if summary := mustPartition(t, lines, PartitionOptions{K: 4}); !strings.Contains(summary.String(), "--balance edges") {
		t.Errorf("no warning in\n%v", summary)
	}
	summary := mustPartition(t, lines, PartitionOptions{K: 4, Balance: "edges"})
	if summary.EdgeImbalance > 0.035 || strings.Contains(summary.String(), "--balance edges") {
		t.Errorf("edges are not balanced in\n%v", summary)
	}
}

func TestACancelledRunLeavesNothing(t *testing.T) {
	for _, stage := range []string{"read", "partition", "write"} {
		dir := t.TempDir()
		ctx, cancel := context.WithCancel(t.Context())
		run := RunOptions{Progress: func(event Event) {
			if event.Stage == stage {
				cancel()
			}
		}}
		_, err := Partition(ctx, PartitionOptions{Inputs: []string{putFile(t, dir+"/edges", pathLines(99))}, K: 2, Output: dir + "/out", Run: run})
		if left := entriesOf(t, dir); !errors.Is(err, context.Canceled) || len(left) != 1 {
			t.Errorf("cancelled in %s: got %v and the files %v", stage, err, left)
		}
		cancel()
	}
}

func TestTheLowestControlGroupLimitCounts(t *testing.T) {
	file := func(text string) *fstest.MapFile { return &fstest.MapFile{Data: []byte(text)} }
	for want, root := range map[int64]fstest.MapFS{
		1000: {"proc/self/cgroup": file("0::/\n"), "sys/fs/cgroup/memory.max": file("max\n")},
		300:  {"proc/self/cgroup": file("0::/a/b\n"), "sys/fs/cgroup/a/memory.max": file("300\n"), "sys/fs/cgroup/a/b/memory.max": file("400\n")},
		200:  {"proc/self/cgroup": file("5:cpu:/x\n4:memory:/docker/x\n"), "sys/fs/cgroup/memory/memory.limit_in_bytes": file("200\n")},
	} {
		if got := cgroupLimit(root, 1000); got != want {
			t.Errorf("limit %d, want %d", got, want)
		}
	}
}
