package dls

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"kerf/internal/graph"
	"kerf/internal/testkit/graphtest"
	"kerf/mr"
)

var thoroughFlows = Flows{Depth: 6, Rounds: 3, Passes: 1000}

func TestFlowsStraightenARaggedBorder(t *testing.T) {
	const side = 20
	rt, parts := graphtest.Runtime(t), make([]int32, side*side)
	var edges []graphtest.Edge
	for v := range int32(side * side) {
		if v%side > 0 {
			edges = append(edges, graphtest.Edge{U: v - 1, V: v, Weight: 1})
		}
		if v >= side {
			edges = append(edges, graphtest.Edge{U: v - side, V: v, Weight: 1})
		}
		if v%side >= side/2-2+v/side%2*4 {
			parts[v] = 1
		}
	}
	r := Refinement{Graph: graphtest.Build(t, rt, len(parts), edges), Parts: mr.ColumnOf(rt, parts), Limits: graph.UpperLimits([]int64{200, 200})}
	_, _, err := r.Flow(rt, thoroughFlows)
	if graphtest.Check(t, err); graphtest.Cut(edges, parts) != side {
		t.Errorf("the cut is %d", graphtest.Cut(edges, parts))
	}
}

func TestFlowsGainWhatTheySayAndKeepLimitsAndPins(t *testing.T) {
	graphtest.Seed(t)
	rt := graphtest.Runtime(t)
	rapid.Check(t, func(t *rapid.T) {
		n, edges := graphtest.Draw(t, 60)
		k := rapid.IntRange(2, 5).Draw(t, "k")
		before := rapid.SliceOfN(rapid.Int32Range(0, int32(k-1)), n, n).Draw(t, "parts")
		pinned := rapid.SliceOfN(rapid.SampledFrom([]int32{0, 0, 0, 1}), n, n).Draw(t, "pinned")
		weights := rapid.SliceOfN(rapid.Int64Range(0, 4), n, n).Draw(t, "weights")
		loadsOf := func(parts []int32) []int64 {
			loads := make([]int64, k)
			for v, part := range parts {
				loads[part] += weights[v]
			}
			return loads
		}
		limits, slack := graph.Limits{}, rapid.Int64Range(0, 5).Draw(t, "slack")
		for _, load := range loadsOf(before) {
			limits.Lower, limits.Upper = append(limits.Lower, max(0, load-slack)), append(limits.Upper, load+slack)
		}
		parts, g := slices.Clone(before), graphtest.Weigh(rt, graphtest.Build(t, rt, n, edges), weights)
		r := Refinement{Graph: g, Parts: mr.ColumnOf(rt, parts), Pinned: mr.ColumnOf(rt, pinned), Limits: []graph.Limits{limits}}
		gain, _, err := r.Flow(rt, thoroughFlows)
		if graphtest.Check(t, err); gain < 0 || graphtest.Cut(edges, before)-graphtest.Cut(edges, parts) != gain {
			t.Errorf("the cut went from %d to %d, for a gain of %d", graphtest.Cut(edges, before), graphtest.Cut(edges, parts), gain)
		}
		for part, load := range loadsOf(parts) {
			if load < limits.Lower[part] || load > limits.Upper[part] || slices.Contains(before, int32(part)) && !slices.Contains(parts, int32(part)) {
				t.Errorf("part %d weighs %d, or was emptied", part, load)
			}
		}
		for v, pin := range pinned {
			if pin != 0 && parts[v] != before[v] {
				t.Errorf("vertex %d left its pin", v)
			}
		}
	})
}
