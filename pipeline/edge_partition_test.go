package pipeline

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"kerf/internal/testkit/graphtest"
	"kerf/mr"
)

func edgePartitionLines(t *testing.T, lines string, o EdgePartitionOptions) (*Summary, error) {
	t.Helper()
	dir := cmp.Or(o.Output, t.TempDir())
	o.Inputs, o.Output = []string{putFile(t, dir+"/edges.txt", lines)}, dir+"/out"
	return EdgePartition(t.Context(), o)
}

func mustPartitionEdges(t *testing.T, lines string, o EdgePartitionOptions) *Summary {
	t.Helper()
	summary, err := edgePartitionLines(t, lines, o)
	graphtest.Check(t, err)
	return summary
}

// recountEdges checks a result's exports against the input's lines and the summary, and returns
// the edges of its largest part.
func recountEdges(t *testing.T, lines string, directed bool, summary *Summary) (largest int) {
	t.Helper()
	edgeOf := func(u, v string) [2]string {
		if directed {
			return [2]string{u, v}
		}
		return [2]string{min(u, v), max(u, v)}
	}
	unplaced := map[[2]string]bool{}
	for line := range strings.Lines(lines) {
		if ends := strings.Fields(line); ends[0] != ends[1] {
			unplaced[edgeOf(ends[0], ends[1])] = true
		}
	}
	loads, edgesIn := make([]int, summary.K), map[string][]int{}
	for _, row := range parseRows(t, exportText(t, ExportOptions{Result: summary.Output}), '\t') {
		if !unplaced[edgeOf(row[0], row[1])] {
			t.Fatalf("row %v is unknown or repeated", row)
		}
		delete(unplaced, edgeOf(row[0], row[1]))
		part, err := strconv.Atoi(row[2])
		graphtest.Check(t, err)
		loads[part]++
		for _, v := range row[:2] {
			if edgesIn[v] == nil {
				edgesIn[v] = make([]int, summary.K)
			}
			edgesIn[v][part]++
		}
	}
	if len(unplaced) > 0 || slices.Min(loads) == 0 {
		t.Fatalf("%d edges have no part, and the parts have %v", len(unplaced), loads)
	}
	recountReplicas(t, edgesIn, summary)
	return slices.Max(loads)
}

func recountReplicas(t *testing.T, edgesIn map[string][]int, summary *Summary) {
	t.Helper()
	rows, copies := parseRows(t, exportText(t, ExportOptions{Result: summary.Output, Replicas: true}), '\t'), 0
	for _, row := range rows {
		var parts []string
		counts := edgesIn[row[0]]
		for part, edges := range counts {
			if edges > 0 {
				parts = append(parts, strconv.Itoa(part))
			}
		}
		if want := []string{row[0], strings.Join(parts, ","), strconv.Itoa(slices.Index(counts, slices.Max(counts)))}; !slices.Equal(row, want) {
			t.Fatalf("replicas %v, want %v", row, want)
		}
		copies += len(parts)
	}
	if len(rows) != len(edgesIn) || summary.Replication != float64(copies)/float64(len(rows)) {
		t.Fatalf("%d copies of %d vertices in %d rows, against:\n%v", copies, len(edgesIn), len(rows), summary)
	}
}

func TestEveryEdgeAlgorithmWithEveryRefiner(t *testing.T) {
	lines := randomLines(120, 700, 1) + "7 7\nalone alone\n"
	for i, algorithm := range EdgeAlgorithms() {
		o := EdgePartitionOptions{K: 7, Algorithm: algorithm, Refine: refineNone, Imbalance: new(0.05), Directed: i%2 == 0}
		start := mustPartitionEdges(t, lines, o)
		for _, o.Refine = range EdgeRefiners() {
			got := mustPartitionEdges(t, lines, o)
			largest, limit := recountEdges(t, lines, o.Directed, got), int(105*got.Edges+699)/700
			if largest > limit || got.Replication > start.Replication || algorithm == "hash" && o.Refine != refineNone && got.Replication == start.Replication {
				t.Errorf("%s with %s: a part of %d for a limit of %d, and replication %v from %v", algorithm, o.Refine, largest, limit, got.Replication, start.Replication)
			}
		}
	}
}

func TestAwkwardGraphsKeepTheEdgeLimit(t *testing.T) {
	for _, c := range []struct {
		lines string
		k     int
	}{
		{"a b\n", 1}, {starLines(200), 9}, {pathLines(30), 29}, {cliqueRing(2, 8), 40}, {cliqueRing(40, 5), 150},
		{edgeLines(60, func(i int) (int, int) { return 2 * i, 2*i + 1 }), 7},
	} {
		for _, algorithm := range EdgeAlgorithms() {
			got := mustPartitionEdges(t, c.lines, EdgePartitionOptions{K: c.k, Algorithm: algorithm, Imbalance: new(0.0)})
			if largest := recountEdges(t, c.lines, false, got); int64(largest) != fairShare(got.Edges, c.k) {
				t.Errorf("%s puts %d of %d edges into one of %d parts", algorithm, largest, got.Edges, c.k)
			}
		}
	}
}

func TestTheEdgeLimitIsExact(t *testing.T) {
	// 1.1 x 100 is a little over 110 in floating point.
	for want, got := range map[int64]int64{11: edgeLimit(100, 10, 0.1), 12: edgeLimit(101, 10, 0.1), 100: edgeLimit(100, 10, 1e300)} {
		if got != want {
			t.Errorf("got %d, want %d", got, want)
		}
	}
}

