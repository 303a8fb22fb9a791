package dls

import (
	"kerf/internal/graph"
	"kerf/mr"
)

// changeStage returns twice the change of the cut at the vertices that moved.
var changeStage = mr.Register("dls/cut-change", func(t *mr.Task, p copyParams) (twice int64, err error) {
	if narrow := p.Level.Narrow.Values(t); narrow != nil {
		return changeAtMoved(t, p.Level.Graph, p.Start.Values(t), narrow)
	}
	return changeAtMoved(t, p.Level.Graph, p.Start.Values(t), p.Level.Wide.Values(t))
})

func changeAtMoved[L uint8 | int32](t *mr.Task, g graph.Graph, before []int32, now []L) (twice int64, err error) {
	err = g.EachShard(t, func(shard *graph.Shard) error {
		for row := range shard.Rows() {
			v := int(shard.First) + row
			if int32(now[v]) == before[v] {
				continue
			}
			targets, weights := shard.Row(row)
			for i, u := range targets {
				// An edge between two vertices that moved is met from both ends.
				times := 2 - differs(int32(now[u]), before[u])
				twice += times * weights.At(int32(i)) * (differs(int32(now[u]), int32(now[v])) - differs(before[u], before[v]))
			}
		}
		return nil
	})
	return twice, err
}

func differs(a, b int32) int64 {
	if a != b {
		return 1
	}
	return 0
}

// cutChange returns by how much the search's cut is over that of its start.
// It reads only the rows of the vertices that moved.
func (s *search) cutChange() (int64, error) {
	shares, err := changeStage.Run(s.rt, s.Graph.TasksFor(s.rt, s.Graph.Arcs/8), copyParams{s.level, s.start})
	return graph.Weights(shares).Sum() / 2, err
}

var measureStage = mr.Register("dls/measure", func(t *mr.Task, l level) (found boundary, err error) {
	s := newScanner(t, l)
	err = eachSelected(t, l.Graph, selection{}, func(_ int, shard *graph.Shard, rows []int32) error {
		s.scan(shard, rows, func(at *connectivity) {
			found.Crossing, found.Volume = found.Crossing+at.strength-at.own, found.Volume+int64(len(at.others))
			for _, part := range at.others {
				s.take(part)
			}
		})
		return nil
	})
	return found, err
})

// measure returns the crossing weight and the volume of the whole graph.
func (s *search) measure() (all boundary, err error) {
	shares, err := measureStage.Run(s.rt, s.Graph.TasksFor(s.rt, s.Graph.Arcs), s.level)
	for _, share := range shares {
		all.Crossing, all.Volume = all.Crossing+share.Crossing, all.Volume+share.Volume
	}
	return all, err
}
