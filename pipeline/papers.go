package pipeline

import (
	"cmp"
	"slices"
	"time"

	"kerf/internal/fault"
	"kerf/internal/graph"
	"kerf/internal/result"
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
	s.stage("coarsen")
	h := newHierarchy(s.rt, p.graph)
	options := msp.ClusterOptions{Cap: p.limit / clustersPerPart, Rounds: rounds, Turns: 4, Rating: msp.ByAffinity}
	for raised := true; raised && h.top().Vertices > coarsest; {
		options.Seed = p.seed.With(h.depth())
		labels, err := msp.Cluster(s.rt, h.top(), options)
		if err != nil {
			return outcome{}, err
		}
		if raised, err = h.raise(labels); err != nil {
			return outcome{}, err
		}
	}
	s.stage("split")
	parts, err := msp.RatioCut(s.rt, h.top(), msp.RatioCutOptions{K: p.k, Limit: p.limit, Starts: starts, Seed: p.seed})
	if err != nil {
		return outcome{}, err
	}
	coarse, err := graph.Measure(s.rt, h.top(), parts, p.k)
	if err != nil {
		return outcome{}, err
	}
	levels := make([]result.Level, h.depth()+1)
	for depth, g := range h.graphs {
		levels[depth] = levelOf(g, dls.Cuts{Before: coarse.Cut, After: coarse.Cut}, 0)
	}
	for h.depth() > 0 {
		parts = h.project(parts)
		h.lower()
	}
	s.stage("balance")
	if err := dls.Rebalance(s.rt, p.graph, p.partition(parts)); err != nil {
		return outcome{}, err
	}
	repaired, err := graph.Measure(s.rt, p.graph, parts, p.k)
	levels[0].CutAfter = repaired.Cut
	return outcome{parts: parts, levels: levels}, err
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
	return outcome{parts: start.parts, levels: []result.Level{levelOf(p.graph, cuts, time.Since(started))}}, err
}

// partition wraps parts for a search under the problem's limit.
func (p problem) partition(parts []int32) *dls.Partition {
	return &dls.Partition{Parts: parts, Limits: slices.Repeat([]int64{p.limit}, p.k)}
}

func levelOf(g graph.Graph, cuts dls.Cuts, took time.Duration) result.Level {
	return result.Level{
		Vertices: int64(g.Vertices), Edges: g.Arcs / 2, CutBefore: cuts.Before, CutAfter: cuts.After, Seconds: took.Seconds(),
	}
}
