package dls

import (
	"kerf/internal/graph"
	"kerf/mr"
)

type changeParams struct {
	Level  level
	Moved  selection
	Before mr.Side[int32]
}

// changeStage returns twice the change of the cut at the vertices that moved.
var changeStage = mr.Register("dls/cut-change", func(t *mr.Task, p changeParams) (twice int64, err error) {
	s, before := newScanner(t, p.Level), p.Before.Values(t)
	err = s.eachShard(t, p.Level.Graph, p.Moved, func(shard *graph.Shard, rows []int32) {
		for _, row := range rows {
			v := shard.First + row
			targets, weights := shard.Row(int(row))
			for i, u := range targets {
				// An edge between two vertices that moved is met from both ends.
				times := 2 - differs(s.parts[u], before[u])
				twice += times * weights.At(int32(i)) * (differs(s.parts[u], s.parts[v]) - differs(before[u], before[v]))
			}
		}
	})
	return twice, err
})

func differs(a, b int32) int64 {
	if a != b {
		return 1
	}
	return 0
}

// cutChange returns by how much the cut has grown since the parts were as in before.
// It reads only the rows of the vertices that moved.
func (s *search) cutChange(before []int32) (int64, error) {
	moved := []int32{}
	for v, part := range s.parts {
		if part != before[v] {
			moved = append(moved, int32(v))
		}
	}
	p := changeParams{s.level, s.selected(moved, s.arcsOf(moved)), mr.NewSide(s.rt, before)}
	defer p.Moved.List.Drop(s.rt)
	defer p.Before.Drop(s.rt)
	shares, err := changeStage.Run(s.rt, s.Graph.TasksFor(p.Moved.Arcs), p)
	var twice int64
	for _, share := range shares {
		twice += share
	}
	return twice / 2, err
}

// arcsOf guesses how many arcs some vertices have.
func (s *search) arcsOf(vertices []int32) int64 {
	return int64(len(vertices)) * (s.Graph.Arcs/int64(s.Graph.Vertices) + 1)
}
