package dls

import (
	"math"
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

// AnnealOptions steer one cooling.
type AnnealOptions struct {
	// Heat is the temperature at the start, which falls evenly to nothing.
	Heat      float64
	Allowance float64
	// Work is how many arcs the sweeps may read in all, within LeastSweeps and MostSweeps.
	Work                    int64
	LeastSweeps, MostSweeps int
	// Exact makes the limits hold at the end, if they can. Otherwise parts may pass them a little.
	Exact bool
	Seed  chance.Seed
}

// Cuts are the weight of the cut edges before and after a search.
type Cuts struct{ Before, After int64 }

var (
	turns       = 4
	epochSweeps = 6
	strictFrom  = 0.85
	softShare   = 0.3
	softLeast   = 4.0
	endHeat     = 0.2
	stiffen     = 4.0
	squeezed    = 0.6
	allowPow    = 1.0
	feedback    = 1.0
	keepBest    = 1
)

type annealer struct {
	*search
	options AnnealOptions
	market  market
	climate climate
	focus   focus
	// work is the arcs read so far, and surveyed what it was at the last look at every vertex.
	work, surveyed int64
}

// Anneal improves a partition by simulated annealing. dLS never takes a losing move and so stops at
// the first local optimum; here vertices take them by chance, less and less often, and parts keep
// their balance by prices. In each turn a seeded quarter of the loose vertices may move.
// If the result is no better than the start, the start stays.
func Anneal(rt *mr.Runtime, g graph.Graph, p *Partition, options AnnealOptions) (Cuts, error) {
	a := &annealer{search: newSearch(rt, g, p), options: options}
	defer a.close()
	defer func() { a.focus.List.Drop(rt) }()
	if len(p.Prices) != a.K {
		p.Prices = make([]float64, a.K)
	}
	a.market = market{Ledger: ledger{a.Loads, slices.Clone(a.Limits), a.Counts}, Bases: p.Prices, Stiffness: make([]float64, a.K)}
	start, startLoads := slices.Clone(p.Parts), a.clone()
	before, err := a.cool()
	if err == nil && options.Exact {
		err = a.finish()
	}
	if err != nil {
		return Cuts{}, err
	}
	change, err := a.cutChange(start)
	cuts := Cuts{before, before + change}
	if keepBest > 0 && change > 0 && !slices.Contains(startLoads.Counts, 0) && startLoads.excess() <= a.excess() {
		copy(p.Parts, start)
		cuts.After = before
	}
	return cuts, err
}

// cool runs the sweeps, and returns the cut that it began with.
func (a *annealer) cool() (before int64, err error) {
	a.climate.Unit = float32(a.meanWeight())
	a.setSeason(0)
	found, err := a.survey(a.everyVertex(), a.climate)
	if err == nil {
		err = a.narrow(&a.focus, found)
	}
	progress := 0.0
	for sweep := 1; progress < 1 && err == nil; sweep++ {
		if err = a.sweep(a.options.Seed.With(sweep)); err != nil {
			break
		}
		done := float64(sweep)
		progress = min(max(float64(a.work)/float64(a.options.Work+1), done/float64(a.options.MostSweeps)), done/float64(a.options.LeastSweeps))
		a.setSeason(progress)
		if sweep%epochSweeps == 0 && progress < 1 {
			err = a.refocus()
		}
	}
	return found.Crossing / 2, err
}

func (a *annealer) meanWeight() float64 {
	var sum int64
	for i := range a.Graph.ShardCount() {
		shard, _ := a.Graph.Shard(a.rt, i)
		for row := range shard.Rows() {
			sum += shard.Strength(row)
		}
	}
	return float64(max(sum, 1)) / float64(max(a.Graph.Arcs, 1))
}

// setSeason sets the heat and the market for a share of the way through the cooling.
func (a *annealer) setSeason(progress float64) {
	a.climate.Heat = float32(a.options.Heat * (1 - float64((1-endHeat)*progress)))
	if progress > 0.95 {
		a.climate.Heat /= 8
	}
	a.market.Strict = a.options.Exact && progress >= strictFrom
	meanSize := float64(max(a.Graph.TotalWeight, 1)) / float64(a.Graph.Vertices)
	for part, limit := range a.Limits {
		a.market.Ledger.Limits[part] = limit + int64(a.options.Allowance*float64(limit)*math.Pow(max(0, 1-progress/squeezed), allowPow))
		// An overload of give costs each vertex of mean weight about one edge.
		give := max(softShare*float64(limit), softLeast*meanSize) / (1 + float64(stiffen*progress))
		a.market.Stiffness[part] = (float64(a.climate.Unit)/meanSize + feedback*a.market.Bases[part]) / give
	}
	a.market.quote(&a.climate)
}

func (a *annealer) sweep(seed chance.Seed) error {
	for turn := range turns {
		proposals := mr.NewDataset[moves](a.rt, 1)
		var done []settled
		_, err := stirStage.Run(a.rt, a.Graph.TasksFor(a.focus.Arcs/int64(turns)), stirParams{a.level, a.focus.selection, a.climate, seed, turn, turns, proposals})
		if err == nil {
			done, err = tradeStage.Run(a.rt, 1, tradeParams{a.level, a.market, proposals})
		}
		proposals.Drop(a.rt)
		if err != nil {
			return err
		}
		a.apply(done[0])
		a.market.learn()
		a.market.quote(&a.climate)
	}
	a.work += a.focus.Arcs + int64(turns*a.K*rowCost)
	return nil
}

// refocus finds the loose vertices anew. A thin focus follows the borders by itself, and needs a
// look at every vertex only now and then.
func (a *annealer) refocus() error {
	among := a.focus.selection
	if !a.focus.thin || a.work-a.surveyed > 4*a.passCost() {
		among = selection{Arcs: a.passCost()}
		a.surveyed = a.work + among.Arcs
	}
	a.work += among.Arcs
	found, err := a.survey(among, a.climate)
	if err != nil {
		return err
	}
	return a.narrow(&a.focus, found)
}

var settleSweeps = 2

// finish makes the limits hold, and lets dLS take what gains are left.
func (a *annealer) finish() error {
	if err := a.rebalance(a.focus.selection); err != nil {
		return err
	}
	for turn := range settleSweeps * turns {
		p := gainParams{Level: a.level, Among: a.focus.selection, LeastGain: 1, Seed: a.options.Seed.With(-1 - turn/turns), Turn: turn % turns, Turns: turns}
		if _, err := a.step(p); err != nil {
			return err
		}
	}
	return nil
}
