package multilevel

import (
	"errors"
	"math"
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/jobs/dls"
	"kerf/mr"
)

// Partition is the main job. A V-cycle coarsens by MSP, cuts the coarsest level, and on the way back
// halves the parts that have grown large enough and refines by dLS. Another may start from the
// graph's dense core, from the pins, from matchings or from stepwise RatioCut. While the preset's work
// lasts and the cut falls, further V-cycles combine and improve the partitions.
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
	var best *solution
	for try := 0; best == nil || try < mostTries && p.fails(best) && dls.PassCost(p.Graph) <= retriedPass; try++ {
		starts, err := first.starts(r)
		if err != nil {
			return Answer{}, err
		}
		found, err := first.with(r.again).evolve(starts, r.search)
		if err != nil {
			return Answer{}, err
		}
		best, first.problem.Seed = s.better(best, found), p.Seed.With(4).With(try)
	}
	return first.alongChains(best)
}

// A search whose answer would be refused begins again with another seed, if the graph is small.
const mostTries, retriedPass = 4, 1 << 21

// fails reports whether d breaks a limit that does not yield.
func (p Problem) fails(d *solution) bool {
	return d.Balance.Excess+d.Strays > 0 || d.Balance.Deficit > 0 && !p.LowerYields
}

// starts returns the first partitions, of every kind that is worth its work.
func (c vCycle) starts(r preset) (all population, err error) {
	core, err := c.findCore()
	defer core.sides.Drop(c.Runtime)
	if err != nil {
		return all, err
	}
	if r.search.starts == 1 {
		c.LeastHidden = core.leastHidden(c.problem.Graph)
	}
	fresh, err := c.fresh(c.problem.Seed, r.search.starts)
	if c.LeastHidden = 0; err != nil && !errors.Is(err, errNoCommunities) {
		return all, err
	}
	all.add(fresh...)
	var other *solution
	switch {
	case c.pinned.ID != 0:
		if all.work < r.search.work || all.members[0].lostByPins() {
			other, err = c.fromPins()
		}
	case len(fresh) == 0 || core.promises(r.core, all.members[0]):
		other, err = c.fromCore(core)
	case core.sides.ID == 0 && all.work < r.search.work && all.members[0].lostByClustering():
		other, err = c.with(c.byMatching(c.problem.Graph)).run(c.whole(c.problem.Seed.With(1)))
	case r.search.generations > 0:
		other, err = c.with(r.again).uniteCore(core, all.members[0])
	}
	if other != nil && err == nil {
		all.add(other)
	}
	return all, err
}

// whole returns the input as one part.
func (c vCycle) whole(seed chance.Seed) level {
	return level{Graph: c.problem.Graph, Seed: seed, Spans: []int32{int32(c.problem.K)}}
}

// fresh makes so many partitions from nothing.
func (c vCycle) fresh(seed chance.Seed, count int) ([]*solution, error) {
	attempts := make([]attempt, count)
	for i := range attempts {
		attempts[i] = attempt{c.varied(i, c.problem.Graph), c.whole(seed.With(0).With(i))}
	}
	solved, err := c.sideBySide(attempts...)
	for i := 0; i < count && err == nil && c.pinned.ID != 0; i++ {
		solved[i], err = c.enforcePins(solved[i], attempts[i].Level.Seed.With(5))
	}
	if err != nil {
		return nil, err
	}
	return solved, nil
}

// A restart is a V-cycle that starts from a finished partition. Its clusters stay inside those parts,
// and inside the parts of apart if that is set.
type restart struct {
	parts, apart graph.Labels
	seed         chance.Seed
}

// from runs restarts side by side.
func (c vCycle) from(restarts ...restart) (_ []*solution, err error) {
	p, rt := c.problem, c.Runtime
	attempts := make([]attempt, len(restarts))
	for i, r := range restarts {
		f := level{Graph: p.Graph, Seed: r.seed, Parts: r.parts, Groups: r.parts, Pinned: c.pinned, Spans: slices.Repeat([]int32{1}, p.K), Migration: c.migration}
		if r.apart.ID != 0 && canOverlay(p.K) {
			if f.Groups, err = p.Graph.Overlay(rt, r.parts, r.apart, p.K); err != nil {
				return nil, err
			}
			defer f.Groups.Drop(rt)
		}
		if c.pinned.ID != 0 { // a pinned vertex would hold its whole cluster in place
			if f.Groups, err = p.Graph.Overlay(rt, f.Groups, c.pinned, 2); err != nil {
				return nil, err
			}
			defer f.Groups.Drop(rt)
		}
		attempts[i] = attempt{c.cycleSettings, f}
	}
	return c.sideBySide(attempts...)
}

// fromParts runs one restart.
func (c vCycle) fromParts(parts graph.Labels, seed chance.Seed) (*solution, error) {
	solved, err := c.from(restart{parts: parts, seed: seed})
	if err != nil {
		return nil, err
	}
	return solved[0], nil
}

// canOverlay reports whether the pairs of two parts, pinned or not, can be numbered.
func canOverlay(k int) bool { return 2*int64(k)*int64(k) <= math.MaxInt32 }
