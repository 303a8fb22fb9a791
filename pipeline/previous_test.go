package pipeline

import (
	"fmt"
	"maps"
	"os"
	"strconv"
	"strings"
	"testing"

	"kerf/internal/testkit/graphtest"
)

// checkMoves replays a result's moves on the previous parts, and returns how many vertices moved.
func checkMoves(t *testing.T, before map[string]int, summary *Summary) (moved int) {
	t.Helper()
	replayed := maps.Clone(before)
	for _, move := range parseRows(t, exportText(t, ExportOptions{Result: summary.Output, Moves: true}), '\t') {
		vertex, from, to := move[0], move[1], move[2]
		if home, had := before[vertex]; from == to || had != (from != "") || (had && from != strconv.Itoa(home)) {
			t.Fatalf("the move %q does not start from the previous partition", move)
		}
		if replayed[vertex], _ = strconv.Atoi(to); to == "" {
			delete(replayed, vertex)
		} else if from != "" {
			moved++
		}
	}
	if !maps.Equal(replayed, exportedParts(t, summary.Output)) || int64(moved) != summary.Moved {
		t.Fatalf("%d moves do not lead to the result of\n%v", moved, summary)
	}
	return moved
}

func TestAnUnchangedGraphMovesNothing(t *testing.T) {
	lines := randomLines(500, 2000, 1)
	first := mustPartition(t, lines, PartitionOptions{K: 4, Preset: "fast"})
	before := exportedParts(t, first.Output)
	if checkMoves(t, map[string]int{}, first) != 0 {
		t.Error("in a fresh result every vertex is new")
	}
	dir := t.TempDir()
	again, err := Partition(t.Context(), PartitionOptions{
		Inputs: []string{putFile(t, dir+"/edges", lines+lines)}, K: 4, Preset: "fast",
		Output: first.Output, Overwrite: true, Previous: first.Output, Moves: MoveOptions{MaxShare: new(0.5)},
	})
	graphtest.Check(t, err)
	if moved := checkMoves(t, before, again); moved != 0 {
		t.Errorf("%d vertices moved", moved)
	}
}

func TestAChangedGraphKeepsToItsBudget(t *testing.T) {
	yesterday := randomLines(1000, 4000, 1) + "left 5\n"
	today := randomLines(1000, 4000, 2) + "3000 1\n3001 2\n" // all ids turn back into integers
	first := mustPartition(t, yesterday, PartitionOptions{K: 4})
	before := exportedParts(t, first.Output)
	file := putFile(t, t.TempDir()+"/parts.csv", exportText(t, ExportOptions{Result: first.Output, Format: "csv"}))
	for _, previous := range []string{first.Output, file} {
		for budget, moves := range map[int]MoveOptions{0: {MaxShare: new(0.0)}, 10: {}, 70: {MaxShare: new(0.07)}} {
			summary := mustPartition(t, today, PartitionOptions{K: 4, Previous: previous, Moves: moves})
			recount(t, today, summary)
			if moved := checkMoves(t, before, summary); moved > budget {
				t.Errorf("%d vertices moved on a budget of %d", moved, budget)
			}
		}
	}
}

func TestIDsStillMatchWhenTheyTurnIntoStrings(t *testing.T) {
	lines := cliqueRing(40, 5)
	first := mustPartition(t, lines, PartitionOptions{K: 4})
	second := mustPartition(t, lines+"007 7\n", PartitionOptions{K: 4, Previous: first.Output, Moves: MoveOptions{MaxShare: new(0.0)}})
	checkMoves(t, exportedParts(t, first.Output), second)
	if moves := exportText(t, ExportOptions{Result: second.Output, Moves: true}); !strings.HasPrefix(moves, "007\t\t") || strings.Count(moves, "\n") != 1 {
		t.Errorf("the moves are %q", moves)
	}
}

func TestTooSmallABudgetGetsAdviceThatWorks(t *testing.T) {
	lines := cliqueRing(40, 5)
	lopsided := edgeLines(200, func(v int) (int, int) { return v, v / 140 })
	o := PartitionOptions{K: 2, Previous: putFile(t, t.TempDir()+"/parts", lopsided)}
	_, err := partitionLines(t, lines, o)
	for _, o.Moves = range []MoveOptions{{MaxShare: new(advice(t, err, "--max-moved"))}, {Auto: true}} {
		summary := mustPartition(t, lines, o)
		if recount(t, lines, summary); summary.Moved != 140-103 {
			t.Errorf("%d vertices moved, where balance needs 37", summary.Moved)
		}
	}
}

func TestAChangedKMovesLittleMoreThanItMust(t *testing.T) {
	const vertices = 16 * 17 * 5
	lines := cliqueRing(16*17, 5)
	for oldK, k := range map[int]int{16: 17, 17: 16} {
		t.Run(fmt.Sprint(k), func(t *testing.T) {
			previous := mustPartition(t, lines, PartitionOptions{K: oldK})
			before, needed := exportedParts(t, previous.Output), vertices/17
			if k == 16 {
				needed = strings.Count(exportText(t, ExportOptions{Result: previous.Output}), "\t16\n")
			}
			summary := mustPartition(t, lines, PartitionOptions{K: k, Previous: previous.Output})
			recount(t, lines, summary)
			if moved := checkMoves(t, before, summary); 2*moved > 3*needed {
				t.Errorf("%d vertices moved, where %d must", moved, needed)
			}
		})
	}
}

func TestAPreviousPartitionThatCannotServeIsRefusedOrIgnored(t *testing.T) {
	dir, lines := t.TempDir(), pathLines(10)
	maimed := mustPartition(t, lines, PartitionOptions{K: 2}).Output
	graphtest.Check(t, os.Remove(maimed+"/_manifest.json"))
	for text, o := range map[string]PartitionOptions{
		"_manifest.json is missing": {K: 2, Previous: maimed},
		"no result at":              {K: 2, Previous: dir + "/missing"},
		"needs --previous":          {K: 2, Moves: MoveOptions{Auto: true}},
		"from 0 to 1":               {K: 2, Previous: putFile(t, dir+"/vast", "0 0\n1 900000000\n"), Moves: MoveOptions{MaxShare: new(5.0)}},
		"cannot start from":         {K: 2, Previous: dir + "/vast", Algorithm: "hash"},
	} {
		_, err := partitionLines(t, lines, o)
		wantFailure(t, err, IsBadInput, text)
	}
	summary := mustPartition(t, lines, PartitionOptions{K: 2, Previous: putFile(t, dir+"/other", "70 0\n71 1\n")})
	if summary.Cut != 1 || !strings.Contains(summary.String(), "started afresh") {
		t.Errorf("with no vertex in common:\n%v", summary)
	}
}
