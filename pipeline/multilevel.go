package pipeline

import (
	"math"
	"slices"
	"time"

	"kerf/internal/chance"
)

func init() { registerAlgorithm("multilevel", algorithm{keepsLimit: true, run: multilevel}) }

// multilevel is the main job. A cycle coarsens by MSP and, on the way back, halves the parts that
// have grown large enough and refines by dLS. Another may start from the graph's dense core, or from
// stepwise RatioCut. While the preset's work lasts, further cycles improve the best partition.
func multilevel(s *session, p problem) (outcome, error) {
	if p.k == 1 {
		return outcome{parts: make([]int32, p.graph.Vertices)}, nil
	}
	r := recipeFor(p.preset, p.graph)
	defer s.rt.Reserve(draftBytes * int64(p.graph.Vertices))()
	first, again := s.cycle(p, r.first), s.cycle(p, r.again)
	best, err := first.fresh(p.seed.With(0))
	if err != nil {
		return outcome{}, err
	}
	freshWork := best.Work
	rival, err := first.fromCore(r.core, best)
	for round, last := 1, int64(0); err == nil; round++ {
		var apart []int32
		if rival != nil {
			// Clusters that both partitions keep whole let a cycle take the best of each.
			if winner := better(best, rival); winner == rival {
				best, rival = rival, best
			}
			apart = rival.Parts
		}
		if round > r.mostCycles || best.Work+last > r.work || best.perfect() {
			return first.alongChains(best)
		}
		before := best.Work
		best, err = again.improve(best, apart, p.seed.With(2*round))
		last, rival = best.Work-before, nil
		if err == nil && round%r.freshEvery == 0 && best.Work+freshWork+last <= r.work {
			rival, err = first.fresh(p.seed.With(2*round + 1))
		}
	}
	return outcome{}, err
}

// draftBytes is what the best partition, its rival and a cycle's own arrays take for each vertex.
const draftBytes = 16

// fresh makes a partition from nothing.
func (c cycle) fresh(seed chance.Seed) (*draft, error) {
	return c.run(floor{graph: c.problem.graph, seed: seed, spans: []int32{int32(c.problem.k)}})
}

// from returns the floor of the input that starts from a finished partition.
func (c cycle) from(parts []int32, seed chance.Seed) floor {
	return floor{graph: c.problem.graph, seed: seed, parts: parts, groups: parts, spans: slices.Repeat([]int32{1}, c.problem.k)}
}

// improve runs a cycle whose clusters stay inside the parts of d, and those of apart if it is set.
// It returns d, changed if the cycle did better.
func (c cycle) improve(d *draft, apart []int32, seed chance.Seed) (*draft, error) {
	started, f := time.Now(), c.from(d.Parts, seed)
	if apart != nil {
		f.groups = overlay(d.Parts, apart, c.problem.k)
	}
	next, err := c.run(f)
	if err != nil {
		return d, err
	}
	next.Clusters, next.Levels = d.Clusters, d.Levels
	d = better(d, next)
	finest := len(d.Levels.After) - 1
	d.Levels.After[finest] = d.Cut
	d.Levels.Seconds[finest] += time.Since(started).Seconds()
	return d, nil
}

// overlay numbers the pairs of a value of a and one of b, which are below k.
// With too many parts to number the pairs it returns a.
func overlay(a, b []int32, k int) []int32 {
	if !canOverlay(k) {
		return a
	}
	both := make([]int32, len(a))
	for v := range both {
		both[v] = a[v]*int32(k) + b[v]
	}
	return both
}

func canOverlay(k int) bool { return int64(k)*int64(k) <= math.MaxInt32 }
