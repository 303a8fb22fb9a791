package tally

import (
	"maps"
	"testing"

	"pgregory.net/rapid"

	"kerf/internal/graph"
	"kerf/internal/testkit/graphtest"
)

func TestATallyAgreesWithAMap(t *testing.T) {
	graphtest.Seed(t)
	var sums Tally // reused, as in a task
	rapid.Check(t, func(t *rapid.T) {
		below := rapid.SampledFrom([]int32{21, mostDirect, 1<<31 - 1}).Draw(t, "below")
		label := rapid.OneOf(rapid.Int32Range(0, 20), rapid.Int32Range(0, below-1))
		rows := rapid.SliceOfN(rapid.SliceOfN(label, 0, 400), 1, 3).Draw(t, "rows")
		want, got := map[int32]int64{}, map[int32]int64{}
		sums.Reset(1200, int(below))
		for i, labels := range rows {
			var weights []int64
			if i > 0 {
				weights = rapid.SliceOfN(rapid.Int64Range(0, 1<<40), len(labels), len(labels)).Draw(t, "weights")
			}
			sums.Add(labels, weights)
			for j, label := range labels {
				want[label] += graph.Weights(weights).At(int32(j))
			}
		}
		for i := range sums.Len() {
			label, sum := sums.Take(i)
			got[label] = sum
		}
		if sums.Len() != len(want) || !maps.Equal(got, want) {
			t.Fatalf("sums %v, want %v", got, want)
		}
	})
}
