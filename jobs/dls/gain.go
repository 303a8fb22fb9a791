package dls

import (
	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

type gainParams struct {
	Level level
	// The vertices Among whose Turn it is propose a move that gains LeastGain or more.
	Among     selection
	Turn      chance.Turn
	LeastGain int64
	Moves     mr.Dataset[moves]
}

// gainStage is the paper's gain map: a vertex picks the other part that it has most weight into,
// with ties broken by chance. A task sends its moves as one batch, the paper's aggregation.
// It returns the vertices that proposed.
var gainStage = mr.Register("dls/gain", func(t *mr.Task, p gainParams) ([]int32, error) {
	s := newScanner(t, p.Level)
	err := s.eachShard(t, p.Level.Graph, p.Among, func(shard *graph.Shard, rows []int32) {
		s.scan(shard, p.Turn.Keep(rows, shard.First), func(at *tie) {
			if target, link := s.strongest(at.others, p.Turn.Seed.With(int(at.vertex))); target >= 0 && link-at.own >= p.LeastGain {
				s.out.add(at.vertex, target, float32(link-at.own))
			}
		})
	})
	if err != nil {
		return nil, err
	}
	return append([]int32(nil), s.out.Vertices...), s.emit(t, p.Moves)
})

// strongest takes the scanned parts, and returns the one with most weight, or -1.
func (s *scanner) strongest(others []int32, ties chance.Seed) (best int32, most int64) {
	best = -1
	for _, part := range others {
		link := s.take(part)
		if best < 0 || link > most || link == most && ties.Hash(uint64(part)) > ties.Hash(uint64(best)) {
			best, most = part, link
		}
	}
	return best, most
}

// stepped says what one gain map and move reduce did.
type stepped struct {
	proposed [][]int32
	moved    []int32
}

// step runs a gain map and settles its moves on the quotient network.
func (s *search) step(p gainParams) (stepped, error) {
	p.Moves = mr.NewDataset[moves](s.rt, 1)
	defer p.Moves.Drop(s.rt)
	proposed, err := gainStage.Run(s.rt, s.Graph.TasksFor(p.Among.Arcs/int64(p.Turn.Turns)), p)
	if err != nil {
		return stepped{}, err
	}
	done, err := quotientStage.Run(s.rt, 1, reduceParams{s.level, s.partWeights, p.Moves})
	if err != nil {
		return stepped{}, err
	}
	s.apply(done[0])
	return stepped{proposed, done[0].Vertices}, nil
}
