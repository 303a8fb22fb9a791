package dls

import (
	"cmp"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

// A Partition is what a search changes in place: each vertex's part, and the most that each part may weigh.
//
// Deprecated: Use [Refinement], which leaves the parts with their owners.
type Partition struct {
	Parts  []int32
	Limits []int64
	Prices []float64
	Leash  *Leash
}

// A Leash keeps a partition near an earlier one: a vertex outside its part of Homes spends its Stakes.
//
// Deprecated: Use [Migration].
type Leash struct {
	Homes, Stakes []int32
	Budget        int
}

// Spent returns what a partition spends.
func (l *Leash) Spent(parts []int32) (spent int) {
	for v, stake := range l.Stakes {
		if parts[v] != l.Homes[v] {
			spent += int(stake)
		}
	}
	return spent
}

// refine runs a search on the partition's own arrays. update brings them up to date.
func (p *Partition) refine(rt *mr.Runtime, g graph.Graph, search func(r *Refinement, update func() error) error) error {
	r := &Refinement{Graph: g, Parts: mr.ColumnOf(rt, p.Parts), Limits: graph.UpperLimits(p.Limits), Prices: p.Prices}
	defer r.Parts.Drop(rt)
	if p.Leash != nil {
		r.Migration = &Migration{mr.ColumnOf(rt, p.Leash.Homes), mr.ColumnOf(rt, p.Leash.Stakes), p.Leash.Budget}
		defer r.Migration.Previous.Drop(rt)
		defer r.Migration.Costs.Drop(rt)
	}
	update := func() error {
		_, err := r.Parts.Read(rt)
		p.Prices = r.Prices
		return err
	}
	return cmp.Or(search(r, update), update())
}

// Cooling is the schedule of an annealing, whose temperature starts at Heat.
//
// Deprecated: Use [Schedule].
type Cooling struct {
	Heat                    float64
	Work                    int64
	LeastSweeps, MostSweeps int
}

// AnnealOptions steer [Anneal].
//
// Deprecated: Use [Schedule].
type AnnealOptions struct {
	Cooling
	Exact bool
	Seed  chance.Seed
}

// Annealed says what [Anneal] did.
//
// Deprecated: Use [Refined].
type Annealed struct {
	Cuts
	Excess, Work int64
}

// Anneal improves a partition by simulated annealing.
//
// Deprecated: Use [Refinement.Anneal].
func Anneal(rt *mr.Runtime, g graph.Graph, p *Partition, o AnnealOptions) (Annealed, error) {
	var did Refined
	err := p.refine(rt, g, func(r *Refinement, _ func() error) (err error) {
		did, err = r.Anneal(rt, Schedule{o.Heat, o.Work, o.LeastSweeps, o.MostSweeps, o.Exact, o.Seed})
		return err
	})
	return Annealed{did.Cuts, did.Excess, did.Work}, err
}

// Rebalance makes every part keep its limit and hold a vertex, as far as it can.
//
// Deprecated: Use [Refinement.Rebalance].
func Rebalance(rt *mr.Runtime, g graph.Graph, p *Partition) error {
	return p.refine(rt, g, func(r *Refinement, _ func() error) error {
		_, err := r.Rebalance(rt)
		return err
	})
}

// Place gives a part to each vertex whose part is negative.
//
// Deprecated: Use [Refinement.Place].
func Place(rt *mr.Runtime, g graph.Graph, p *Partition) error {
	const mostWaves = 64
	return p.refine(rt, g, func(r *Refinement, _ func() error) error { return r.Place(rt, mostWaves) })
}

// Search is dLS as published.
//
// Deprecated: Use [Refinement.Search].
func Search(rt *mr.Runtime, g graph.Graph, p *Partition, options SearchOptions) error {
	return p.refine(rt, g, func(r *Refinement, update func() error) error {
		var updateErr error
		if onRound := options.OnRound; onRound != nil {
			options.OnRound = func(change int64) {
				updateErr = cmp.Or(updateErr, update())
				onRound(change)
			}
		}
		err := r.Search(rt, options)
		return cmp.Or(err, updateErr)
	})
}