func TestTheDefaultCutsOnlyTheRingOfCliques(t *testing.T) {
	onDiskAndHDFS(t, func(t *testing.T, dir string) {
		lines := cliqueRing(8, 9)
		got := mustPartitionEdges(t, lines, EdgePartitionOptions{K: 8, Output: dir})
		if recountEdges(t, lines, false, got); got.Replication != 80.0/72 {
			t.Errorf("replication %v, want one copy for each link of the ring", got.Replication)
		}
		again := mustPartitionEdges(t, lines, EdgePartitionOptions{K: 8, Previous: got.Output, Refine: refineNone})
		if exportText(t, ExportOptions{Result: again.Output}) != exportText(t, ExportOptions{Result: got.Output}) {
			t.Error("a result changed by being read back")
		}
	})
}

func TestAMethodWithoutALimitRunsAsPublished(t *testing.T) {
	got := mustPartitionEdges(t, starLines(41), EdgePartitionOptions{K: 4, Algorithm: "degree-greedy", Directed: true})
	if largest := recountEdges(t, starLines(41), true, got); largest != 37 {
		t.Errorf("the star's part has %d edges, want all but one for each other part", largest)
	}
}

func TestEdgesLandAlikeWhereverTasksRun(t *testing.T) {
	lines := randomLines(4000, 12000, 2)
	backwards := slices.Collect(strings.Lines(lines))
	slices.Reverse(backwards)
	for _, o := range []EdgePartitionOptions{
		{Preset: presetFast, K: 70}, {Preset: presetFast, Directed: true}, {Algorithm: "ne"}, {Algorithm: "degree-greedy"}, {Algorithm: "vertex-cut"},
		{Algorithm: "hdrf", Refine: "ls-g", Params: map[string]float64{"rounds": 2}},
		{Algorithm: "hybrid-cut", Refine: "ls-f", Params: map[string]float64{"rounds": 2}},
	} {
		o.K, o.Run = cmp.Or(o.K, 5), RunOptions{Workers: 1}
		want := exportText(t, ExportOptions{Result: mustPartitionEdges(t, lines, o).Output})
		o.Run = RunOptions{Workers: 3, Memory: mr.MemoryFor(1 << 20), Scratch: t.TempDir(), cluster: mr.InProcess()}
		if exportText(t, ExportOptions{Result: mustPartitionEdges(t, strings.Join(backwards, ""), o).Output}) != want {
			t.Errorf("%q with %q differs on other workers", o.Algorithm, o.Refine)
		}
	}
}

func TestAnOverfullStartIsRebalancedAndRefined(t *testing.T) {
	lines := cliqueRing(6, 6)
	theirs := putFile(t, t.TempDir()+"/theirs.txt", strings.ReplaceAll(lines, "\n", " 1\n"))
	for _, refine := range EdgeRefiners() {
		got := mustPartitionEdges(t, lines, EdgePartitionOptions{K: 6, Previous: theirs, Refine: refine})
		if largest := recountEdges(t, lines, false, got); largest > 18 {
			t.Errorf("%s leaves a part of %d edges", refine, largest)
		}
	}
}

func TestEdgePartitionRefusesBadRequests(t *testing.T) {
	const lines = "a b\nb c\nc d\n"
	dir, files := t.TempDir(), 0
	theirs := func(text string) string {
		files++
		return putFile(t, fmt.Sprintf("%s/%d.txt", dir, files), text)
	}
	directed := mustPartitionEdges(t, lines+"b a\n", EdgePartitionOptions{K: 2, Directed: true}).Output
	for want, o := range map[string]EdgePartitionOptions{
		"more than the graph's 3 edges":     {K: 4},
		"at least 1":                        {},
		"hdrf with --refine none has":       {K: 2, Algorithm: "hdrf", Params: map[string]float64{"mu": 1}},
		"unknown --refine":                  {K: 2, Refine: "fm"},
		"two starts":                        {K: 2, Algorithm: "ne", Previous: directed},
		"made with --directed":              {K: 2, Previous: directed},
		"a partition of edges is needed":    {K: 2, Previous: mustPartition(t, lines, PartitionOptions{K: 2}).Output},
		"edge b c has no part":              {K: 2, Previous: theirs("a b 0\nd c 1\n")},
		"edge c d is listed more than once": {K: 2, Previous: theirs("a b 0\nb c 0\nc d 1\nd c 1\n")},
		"edge a d is not in the graph":      {K: 2, Previous: theirs("a b 0\nb c 0\nc d 1\nd a 1\n")},
		"has parts up to 2":                 {K: 2, Previous: theirs("a b 0\nb c 1\nc d 2\n")},
	} {
		_, err := edgePartitionLines(t, lines, o)
		wantFailure(t, err, IsBadInput, want)
	}
}

func TestTheMemoryThatARefusalNamesLastsTheRun(t *testing.T) {
	lines := randomLines(2000, 9000, 1)
	advice := regexp.MustCompile(`--memory (\d+)MiB would do`)
	for _, o := range []EdgePartitionOptions{{Algorithm: "ne"}, {Algorithm: "vertex-cut", Refine: "ls-f"}, {Preset: presetFast, Directed: true}} {
		o.K, o.Run = 4, RunOptions{Memory: mr.MemoryFor(1 << 10), Scratch: t.TempDir()}
		_, err := edgePartitionLines(t, lines, o)
		wantFailure(t, err, IsBadInput, "would do")
		mebibytes, err := strconv.ParseInt(advice.FindStringSubmatch(err.Error())[1], 10, 64)
		graphtest.Check(t, err)
		o.Run.Memory = mebibytes << 20
		recountEdges(t, lines, o.Directed, mustPartitionEdges(t, lines, o))
	}
}
