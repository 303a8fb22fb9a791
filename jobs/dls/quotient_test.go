package dls

import (
	"slices"
	"testing"

	"kerf/internal/graph"
)

func TestTheQuotientNetwork(t *testing.T) {
	type proposal struct {
		vertex, from, to int32
		gain             float32
		size             int64
	}
	move := func(v, from, to int32, gain float32, size int64) proposal { return proposal{v, from, to, gain, size} }
	for name, c := range map[string]struct {
		loads     []int64 // under a limit of 10
		proposals []proposal
		granted   []int32
	}{
		"full parts exchange their best": {
			[]int64{10, 10}, []proposal{move(0, 0, 1, 1, 1), move(1, 0, 1, 5, 1), move(2, 1, 0, 0, 1)}, []int32{1, 2},
		},
		"full parts pass vertices round a cycle": {
			[]int64{10, 10, 10, 10},
			[]proposal{move(0, 0, 1, 1, 1), move(1, 1, 2, 1, 1), move(2, 2, 3, 1, 1), move(3, 3, 1, 1, 1)}, []int32{1, 2, 3},
		},
		"room at the sink makes room upstream": {
			[]int64{10, 10, 9}, []proposal{move(0, 0, 1, 1, 1), move(1, 1, 2, 1, 1), move(2, 1, 2, 2, 1)}, []int32{0, 2},
		},
		"a heavy vertex gives way to one that fits": {
			[]int64{10, 9}, []proposal{move(0, 0, 1, 9, 4), move(1, 0, 1, 1, 3), move(2, 1, 0, 1, 2)}, []int32{1, 2},
		},
		"nothing enters a full part": {[]int64{5, 10}, []proposal{move(0, 0, 1, 9, 1)}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			k := len(c.loads)
			var m moves
			for _, p := range c.proposals {
				m.add(&ownColumns{first: p.vertex, weights: []graph.Weights{{p.size}}}, p.vertex, p.from, p.to, p.gain)
			}
			now := weightChange{Loads: c.loads, Counts: slices.Repeat([]int64{5}, k)}
			done := settle(&m, partWeights{now, make([]int64, k), slices.Repeat([]int64{10}, k), []float64{1}}).done
			if slices.Sort(done.Vertices); !slices.Equal(done.Vertices, c.granted) {
				t.Errorf("granted %v, want %v", done.Vertices, c.granted)
			}
		})
	}
}
