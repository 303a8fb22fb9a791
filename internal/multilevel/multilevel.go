package multilevel

import (
	"math"
	"slices"
	"time"

	"kerf/internal/chance"
)

// Partition is the main job. A V-cycle coarsens by MSP and, on the way back, halves the parts that
// have grown large enough and refines by dLS. Another may start from the graph's dense core, or from
// stepwise RatioCut. While the preset's work lasts, further cycles improve the best partition.
func Partition(s *Run, p Problem) (Answer, error) {
	if p.K == 1 {
		return Answer{Parts: make([]int32, p.Graph.Vertices)}, nil
	}
	r := presetFor(p.Preset, p.Graph)
	defer s.Runtime.Reserve(solutionBytes * int64(p.Graph.Vertices))()
	first, again := s.vCycle(p, r.first), s.vCycle(p, r.again)
	best, err := first.fresh(p.Seed.With(0))
	if err != nil {
		return Answer{}, err
	}
	freshWork := best.Work
	rival, err := first.fromCore(r.core, best)
	for round, last := 1, int64(0); err == nil; round++ {
		var apart []int32
		if rival != nil {
			// Clusters that both partitions keep whole let a V-cycle take the best of each.
			if winner := better(best, rival); winner == rival {
				best, rival = rival, best
			}
			apart = rival.Parts
		}
		if round > r.mostCycles || best.Work+last > r.work || best.perfect() {
			return first.alongChains(best)
		}
		before := best.Work
		best, err = again.improve(best, apart, p.Seed.With(2*round))
		last, rival = best.Work-before, nil
		if err == nil && round%r.freshEvery == 0 && best.Work+freshWork+last <= r.work {
			rival, err = first.fresh(p.Seed.With(2*round + 1))
		}
	}
	return Answer{}, err
}

// solutionBytes is what the best partition, its rival and a V-cycle's own arrays take for each vertex.
const solutionBytes = 16

// fresh makes a partition from nothing.
func (c vCycle) fresh(seed chance.Seed) (*solution, error) {
	return c.run(level{graph: c.Problem.Graph, seed: seed, spans: []int32{int32(c.Problem.K)}})
}

// from returns the level of the input that starts from a finished partition.
func (c vCycle) from(parts []int32, seed chance.Seed) level {
	return level{graph: c.Problem.Graph, seed: seed, parts: parts, groups: parts, spans: slices.Repeat([]int32{1}, c.Problem.K)}
}

// improve runs a V-cycle whose clusters stay inside the parts of d, and those of apart if it is set.
// It returns d, changed if the V-cycle did better.
func (c vCycle) improve(d *solution, apart []int32, seed chance.Seed) (*solution, error) {
	started, f := time.Now(), c.from(d.Parts, seed)
	if apart != nil {
		f.groups = overlay(d.Parts, apart, c.Problem.K)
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
