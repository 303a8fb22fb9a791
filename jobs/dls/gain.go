package dls

import (
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

type gainParams struct {
	Level level
	// The vertices Among that are in the SubRound propose a move that gains LeastGain or more.
	Among     selection
	SubRound  chance.SubRound
	LeastGain int64
	// Awake, if set, is the paper's cache: a vertex that is not marked in it is skipped, unless
	// Everyone is set. One that has no move to propose loses its mark.
	Awake    mr.Column[uint8]
	Everyone bool
	Moves    mr.Dataset[moves]
}

// gainStage is the paper's gain map: a vertex picks the other part that it has most weight into,
// with ties broken by chance. A task sends its moves as one batch, the paper's aggregation.
var gainStage = mr.Register("dls/gain", func(t *mr.Task, p gainParams) (bool, error) {
	s := newScanner(t, p.Level)
	var looked []int32
	var marks []uint8
	err := s.eachShard(t, p.Among, func(_ int, shard *graph.Shard, rows []int32) error {
		from, to := shard.Span()
		awake := p.Awake.Range(t, from, to)
		if awake != nil && !p.Everyone {
			rows = slices.DeleteFunc(rows, func(row int32) bool { return awake[row] == 0 })
		}
		s.scan(shard, s.unpinned(p.SubRound.Keep(rows, shard.First)), func(at *connectivity) {
			var mark uint8
			if target, link := s.strongest(at.others, p.SubRound.Seed.With(int(at.vertex))); target >= 0 && link-at.own >= p.LeastGain {
				s.out.add(&s.ownColumns, at.vertex, at.part, target, float32(link-at.own))
				mark = 1
			}
			if awake != nil && awake[at.row] != mark {
				looked, marks = append(looked, at.vertex), append(marks, mark)
			}
		})
		return nil
	})
	if err != nil {
		return false, err
	}
	p.Awake.Set(t, looked, marks)
	return true, s.out.emit(t, p.Moves, 0)
})

// step runs a gain map and settles its moves on the quotient network. It returns how many vertices
// moved, and selects them in moved if that is not zero.
func (s *search) step(p gainParams, moved selection) (int64, error) {
	p.Moves = mr.NewDataset[moves](s.rt, 1)
	defer p.Moves.Drop(s.rt)
	if _, err := gainStage.Run(s.rt, s.Graph.TasksFor(s.rt, p.Among.Arcs/int64(p.SubRound.Count)), p); err != nil {
		return 0, err
	}
	reduce := level{Graph: s.Graph.Outline(), Wide: s.Wide, Narrow: s.Narrow}
	done, err := quotientStage.Run(s.rt, 1, quotientParams{reduce, s.partWeights, p.Moves, moved})
	if err != nil {
		return 0, err
	}
	s.Now = done[0].Now
	return done[0].Moved, nil
}
