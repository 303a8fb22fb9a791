package pipeline

import (
	"cmp"
	"maps"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"kerf/internal/testkit/graphtest"
	"kerf/mr"
)

// edgePartsOf returns a result's parts by edge, whichever way round an undirected one is written.
func edgePartsOf(t *testing.T, output string, directed bool) map[[2]string]string {
	t.Helper()
	parts := map[[2]string]string{}
	for _, row := range parseRows(t, exportText(t, ExportOptions{Result: output}), '\t') {
		parts[edgeNamed(row[0], row[1], directed)] = row[2]
	}
	return parts
}

func edgeNamed(u, v string, directed bool) [2]string {
	if directed {
		return [2]string{u, v}
	}
	return [2]string{min(u, v), max(u, v)}
}

// replayEdgeMoves checks that a result's moves turn the parts before into its own, and that its
// figures count them.
func replayEdgeMoves(t *testing.T, before string, after *Summary, directed bool) (moved, common int) {
	t.Helper()
	parts, want := edgePartsOf(t, before, directed), edgePartsOf(t, after.Output, directed)
	var added, removed int
	for _, row := range parseRows(t, exportText(t, ExportOptions{Result: after.Output, Moves: true}), '\t') {
		edge, from, to := edgeNamed(row[0], row[1], directed), row[2], row[3]
		if parts[edge] != from || from == to {
			t.Fatalf("the move %v is of an edge in part %q", row, parts[edge])
		}
		switch parts[edge] = to; {
		case from == "":
			added++
		case to == "":
			removed++
			delete(parts, edge)
		default:
			moved++
		}
	}
	if !maps.Equal(parts, want) {
		t.Fatal("the moves do not lead to the result")
	}
	common = len(want) - added
	for name, count := range map[string]int{"moved": moved, "common": common, "added": added, "removed": removed} {
		if got := after.manifest.Metrics.Number(name); got != float64(count) {
			t.Errorf("%s is %v, and a recount gives %d", name, got, count)
		}
	}
	return moved, common
}

func TestEdgesKeepTheirPartsFromNightToNight(t *testing.T) {
	stay := randomLines(300, 1500, 1)
	for name, c := range map[string]struct {
		gone, come string
		o          EdgePartitionOptions
	}{
		"integers":      {"1 900\n900 901\n", "2 950\n950 951\n951 952\n960 961\n", EdgePartitionOptions{}},
		"names vanish":  {"1 ann\nann bob\n", "", EdgePartitionOptions{Refine: "ls-g"}},
		"names appear":  {"1 900\n", "2 ann\n", EdgePartitionOptions{Refine: "ls-f"}},
		"arcs":          {"1 900\n", "900 1\n", EdgePartitionOptions{Directed: true}},
		"many parts":    {"", "", EdgePartitionOptions{K: 70}},
		"with no moves": {"", "", EdgePartitionOptions{Moves: &MoveOptions{MaxShare: new(0.0)}}},
	} {
		t.Run(name, func(t *testing.T) {
			o := c.o
			o.K, o.Preset = cmp.Or(o.K, 6), presetFast
			first := mustPartitionEdges(t, stay+c.gone+randomLines(300, 60, 2), EdgePartitionOptions{K: o.K, Directed: o.Directed, Algorithm: "hdrf"})
			o.Previous, o.Moves = first.Output, cmp.Or(o.Moves, &MoveOptions{MaxShare: new(0.02)})
			lines := stay + c.come + randomLines(300, 70, 3)
			second := mustPartitionEdges(t, lines, o)
			largest := recountEdges(t, lines, o.Directed, second)
			moved, common := replayEdgeMoves(t, first.Output, second, o.Directed)
			if allowed := int(*o.Moves.MaxShare * float64(common)); moved > allowed || moved < allowed/4 || int64(largest) > edgeLimit(second.Edges, o.K, 0.1) {
				t.Errorf("%d edges moved where %d may, and a part has %d", moved, allowed, largest)
			}
			o.Run = RunOptions{Workers: 3, Scratch: t.TempDir(), cluster: mr.InProcess()}
			if !maps.Equal(edgePartsOf(t, mustPartitionEdges(t, lines, o).Output, o.Directed), edgePartsOf(t, second.Output, o.Directed)) {
				t.Error("other workers give other parts")
			}
			o.Previous, o.Run = second.Output, RunOptions{}
			if third := mustPartitionEdges(t, lines, o); third.Moved != 0 {
				t.Errorf("%d edges of an unchanged graph moved", third.Moved)
			}
		})
	}
}

