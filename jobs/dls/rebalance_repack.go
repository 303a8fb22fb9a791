package dls

import (
	"cmp"
	"context"
	"slices"

	"kerf/internal/graph"
	"kerf/mr"
)

type repackParams struct {
	Level   level
	Weights partWeights
	Stay    bool
	Heavy   mr.Dataset[moves]
}

// heavyStage sends each shard's heaviest vertices, and returns the weight of its pinned ones.
var heavyStage = mr.Register("dls/heaviest", func(t *mr.Task, p repackParams) (weightChange, error) {
	s, constraints := newScanner(t, p.Level), len(p.Weights.Scales)
	pinned, sent := newWeightChange(p.Level.K, constraints), &moves{}
	err := s.eachShard(t, selection{}, func(_ int, shard *graph.Shard, rows []int32) error {
		for _, row := range rows {
			part := s.partOf(shard.First + row)
			if s.pinned == nil || s.pinned[row] == 0 {
				s.out.add(&s.ownColumns, shard.First+row, part, part, 0)
				last := len(s.out.Gains) - 1
				s.out.Gains[last] = float32(p.Weights.sizeOf(s.out.weightsOf(last, constraints)))
				continue
			}
			for j, weights := range s.weights {
				pinned.Loads[j*p.Level.K+int(part)] += weights.At(row)
			}
		}
		order := s.out.indices()
		slices.SortFunc(order, s.out.byGain)
		for _, i := range order[:min(len(order), mostSent(shard))] {
			sent.copyFrom(&s.out, int(i), int(i)+1)
		}
		s.out.reset()
		return nil
	})
	return pinned, cmp.Or(err, sent.emit(t, p.Heavy, 0))
})

// repackStage deals the heavy vertices out, heaviest first, to parts that hold only the pinned ones:
// each to its own part if it may Stay and that has room, and else to the part with most room.
// It moves nothing unless they all fit.
var repackStage = mr.Register("dls/repack", func(t *mr.Task, p repackParams) (weightChange, error) {
	m, err := gatherMoves(t, p.Heavy)
	w, order, constraints := p.Weights.clone(), m.indices(), len(p.Weights.Scales)
	slices.SortFunc(order, m.byGain)
	change := newWeightChange(w.parts(), constraints)
	var done committed
	for _, move := range order {
		if err = cmp.Or(err, context.Cause(t.Context())); err != nil {
			return weightChange{}, err
		}
		from, weights := m.From[move], m.weightsOf(int(move), constraints)
		to := from
		if !p.Stay || w.effectOn(from, weights, 1).harm > 0 {
			to = w.roomiestFor(weights)
		}
		if w.effectOn(to, weights, 1).harm > 0 {
			return weightChange{}, nil
		}
		for j, weight := range weights {
			w.Now.Loads[j*w.parts()+int(to)] += weight
		}
		if to != from {
			change.book(from, to, weights, m.spends(int(move), to))
			done.add(m.Vertices[move], to)
		}
	}
	p.Level.publish(t, done.Vertices, done.Parts)
	return change, err
})

// roomiestFor returns the part whose tightest constraint a vertex would leave most room under.
func (w *partWeights) roomiestFor(weights []int64) (best int32) {
	var most float64
	for part := range w.parts() {
		var least float64
		for j, weight := range weights {
			if left := w.Scales[j] * float64(w.room(j*w.parts()+part)-weight); j == 0 || left < least {
				least = left
			}
		}
		if part == 0 || least > most {
			best, most = int32(part), least
		}
	}
	return best
}

// repack is the last resort, when weights are so lumpy that single moves are stuck. It packs the
// heavy vertices anew, and lets the light ones make way.
func (s *search) repack(stay bool) error {
	p := repackParams{s.level, s.partWeights, stay, mr.NewDataset[moves](s.rt, 1)}
	defer p.Heavy.Drop(s.rt)
	pinned, err := heavyStage.Run(s.rt, s.Graph.TasksFor(s.rt, int64(s.Graph.Vertices)), p)
	if err != nil {
		return err
	}
	p.Level, p.Weights.Now = level{Wide: s.Wide, Narrow: s.Narrow}, newWeightChange(s.K, len(s.Scales))
	p.Weights.add(pinned...)
	change, err := repackStage.Run(s.rt, 1, p)
	if err != nil || change[0].Counts == nil {
		return err
	}
	s.add(change...)
	return s.repair(s.everyVertex(), forced)
}
