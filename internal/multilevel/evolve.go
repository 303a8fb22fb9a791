package multilevel

import (
	"slices"
	"time"
)

// A search says how many V-cycles a partition gets.
type search struct {
	// There are so many fresh starts. Each generation is half as large as the last, and at least width.
	starts, width, generations int
	// work is the most that all may take. cycleWork is a guess at a V-cycle's, until one has run.
	work, cycleWork int64
	// The search ends after so many generations in a row that each gain under leastGain of the cost.
	patience  int
	leastGain float64
}

// A population is partitions of the input, the best first.
type population struct {
	members []*solution
	work    int64
}

func (p *population) add(solved ...*solution) {
	for _, d := range solved {
		p.members, p.work = append(p.members, d), p.work+d.Work
	}
	slices.SortStableFunc(p.members, compare)
}

// hopeless is how many times the best cost a partition may have and still be improved itself.
const hopeless = 1.05

// evolve returns the best descendant of the partitions, and drops all others. A child is a V-cycle from
// one parent whose clusters the other keeps whole too, which lets it take the best of both.
func (c vCycle) evolve(all population, s search) (*solution, error) {
	for generation, idle := 1, 0; generation <= s.generations && idle < s.patience && !all.members[0].perfect(); generation++ {
		size := max(len(all.members)/2, s.width)
		if all.work+int64(size)*s.cycleWork > s.work {
			break
		}
		before, work := all.members[0].figures, all.work
		if err := c.breed(&all, size, generation); err != nil {
			return nil, err
		}
		s.cycleWork = (all.work - work) / int64(size)
		best := all.members[0]
		if idle++; size > s.width || before.violates() || best.violates() || float64(before.Cost-best.Cost) > s.leastGain*float64(before.Cost) {
			idle = 0
		}
	}
	for _, d := range all.members[1:] {
		d.drop(c.Runtime)
	}
	return all.members[0], nil
}

// breed replaces the population by so many children. A parent that is better than its child stays instead.
func (c vCycle) breed(all *population, size, generation int) error {
	started, old := time.Now(), all.members
	parents, restarts := make([]*solution, size), make([]restart, size)
	for i := range restarts {
		parent, mate := old[i%len(old)], old[len(old)-1-i%len(old)]
		if float64(parent.Cost) > hopeless*float64(old[0].Cost) {
			parent, mate = old[0], parent
		}
		parents[i], restarts[i] = parent, restart{parts: parent.parts, seed: c.problem.Seed.With(2).With(generation).With(i)}
		if mate != parent {
			restarts[i].apart = mate.parts
		}
	}
	children, err := c.from(restarts...)
	if err != nil {
		return err
	}
	all.members = nil
	for i, child := range children {
		if err := child.inherit(c.Runtime, c.problem.Graph, parents[i], time.Since(started)); err != nil {
			return err
		}
		all.add(child)
	}
	for _, d := range old {
		d.drop(c.Runtime)
	}
	return nil
}