func TestNewEdgesGoWhereTheirEndsAre(t *testing.T) {
	theirs := putFile(t, t.TempDir()+"/theirs.txt", "a b 0\nb c 0\nx y 1\ny z 1\ngone z 1\n")
	o := EdgePartitionOptions{K: 2, Previous: theirs, Refine: refineNone, Moves: &MoveOptions{}}
	got := mustPartitionEdges(t, "a b\nb c\nx y\ny z\nc d\nd e\ne f\nz w\nw v\nv u\n", o)
	if got.Replication != 1 || got.Moved != 0 {
		t.Errorf("two paths that grew should stay apart:\n%v", got)
	}
}

func TestTooFewEdgeMovesAreRefusedWithAShareThatHolds(t *testing.T) {
	lines := cliqueRing(6, 8)
	first := mustPartitionEdges(t, lines, EdgePartitionOptions{K: 6})
	for _, k := range []int{4, 9} {
		o := EdgePartitionOptions{K: k, Previous: first.Output, Moves: &MoveOptions{MaxShare: new(0.01)}}
		_, err := edgePartitionLines(t, lines, o)
		wantFailure(t, err, IsUnbalanced, "--max-moved auto")
		share, err := strconv.ParseFloat(regexp.MustCompile(`--max-moved ([\d.]+) would do`).FindStringSubmatch(err.Error())[1], 64)
		graphtest.Check(t, err)
		for _, o.Moves = range []*MoveOptions{{MaxShare: &share}, {Auto: true}, {}} {
			got := mustPartitionEdges(t, lines, o)
			moved, common := replayEdgeMoves(t, first.Output, got, false)
			if largest := recountEdges(t, lines, false, got); int64(largest) > edgeLimit(got.Edges, k, 0.1) || *o.Moves != (MoveOptions{}) && float64(moved) > share*float64(common) {
				t.Errorf("k = %d with %+v: %d edges moved, and a part has %d", k, o.Moves, moved, largest)
			}
		}
	}
}

func TestEdgesWithNothingInCommonStartAfresh(t *testing.T) {
	first := mustPartitionEdges(t, "a b\nb c\n", EdgePartitionOptions{K: 2})
	lines := cliqueRing(4, 6)
	got := mustPartitionEdges(t, lines, EdgePartitionOptions{K: 4, Previous: first.Output, Moves: &MoveOptions{}})
	replayEdgeMoves(t, first.Output, got, false)
	if fresh := mustPartitionEdges(t, lines, EdgePartitionOptions{K: 4}); got.Replication != fresh.Replication || !strings.Contains(got.String(), "started afresh") {
		t.Errorf("a fresh run has %v, and this one says:\n%v", fresh.Replication, got)
	}
}

func TestEdgeMovesRefuseBadRequests(t *testing.T) {
	const lines = "a b\nb c\nc d\n"
	directed := mustPartitionEdges(t, lines, EdgePartitionOptions{K: 2, Directed: true}).Output
	other := mustPartitionEdges(t, lines+"d e\n", EdgePartitionOptions{K: 2}).Output
	twice := putFile(t, t.TempDir()+"/twice.txt", "a b 0\na b 1\n")
	for want, o := range map[string]EdgePartitionOptions{
		"--max-moved needs --previous":      {Moves: &MoveOptions{}},
		"from 0 to 1":                       {Previous: other, Moves: &MoveOptions{MaxShare: new(2.0)}},
		"made with --directed":              {Previous: directed, Moves: &MoveOptions{}},
		"edge a b is listed more than once": {Previous: twice, Moves: &MoveOptions{}},
		`"e" is not in the graph; if the graph has changed since, add --max-moved`: {Previous: other},
	} {
		o.K = 2
		_, err := edgePartitionLines(t, lines, o)
		wantFailure(t, err, IsBadInput, want)
	}
	unlimited := mustPartitionEdges(t, lines+"d e\n", EdgePartitionOptions{K: 2, Previous: other})
	_, err := Export(t.Context(), ExportOptions{Result: unlimited.Output, Moves: true, Writer: &strings.Builder{}})
	wantFailure(t, err, IsBadInput, "no record of its moves")
}
