package edgesearch

import (
	"context"
	"slices"
)

const (
	firstMigrationTemperature = oneCopy * 13 / 100
	lastMigrationTemperature  = oneCopy / 25
	// leastMovePrice is the migration penalty with the whole budget spent, and while edges return.
	leastMovePrice = oneCopy / 50
	// mostRepayments bounds the passes that bring the moves back within their budget.
	mostRepayments = 12
)

// annealWithinBudget is a whole schedule of annealing under a [Migration]. It adds no copy.
//
// Most of an annealer's moves neither gain nor lose, but the gains cannot be reached without them. So
// it may overdraw the budget, at a price that rises with the moves made. Afterwards each edge that
// can returns to its previous part at no loss, which undoes most moves. Any excess returns at a loss.
func (g *subgraph) annealWithinBudget(ctx context.Context, sweeps int) {
	start, copies := slices.Clone(g.parts), g.copies()
	ramp := max(2, g.limit/64)
	an := annealer{subgraph: g, top: g.limit, rampStart: g.limit - ramp, slope: oneCopy / 2 / ramp, overdrawing: true}
	for left := int64(sweeps - 1); left >= 0 && ctx.Err() == nil; left-- {
		an.temperature = lastMigrationTemperature + (firstMigrationTemperature-lastMigrationTemperature)*left/int64(sweeps)
		an.sweep()
	}
	an.temperature, an.slope, an.movePrice, an.overdrawing = 0, 0, leastMovePrice, false
	an.descend()
	for pass := 0; pass < mostRepayments && g.budget.Left < 0 && ctx.Err() == nil; pass++ {
		an.repay(pass)
		an.descend()
	}
	if g.budget.Left < 0 || g.copies() > copies {
		g.restore(start)
		an.descend()
	}
}

// priceMoves sets the migration penalty in proportion to the moves made.
func (an *annealer) priceMoves() {
	const unit, dearest = 1 << 10, 200
	made := an.budget.Total - an.budget.Left
	an.movePrice = leastMovePrice * min(dearest*unit, unit*(made+1)/(an.budget.Total+1)) / unit
}

func (an *annealer) affords(moves int64) bool {
	return moves <= max(0, an.budget.Left) || an.overdrawing
}

// descend returns the edges that gain nothing by being away, and spends the moves that this frees.
func (an *annealer) descend() {
	free := func(energy int64) bool { return energy <= 0 }
	an.returnEdges(free)
	an.sweep()
	an.returnEdges(free)
}

// repay returns a random few edges at a loss, and more in later passes. Each undoes a gain, and the
// other edges that moved for that gain can then follow at no cost. So a gain that took many moves is
// the likeliest to go.
func (an *annealer) repay(pass int) {
	made := an.budget.Total - an.budget.Left
	odds := (made/16 - an.budget.Left) << (pass / 2)
	an.returnEdges(func(energy int64) bool {
		return an.budget.Left < 0 && int64(an.random.Below(int(16*made))) < odds && (energy <= oneCopy || pass > mostRepayments*2/3)
	})
}

// returnEdges offers each moved edge its previous part, if that has room.
func (an *annealer) returnEdges(accept func(energy int64) bool) {
	for v := range an.vertices() {
		for at := an.offsets[v]; at < an.offsets[v+1]; at++ {
			from, to := an.parts[at], an.previous[at]
			if to != from && to != notInGroup && an.loads[to] < an.top && an.loads[from] > 1 && accept(an.edgeEnergy(v, at, to)) {
				an.move(v, at, to)
			}
		}
	}
}

// restore gives each arc the part that it has in parts.
func (g *subgraph) restore(parts []uint8) {
	for v := range g.vertices() {
		for at := g.offsets[v]; at < g.offsets[v+1]; at++ {
			if g.parts[at] != parts[at] {
				g.move(v, at, parts[at])
			}
		}
	}
}
