package multilevel

import (
	"math"
	"slices"
	"time"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

// Partition is the main job. A V-cycle coarsens by MSP, cuts the coarsest level, and on the way back
// halves the parts that have grown large enough and refines by dLS. Another may start from the
// graph's dense core, from the pins or from stepwise RatioCut. While the preset's work lasts,
// further V-cycles improve the best partition.
func Partition(s *Run, p Problem) (Answer, error) {
	if p.K == 1 {
		return Answer{Parts: mr.NewColumn[int32](s.Runtime, p.Graph.Vertices)}, nil
	}
	r := presetFor(p.Preset, p.Graph)
	first, err := s.newVCycle(p, r.first)
	defer first.close()
	if err != nil {
		return Answer{}, err
	}
	best, err := first.fresh(p.Seed.With(0))
	if err != nil {
		return Answer{}, err
	}
	freshWork := best.Work
	other, err := first.otherStart(r, best)
	for round, last := 1, int64(0); err == nil; round++ {
		if other != nil {
			best, other = rank(best, other)
		}
		if round > r.mostCycles || best.Work+last > r.work || best.perfect() {
			other.drop(s.Runtime)
			return first.alongChains(best)
		}
		before := best.Work
		if best, err = first.with(r.again).improve(best, other, p.Seed.With(2*round)); err != nil {
			break
		}
		last, other = best.Work-before, nil
		if round%r.freshEvery == 0 && best.Work+freshWork+last <= r.work {
			other, err = first.fresh(p.Seed.With(2*round + 1))
		}
	}
	return Answer{}, err
}

// fresh makes a partition from nothing.
func (c vCycle) fresh(seed chance.Seed) (*solution, error) {
	d, err := c.run(level{graph: c.problem.Graph, seed: seed, spans: []int32{int32(c.problem.K)}})
	if err != nil || c.pinned.ID == 0 {
		return d, err
	}
	return c.enforcePins(d, seed.With(5))
}

// otherStart returns a partition from another kind of start, or nil if none is worth its work.
func (c vCycle) otherStart(r preset, best *solution) (*solution, error) {
	switch {
	case c.pinned.ID != 0 && best.Work < r.work:
		return c.fromPins()
	case c.pinned.ID != 0 || len(c.problem.Limits) > 1:
		return nil, nil
	default:
		return c.fromCore(r.core, best)
	}
}

// from runs a V-cycle that starts from a finished partition. Its clusters stay inside those parts,
// and inside the parts of apart if that is set.
func (c vCycle) from(parts, apart graph.Labels, f level) (_ *solution, err error) {
	p, rt := c.problem, c.Runtime
	f.graph, f.parts, f.groups, f.pinned, f.spans = p.Graph, parts, parts, c.pinned, slices.Repeat([]int32{1}, p.K)
	if apart.ID != 0 && canOverlay(p.K) {
		if f.groups, err = p.Graph.Overlay(rt, parts, apart, p.K); err != nil {
			return nil, err
		}
		defer f.groups.Drop(rt)
	}
	if c.pinned.ID != 0 { // a pinned vertex would hold its whole cluster in place
		if f.groups, err = p.Graph.Overlay(rt, f.groups, c.pinned, 2); err != nil {
			return nil, err
		}
		defer f.groups.Drop(rt)
	}
	return c.run(f)
}

// canOverlay reports whether the pairs of two parts, pinned or not, can be numbered.
func canOverlay(k int) bool { return 2*int64(k)*int64(k) <= math.MaxInt32 }

// improve runs a V-cycle from d, and keeps the better result. Clusters that the other keeps whole
// too let the V-cycle take the best of both. It drops the other.
func (c vCycle) improve(d, other *solution, seed chance.Seed) (*solution, error) {
	started := time.Now()
	var apart graph.Labels
	if other != nil {
		apart = other.parts
		defer other.drop(c.Runtime)
	}
	next, err := c.from(d.parts, apart, level{seed: seed})
	if err != nil {
		return nil, err
	}
	clusters, levels := d.clusters, d.Levels
	d.clusters = graph.Labels{}
	d = c.better(d, next)
	d.clusters, d.Levels = clusters, levels
	finest := len(levels.After) - 1
	levels.After[finest] = d.Cut
	levels.Seconds[finest] += time.Since(started).Seconds()
	return d, nil
}
