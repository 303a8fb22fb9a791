package dls

import (
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

// Cooling is the schedule of an annealing.
type Cooling struct {
	// Heat is the temperature at the start, from which it falls evenly.
	Heat float64
	// Work is how many arcs the sweeps may read in all, within LeastSweeps and MostSweeps.
	Work                    int64
	LeastSweeps, MostSweeps int
}

// AnnealOptions steer one annealing.
type AnnealOptions struct {
	Cooling
	// Exact makes the limits hold at the end, if they can. Otherwise parts may pass them a little.
	Exact bool
	Seed  chance.Seed
}

// Cuts are the weight of the cut edges before and after a search.
type Cuts struct{ Before, After int64 }

// Annealed says what an annealing did.
type Annealed struct {
	Cuts
	// Excess is the weight left over the limits, and Work the arcs read.
	Excess, Work int64
}

const (
	turns       = 3 // to a sweep
	epochSweeps = 8 // between two surveys
	// The shares of the way from which limits are strict, and from which the heat is nearly off.
	strictFrom = 0.85
	quenchFrom = 0.95
	// endHeat is the share of the heat that an even fall would leave at the end.
	endHeat = 0.2
	// leeway is the share of its limit by which a move may overfill a part until limits are strict.
	leeway = 0.15
)

type annealer struct {
	*search
	options         AnnealOptions
	multipliers     *multipliers
	sweepParameters sweepParameters
	activeSet       activeSet
	// work is the arcs read so far, and surveyed what it was at the last look at every vertex.
	work, surveyed int64
}

// Anneal improves a partition by simulated annealing. dLS never takes a losing move and so stops at
// the first local optimum; here vertices take them by chance, less and less often, and parts keep
// their balance by prices. In each turn a seeded third of the loose vertices may move.
// If the result is no better than the start, the start stays.
func Anneal(rt *mr.Runtime, g graph.Graph, p *Partition, options AnnealOptions) (Annealed, error) {
	a := &annealer{search: newSearch(rt, g, p), options: options}
	defer a.close()
	defer func() { a.activeSet.List.Drop(rt) }()
	if len(p.Prices) != a.K {
		p.Prices = make([]float64, a.K)
	}
	start, startLoads := slices.Clone(p.Parts), a.clone()
	before, err := a.open(p)
	if err == nil {
		err = a.cool()
	}
	if err == nil && options.Exact {
		err = a.finish()
	}
	if err != nil {
		return Annealed{}, err
	}
	change, err := a.cutChange(start)
	did := Annealed{Cuts{before, before + change}, a.excess(), a.work + PassCost(g)}
	if change > 0 && !slices.Contains(startLoads.Counts, 0) && startLoads.excess() <= a.excess() {
		copy(p.Parts, start)
		did.After, did.Excess = before, startLoads.excess()
	}
	return did, err
}

// open surveys the graph and sets up the multipliers. It returns the cut.
func (a *annealer) open(p *Partition) (int64, error) {
	a.multipliers = newMultipliers(a.search, p)
	a.setProgress(0)
	found, err := a.boundary(a.everyVertex(), a.sweepParameters)
	if err != nil {
		return 0, err
	}
	a.multipliers.calibrate(a.Graph, found)
	return found.Crossing / 2, a.aim(&a.activeSet, found)
}

func (a *annealer) cool() error {
	o := a.options
	for sweep, progress := 1, 0.0; progress < 1; sweep++ {
		a.setProgress(progress)
		if sweep%epochSweeps == 0 || sweep == 2 && a.multipliers.rose() {
			if err := a.updateActiveSet(); err != nil {
				return err
			}
		}
		if err := a.sweep(o.Seed.With(sweep)); err != nil {
			return err
		}
		done := float64(sweep)
		progress = min(max(float64(a.work)/float64(o.Work+1), done/float64(o.MostSweeps)), done/float64(o.LeastSweeps))
	}
	return nil
}

// setProgress sets the heat and the multipliers for a share of the way through the cooling.
func (a *annealer) setProgress(progress float64) {
	a.sweepParameters.Heat = float32(a.options.Heat * (1 - float64((1-endHeat)*progress)))
	if progress > min(quenchFrom, 1-1.5/float64(a.options.LeastSweeps)) {
		a.sweepParameters.Heat /= 8
	}
	a.multipliers.Leeway = leeway
	if a.options.Exact && progress >= strictFrom {
		a.multipliers.Leeway = 0
	}
	a.multipliers.tighten(progress)
	a.multipliers.quote(&a.sweepParameters)
}

func (a *annealer) sweep(seed chance.Seed) error {
	for turn := range turns {
		proposals := mr.NewDataset[moves](a.rt, 1)
		propose := proposeParams{a.level, a.activeSet.selection, a.sweepParameters, a.Graph.Turn(seed, turn, turns), proposals}
		_, err := proposeStage.Run(a.rt, a.Graph.TasksFor(a.activeSet.Arcs/turns), propose)
		var done []settled
		if err == nil {
			done, err = commitStage.Run(a.rt, 1, commitParams{a.level, *a.multipliers, proposals})
		}
		proposals.Drop(a.rt)
		if err != nil {
			return err
		}
		a.apply(done[0])
		a.multipliers.learn(a.spent)
		a.multipliers.quote(&a.sweepParameters)
	}
	a.work += a.activeSet.Arcs + int64(turns*(a.K*rowCost+turnCost))
	return nil
}

// turnCost is what starting a map and a reduce costs, in arcs.
const turnCost = 1000

// updateActiveSet finds the loose vertices anew. A thin activeSet follows the borders by itself, and needs a
// look at every vertex only now and then.
func (a *annealer) updateActiveSet() error {
	among := a.activeSet.selection
	if !a.activeSet.thin || a.work-a.surveyed > 4*PassCost(a.Graph) {
		among = a.everyVertex()
		a.surveyed = a.work + among.Arcs
	}
	a.work += among.Arcs
	found, err := a.boundary(among, a.sweepParameters)
	if err != nil {
		return err
	}
	return a.aim(&a.activeSet, found)
}

// finish makes the limits hold, and lets dLS take the gains that only exchanges and cycles can.
func (a *annealer) finish() error {
	if err := a.rebalance(a.activeSet.selection); err != nil || a.leash.parts != nil {
		return err
	}
	for turn := range turns {
		p := gainParams{Level: a.level, Among: a.activeSet.selection, LeastGain: 1, Turn: a.Graph.Turn(a.options.Seed, turn, turns)}
		if _, err := a.step(p); err != nil {
			return err
		}
	}
	return nil
}
