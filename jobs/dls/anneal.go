package dls

import (
	"cmp"
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

// A Schedule says how an annealing cools.
type Schedule struct {
	// Temperature is that at the start, from which it falls evenly.
	Temperature float64
	// Work is how many arcs the sweeps may read in all, within LeastSweeps and MostSweeps.
	Work                    int64
	LeastSweeps, MostSweeps int
	// Exact makes the limits hold at the end, if they can. Otherwise parts may pass them a little.
	Exact bool
	Seed  chance.Seed
}

// Cuts are the weight of the cut edges before and after a search.
type Cuts struct{ Before, After int64 }

// Refined says what a search did.
type Refined struct {
	Cuts
	Balance
	// Work is the arcs read.
	Work int64
	// Volume is the communication volume afterwards, if that is what was lowered.
	Volume int64
	// CutShare is the share of the edges' weight that was cut at the start. Skew is the most edge
	// weight that a vertex has for its own weight, over the mean.
	CutShare, Skew float64
}

const (
	subRounds   = 3 // to a sweep
	epochSweeps = 8 // between two updates of the active set
	// The shares of the way from which limits are strict, and from which the temperature is nearly 0.
	strictFrom = 0.85
	quenchFrom = 0.95
	// endTemperature is the share of the temperature that an even fall would leave at the end.
	endTemperature = 0.2
	// leeway is that of the commitRule until limits are strict.
	leeway = 0.15
)

type annealer struct {
	*search
	schedule Schedule
	rule     commitRule
	sweep    sweepParameters
	active   activeSet
	// affected has the neighbourhoods that moves of the active vertices can change.
	affected selection
	// work is the arcs read so far, and scanned what it was at the last look at every vertex.
	work, scanned int64
}

// Anneal improves a partition by simulated annealing. dLS never takes a losing move and so stops at
// the first local optimum; here vertices take them by chance, less and less often, and parts keep
// their balance by prices. In each sub-round a seeded third of the active vertices may move.
// If the result is no better than the start, the start stays.
func (r *Refinement) Anneal(rt *mr.Runtime, schedule Schedule) (Refined, error) {
	s, err := newSearch(rt, r)
	defer s.close()
	if err != nil {
		return Refined{}, err
	}
	a := &annealer{search: s, schedule: schedule}
	defer func() {
		a.active.Rows.Drop(rt)
		a.affected.Rows.Drop(rt)
	}()
	start, startHasEmpty := s.balance(), slices.Contains(s.Now.Counts, 0)
	before, err := a.open(r)
	if err == nil {
		err = a.cool()
	}
	if err == nil && schedule.Exact {
		err = a.finish()
	}
	if err != nil {
		return Refined{}, err
	}
	did, cut := Refined{Balance: s.balance(), Work: a.work + PassCost(s.Graph)}, before.Crossing/2
	did.CutShare = float64(before.Crossing) / float64(max(before.Weight, 1))
	did.Skew = float64(before.Densest) * float64(s.Graph.Balanced()[0].Total) / float64(max(before.Weight, 1))
	var worse bool
	if r.Volume {
		var after boundary
		after, err = s.measure()
		did.Cuts, did.Volume, worse = Cuts{cut, after.Crossing / 2}, after.Volume, after.Volume > before.Volume
	} else {
		var change int64
		change, err = s.cutChange()
		did.Cuts, worse = Cuts{cut, cut + change}, change > 0
	}
	if err != nil || worse && !startHasEmpty && start.Excess <= did.Excess && start.Deficit <= did.Deficit && start.Spent <= max(did.Spent, a.rule.Multipliers.Migration.Budget) {
		did.After, did.Volume, did.Balance = cut, before.Volume, start
		return did, err
	}
	return did, s.keep()
}

// open looks at every vertex and sets up the multipliers.
func (a *annealer) open(r *Refinement) (boundary, error) {
	if r.Volume {
		a.Near = neighbourhoods{mr.NewColumn[uint64](a.rt, a.Graph.Vertices), mr.NewColumn[uint64](a.rt, a.Graph.Vertices)}
		if err := a.updateNeighbourhoods(a.everyVertex()); err != nil {
			return boundary{}, err
		}
	}
	if len(r.Prices) != len(a.Upper) {
		r.Prices = make([]float64, len(a.Upper))
	}
	a.rule.Ranges = rangesOf(a.Graph, a.K)
	m := &a.rule.Multipliers
	*m = multipliers{Weights: a.partWeights, Bases: r.Prices, Stiffness: make([]float64, len(r.Prices))}
	if r.Migration != nil {
		m.Migration.Budget = int64(r.Migration.Budget)
	}
	a.setProgress(0)
	found, err := a.findActive(a.everyVertex())
	if r.Volume {
		m.calibrate(a.Graph, boundary{Crossing: found.Volume, Weight: a.Graph.Arcs, Densest: found.Densest})
	} else {
		m.calibrate(a.Graph, found)
	}
	return found, err
}

func (a *annealer) findActive(among selection) (boundary, error) {
	found, err := a.active.update(a.search, among, a.sweep)
	if err != nil || a.Near.Present.ID == 0 {
		return found, err
	}
	a.affected.Rows.Drop(a.rt)
	if a.affected = a.everyVertex(); a.active.sparse {
		a.affected, err = a.withNeighbours(a.active.selection, graph.Labels{})
	}
	return found, err
}

func (a *annealer) cool() error {
	o := a.schedule
	for sweep, progress := 1, 0.0; progress < 1; sweep++ {
		a.setProgress(progress)
		if sweep%epochSweeps == 0 || sweep == 2 && a.rule.Multipliers.rose() {
			if err := a.updateActiveSet(); err != nil {
				return err
			}
		}
		for number := range subRounds {
			if err := a.subRound(a.Graph.SubRound(o.Seed.With(sweep), number, subRounds)); err != nil {
				return err
			}
		}
		a.work += a.active.Arcs + subRounds*a.affected.Arcs + int64(subRounds*(len(a.Upper)*rowCost+subRoundCost))
		done := float64(sweep)
		progress = min(max(float64(a.work)/float64(o.Work+1), done/float64(o.MostSweeps)), done/float64(o.LeastSweeps))
	}
	return nil
}

// subRoundCost is what starting a map and a reduce costs, in arcs.
const subRoundCost = 1000

// setProgress sets the temperature and the multipliers for a share of the way through the cooling.
func (a *annealer) setProgress(progress float64) {
	a.sweep.Temperature = float32(a.schedule.Temperature * (1 - float64((1-endTemperature)*progress)))
	if progress > min(quenchFrom, 1-1.5/float64(a.schedule.LeastSweeps)) {
		a.sweep.Temperature /= 8
	}
	a.rule.Leeway = leeway
	if a.schedule.Exact && progress >= strictFrom {
		a.rule.Leeway = 0
	}
	a.rule.Multipliers.tighten(progress)
	a.rule.Multipliers.quote(&a.sweep)
}

// subRound takes one round wherever a task has whole ranges, and else two.
func (a *annealer) subRound(sub chance.SubRound) error {
	a.rule.Rotation++
	p := proposeParams{Level: a.level, Active: a.active.selection, Sweep: a.sweep, SubRound: sub, Commit: a.rule}
	tasks := a.Graph.TasksFor(a.rt, a.active.Arcs/subRounds)
	if tasks > 1 && a.rule.Ranges < a.Graph.ShardCount() {
		p.Commit, p.Moves = commitRule{Ranges: a.rule.Ranges}, mr.NewDataset[moves](a.rt, a.rule.Ranges)
		defer p.Moves.Drop(a.rt)
	}
	changes, err := proposeStage.Run(a.rt, tasks, p)
	if err == nil && p.Moves.ID != 0 {
		changes, err = commitStage.Run(a.rt, a.rt.TasksFor(a.rule.Ranges, tasks/4), commitParams{level{Wide: a.Wide, Narrow: a.Narrow}, a.rule, p.Moves})
	}
	a.add(changes...)
	a.rule.Multipliers.Weights = a.partWeights
	a.rule.Multipliers.learn()
	a.rule.Multipliers.quote(&a.sweep)
	return cmp.Or(err, a.updateNeighbourhoods(a.affected))
}

// updateActiveSet finds the active vertices anew. A sparse set follows the boundary by itself, and
// needs a look at every vertex only now and then.
func (a *annealer) updateActiveSet() error {
	among := a.active.selection
	if !a.active.sparse || a.work-a.scanned > 4*PassCost(a.Graph) {
		among = a.everyVertex()
		a.scanned = a.work + among.Arcs
	}
	a.work += among.Arcs
	_, err := a.findActive(among)
	return err
}

// finish makes the limits hold, and lets dLS take the gains that only exchanges and cycles can.
func (a *annealer) finish() error {
	byVolume := a.Near.Present.ID != 0
	a.dropNeighbourhoods()
	if err := a.rebalance(a.active.selection); err != nil || a.Previous.ID != 0 || byVolume {
		return err
	}
	for number := range subRounds {
		p := gainParams{Level: a.level, Among: a.active.selection, LeastGain: 1, SubRound: a.Graph.SubRound(a.schedule.Seed, number, subRounds)}
		if _, err := a.step(p, selection{}); err != nil {
			return err
		}
	}
	return nil
}
