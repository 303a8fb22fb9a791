package multilevel

import (
	"slices"
	"time"

	"kerf/internal/graph"
	"kerf/jobs/dls"
	"kerf/jobs/msp"
)

// clustersPerPart keeps super-vertices light enough for RatioCut to fill a part with.
const clustersPerPart = 32

// MSPOptions are the paper's parameters: the rounds of label propagation on a level, the vertices at
// which coarsening stops, and the start vertices that RatioCut tries for each part.
type MSPOptions struct{ Rounds, Coarsest, Starts int }

// MSP aggregates by affinity until the graph is small, and cuts it by stepwise RatioCut.
// It never refines: all that follows is the repair of the balance.
func MSP(s *Run, p Problem, o MSPOptions) (Answer, error) {
	limit, _ := p.evenLimit()
	options := msp.Propagation{Cap: limit / clustersPerPart, Rounds: o.Rounds, SubRounds: 4, Affinity: true}
	var hierarchy []*msp.Contraction
	top := p.Graph
	for top.Vertices > o.Coarsest {
		options.Seed = p.Seed.With(len(hierarchy))
		up, err := s.coarsen(top, options)
		if err != nil {
			return Answer{}, err
		}
		if up == nil {
			break
		}
		defer up.Drop(s.Runtime)
		hierarchy, top = append(hierarchy, up), up.Coarse
	}
	s.Stage("split")
	parts, err := msp.StepwiseRatioCut(s.Runtime, top, msp.RatioCutOptions{K: p.K, Limit: limit, Starts: o.Starts, Seed: p.Seed})
	if err != nil {
		return Answer{}, err
	}
	return descendUnrefined(s, p, top, hierarchy, &solution{parts: parts})
}

// descendUnrefined carries the parts of the top graph down to the input, and repairs their balance.
func descendUnrefined(s *Run, p Problem, top graph.Graph, hierarchy []*msp.Contraction, d *solution) (Answer, error) {
	coarse, err := graph.MeasureColumn(s.Runtime, top, d.parts, p.K)
	if err != nil {
		return Answer{}, err
	}
	for _, up := range slices.Backward(hierarchy) {
		d.Levels.add(up.Coarse, dls.Cuts{Before: coarse.Cut, After: coarse.Cut}, 0)
		d.noteClusters(s.Runtime, up.Coarse)
		if err := up.Project(s.Runtime, &d.parts, &d.clusters); err != nil {
			return Answer{}, err
		}
	}
	s.Stage("balance")
	started := time.Now()
	if err := Rebalance(s, p, d.parts); err != nil {
		return Answer{}, err
	}
	repaired, err := graph.MeasureColumn(s.Runtime, p.Graph, d.parts, p.K)
	d.Levels.add(p.Graph, dls.Cuts{Before: coarse.Cut, After: repaired.Cut}, time.Since(started))
	return d.answer(), err
}

// DLSOptions are the paper's parameters, as in [dls.SearchOptions].
type DLSOptions struct {
	Rounds     int
	Truncation float64
	Cache      bool
}

// DLS starts from hashing and searches on the graph itself, with no coarsening.
func DLS(s *Run, p Problem, o DLSOptions) (Answer, error) {
	start, err := Hash(s, p)
	if err != nil {
		return Answer{}, err
	}
	s.Stage("refine")
	started := time.Now()
	measures, err := graph.MeasureColumn(s.Runtime, p.Graph, start.Parts, p.K)
	if err != nil {
		return Answer{}, err
	}
	cuts := dls.Cuts{Before: measures.Cut, After: measures.Cut}
	err = p.refinement(start.Parts).Search(s.Runtime, dls.SearchOptions{
		Rounds: o.Rounds, Truncation: o.Truncation, Cache: o.Cache, Seed: p.Seed,
		OnRound: func(change int64) { cuts.After += change },
	})
	d := &solution{parts: start.Parts}
	d.Levels.add(p.Graph, cuts, time.Since(started))
	return d.answer(), err
}
