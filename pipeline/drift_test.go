package pipeline

import (
	"fmt"
	"strings"
	"testing"

	"kerf/internal/generate"
	"kerf/internal/testkit/graphtest"
)

// A graph with communities grows from half its vertices to all of them.
func TestThePartitionFollowsAGrowingGraph(t *testing.T) {
	const vertices, nights, k = 2000, 10, 4
	var whole strings.Builder
	_, err := generate.Write(t.Context(), &whole, generate.Options{Kind: generate.Planted, Vertices: vertices, Degree: 12, Communities: 16, Mixing: 0.1})
	graphtest.Check(t, err)
	among := func(first int) string {
		var kept strings.Builder
		for line := range strings.Lines(whole.String()) {
			var u, v int
			if _, err := fmt.Sscan(line, &u, &v); err == nil && max(u, v) < first {
				kept.WriteString(line)
			}
		}
		return kept.String()
	}
	last := mustPartition(t, among(vertices/2), PartitionOptions{K: k})
	for night := 1; night <= nights; night++ {
		lines, before := among(vertices/2+night*vertices/2/nights), exportedParts(t, last.Output)
		last = mustPartition(t, lines, PartitionOptions{K: k, Previous: last.Output, Moves: MoveOptions{MaxShare: new(0.02)}})
		if recount(t, lines, last); checkMoves(t, before, last) > len(before)/50 {
			t.Fatalf("night %d moved too many:\n%v", night, last)
		}
	}
	if fresh := mustPartition(t, whole.String(), PartitionOptions{K: k}); last.Cut > 1.1*fresh.Cut {
		t.Errorf("the cut is %v, where a fresh run cuts %v", last.Cut, fresh.Cut)
	}
}
