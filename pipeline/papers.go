package pipeline

import (
	"cmp"
	"slices"
	"time"

	"kerf/internal/fault"
	"kerf/internal/graph"
	"kerf/jobs/dls"
	"kerf/jobs/msp"
)

func init() {
	registerAlgorithm("msp", algorithm{
		params: params{"rounds": 10, "coarsest": 1000, "starts": 16}, keepsLimit: true, run: publishedMSP,
	})
	registerAlgorithm("dls", algorithm{
		params: params{"rounds": 15, "truncation": 0.95, "cache": 1}, keepsLimit: true, run: publishedDLS,
	})
}

// count returns a parameter as a whole number of at least 1.
func (p params) count(name string) (int, error) {
	if value := p[name]; value < 1 || value > 1e9 || value != float64(int(value)) {
		return 0, fault.BadInput("--param %s must be a whole number from 1 to 1000000000, not %v", name, value)
	}
	return int(p[name]), nil
}

// clustersPerPart keeps super-vertices light enough for RatioCut to fill a part with.
const clustersPerPart = 32

// publishedMSP aggregates by affinity until the graph is small, and cuts it by stepwise RatioCut.
// It never refines: all that follows is the repair of the balance.
func publishedMSP(s *session, p problem) (outcome, error) {
	rounds, roundsErr := p.params.count("rounds")
	coarsest, coarsestErr := p.params.count("coarsest")
	starts, startsErr := p.params.count("starts")
	if err := cmp.Or(roundsErr, coarsestErr, startsErr); err != nil {
		return outcome{}, err
	}
	options := msp.ClusterOptions{Cap: p.limit / clustersPerPart, Rounds: rounds, Turns: 4, Affinity: true}
	var ladder []*rung
	top := p.graph
	for top.Vertices > coarsest {
		options.Seed = p.seed.With(len(ladder))
		up, err := s.climb(top, options)
		if err != nil {
			return outcome{}, err
		}
		if up == nil {
			break
		}
		defer up.drop(s.rt)
		ladder, top = append(ladder, up), up.coarse
	}
	s.stage("split")
	parts, err := msp.RatioCut(s.rt, top, msp.RatioCutOptions{K: p.k, Limit: p.limit, Starts: starts, Seed: p.seed})
	if err != nil {
		return outcome{}, err
	}
	return descendUnrefined(s, p, top, ladder, &draft{Parts: parts})
}

// descendUnrefined carries the parts of the top graph down to the input, and repairs their balance.
func descendUnrefined(s *session, p problem, top graph.Graph, ladder []*rung, d *draft) (outcome, error) {
	coarse, err := graph.Measure(s.rt, top, d.Parts, p.k)
	if err != nil {
		return outcome{}, err
	}
	for _, up := range slices.Backward(ladder) {
		d.Levels.add(up.coarse, dls.Cuts{Before: coarse.Cut, After: coarse.Cut}, 0)
		d.noteClusters()
		d.Parts, d.Clusters = up.project(d.Parts), up.project(d.Clusters)
	}
	s.stage("balance")
	started := time.Now()
	if err := dls.Rebalance(s.rt, p.graph, p.partition(d.Parts)); err != nil {
		return outcome{}, err
	}
	repaired, err := graph.Measure(s.rt, p.graph, d.Parts, p.k)
	d.Levels.add(p.graph, dls.Cuts{Before: coarse.Cut, After: repaired.Cut}, time.Since(started))
	return d.outcome(), err
}

// publishedDLS starts from hashing and searches on the graph itself, with no coarsening.
func publishedDLS(s *session, p problem) (outcome, error) {
	rounds, err := p.params.count("rounds")
	if err != nil {
		return outcome{}, err
	}
	if p.params["truncation"] > 1 {
		return outcome{}, fault.BadInput("--param truncation is a share from 0 to 1, not %v", p.params["truncation"])
	}
	start, err := hashVertices(s, p)
	if err != nil {
		return outcome{}, err
	}
	s.stage("refine")
	started := time.Now()
	measures, err := graph.Measure(s.rt, p.graph, start.parts, p.k)
	if err != nil {
		return outcome{}, err
	}
	cuts := dls.Cuts{Before: measures.Cut, After: measures.Cut}
	err = dls.Search(s.rt, p.graph, p.partition(start.parts), dls.SearchOptions{
		Rounds: rounds, Truncation: p.params["truncation"], Cache: p.params["cache"] != 0, Seed: p.seed,
		OnRound: func(change int64) { cuts.After += change },
	})
	d := &draft{Parts: start.parts}
	d.Levels.add(p.graph, cuts, time.Since(started))
	return d.outcome(), err
}

// partition wraps parts for a search under the problem's limit.
func (p problem) partition(parts []int32) *dls.Partition {
	return &dls.Partition{Parts: parts, Limits: slices.Repeat([]int64{p.limit}, p.k)}
}
