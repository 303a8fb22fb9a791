package pipeline

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"kerf/internal/testkit/graphtest"
)

func gridEdges(first, side int) (edges [][2]int) {
	for v := range side * side {
		if v%side > 0 {
			edges = append(edges, [2]int{first + v - 1, first + v})
		}
		if v >= side {
			edges = append(edges, [2]int{first + v - side, first + v})
		}
	}
	return edges
}

func linesOf(edges [][2]int) string {
	return edgeLines(len(edges), func(i int) (u, v int) { return edges[i][0], edges[i][1] })
}

// countPieces counts the connected pieces that are left without the cut edges.
func countPieces(edges [][2]int, parts map[string]int) int {
	parents, pieces := map[int]int{}, len(parts)
	root := func(v int) int {
		for parent, has := parents[v]; has; parent, has = parents[v] {
			v = parent
		}
		return v
	}
	for _, edge := range edges {
		if u, v := root(edge[0]), root(edge[1]); u != v && parts[strconv.Itoa(edge[0])] == parts[strconv.Itoa(edge[1])] {
			parents[u], pieces = v, pieces-1
		}
	}
	return pieces
}

// sparseGrid keeps a spanning comb of a grid and half of the other edges, so that a free cut leaves parts in pieces.
func sparseGrid(side int, random *rand.Rand) (edges [][2]int) {
	for _, edge := range gridEdges(0, side) {
		if edge[1]-edge[0] == 1 || edge[0]%side == 0 || random.IntN(2) == 0 {
			edges = append(edges, edge)
		}
	}
	for range side {
		edges = append(edges, [2]int{random.IntN(side), side + random.IntN(side*side-side)})
	}
	return edges
}

func TestConnectedPartsAreOnePieceEach(t *testing.T) {
	for seed := range uint64(6) {
		random := rand.New(rand.NewPCG(seed, 0))
		edges, k := sparseGrid(30+random.IntN(20), random), 3+random.IntN(14)
		parts := recount(t, linesOf(edges), mustPartition(t, linesOf(edges), PartitionOptions{K: k, Connected: true}))
		if pieces := countPieces(edges, parts); pieces != k {
			t.Errorf("seed %d: %d parts are in %d pieces", seed, k, pieces)
		}
	}
}

func TestConnectedPartsReachTheirPins(t *testing.T) {
	const side, k = 40, 4
	edges, pins := gridEdges(0, side), map[int]int{0: 0, side*side - 1: 0, side - 1: 1, side * (side - 1): 2}
	var rows strings.Builder
	for v, part := range pins {
		fmt.Fprintln(&rows, v, part)
	}
	o := PartitionOptions{K: k, Connected: true, Pins: putFile(t, t.TempDir()+"/pins", "vertex part\n"+rows.String())}
	parts := recount(t, linesOf(edges), mustPartition(t, linesOf(edges), o))
	for v, part := range pins {
		if parts[strconv.Itoa(v)] != part {
			t.Errorf("vertex %d left its pin", v)
		}
	}
	if pieces := countPieces(edges, parts); pieces != k {
		t.Errorf("%d parts are in %d pieces", k, pieces)
	}
}

func TestConnectedSaysWhatItDoesWithComponents(t *testing.T) {
	edges := append(gridEdges(0, 30), gridEdges(900, 10)...)
	summary := mustPartition(t, linesOf(edges), PartitionOptions{K: 4, Connected: true})
	if pieces := countPieces(edges, recount(t, linesOf(edges), summary)); pieces > 8 || !strings.Contains(summary.String(), "the graph has 2 components") {
		t.Errorf("%d pieces, and the summary:\n%v", pieces, summary)
	}
}

func TestAStarHasNoConnectedHalves(t *testing.T) {
	_, err := partitionLines(t, edgeLines(99, func(i int) (u, v int) { return 0, i + 1 }), PartitionOptions{K: 2, Connected: true})
	wantFailure(t, err, IsUnbalanced, "found no 2 connected parts", "leave out --connected")
}

func volumeOf(edges [][2]int, parts map[string]int) int {
	copies := map[[2]int]bool{}
	for _, edge := range edges {
		if a, b := parts[strconv.Itoa(edge[0])], parts[strconv.Itoa(edge[1])]; a != b {
			copies[[2]int{edge[0], b}], copies[[2]int{edge[1], a}] = true, true
		}
	}
	return len(copies)
}

func TestTheVolumeObjectiveLowersTheVolume(t *testing.T) {
	var lines strings.Builder
	var edges [][2]int
	random := rand.New(rand.NewPCG(1, 0))
	for v := 1; v < 3000; v++ {
		for range 3 {
			u := v - 1 - random.IntN(min(v, 40))
			if random.IntN(3) == 0 {
				u = random.IntN(1 + random.IntN(min(v, 60))) // a hub
			}
			edges = append(edges, [2]int{u, v})
			fmt.Fprintln(&lines, u, v)
		}
	}
	for _, k := range []int{8, 70} { // beyond 64 parts, gains are estimates
		byCut := volumeOf(edges, recount(t, lines.String(), mustPartition(t, lines.String(), PartitionOptions{K: k})))
		summary := mustPartition(t, lines.String(), PartitionOptions{K: k, Objective: "volume"})
		byVolume := volumeOf(edges, recount(t, lines.String(), summary))
		if byVolume >= byCut || !strings.Contains(summary.String(), withCommas(float64(byVolume))+" copies") {
			t.Errorf("k = %d: a volume of %d, against %d for the least cut, and the summary:\n%v", k, byVolume, byCut, summary)
		}
	}
}

func TestWorkersChangeNeitherConnectedPartsNorVolume(t *testing.T) {
	lines := linesOf(sparseGrid(120, rand.New(rand.NewPCG(2, 0))))
	var exports []string
	for _, workers := range []int{1, 5} {
		summary, err := partitionLines(t, lines, PartitionOptions{K: 9, Preset: "fast", Connected: true, Objective: "volume", Run: RunOptions{Workers: workers}})
		graphtest.Check(t, err)
		exports = append(exports, exportText(t, ExportOptions{Result: summary.Output}))
	}
	if exports[0] != exports[1] {
		t.Error("the parts differ")
	}
}
