package dls

import (
	"cmp"
	"slices"
)

// An effect is what a move does to the limits: how much of their violation it takes away, and how
// much it adds. The unit is the weight of a mean vertex.
type effect struct{ relief, harm float64 }

func (e effect) plus(other effect) effect {
	return effect{e.relief + other.relief, e.harm + other.harm}
}

// deficitWorth is what weight under a lower limit counts for beside weight over an upper one.
const deficitWorth = 0.25

// violation adds up what is outside the limits, in the unit of an effect. An empty part counts as 1.
func (w *partWeights) violation() (sum float64) {
	for i := range w.Upper {
		sum += float64(w.Scales[i/w.parts()] * (float64(max(0, -w.room(i))) + float64(deficitWorth*float64(max(0, -w.spare(i))))))
	}
	for _, count := range w.Now.Counts {
		sum += float64(1 - min(count, 1))
	}
	return sum
}

// effectOn returns that of a vertex entering a part, if sign is 1, or leaving it, if it is -1.
func (w *partWeights) effectOn(part int32, weights []int64, sign int64) (e effect) {
	for j, weight := range weights {
		i := j*w.parts() + int(part)
		over := float64(max(0, sign*weight-w.room(i)) - max(0, -w.room(i)))
		under := deficitWorth * float64(max(0, -sign*weight-w.spare(i))-max(0, -w.spare(i)))
		e.relief -= float64(w.Scales[j] * (min(over, 0) + min(under, 0)))
		e.harm += float64(w.Scales[j] * (max(over, 0) + max(under, 0)))
	}
	if sign > 0 && w.Now.Counts[part] == 0 {
		e.relief++
	}
	return e
}

func (w *partWeights) sizeOf(weights []int64) (size float64) {
	for j, weight := range weights {
		size += float64(w.Scales[j] * float64(weight))
	}
	return size
}

// A balancer decides which moves towards the limits happen.
type balancer struct {
	partWeights
	effort  effort
	noJumps bool
	// wanting has, by constraint, the part that most lacks weight, or else has most room.
	wanting []int32
}

func newBalancer(w partWeights, p rebalanceParams) *balancer {
	b := &balancer{partWeights: w, effort: p.Effort, noJumps: p.Level.NoJumps, wanting: make([]int32, len(w.Scales))}
	b.findWanting()
	return b
}

func (b *balancer) findWanting() {
	k := b.parts()
	for j := range b.wanting {
		best := 0
		for part := range k {
			i, other := j*k+part, j*k+best
			if cmp.Or(
				cmp.Compare(min(b.Now.Counts[best], 1), min(b.Now.Counts[part], 1)),
				cmp.Compare(min(b.spare(other), 0), min(b.spare(i), 0)),
				cmp.Compare(b.room(i), b.room(other)),
			) > 0 {
				best = part
			}
		}
		b.wanting[j] = int32(best)
	}
}

// neediest returns the one of the wanting parts that a vertex would do most good.
func (b *balancer) neediest(weights []int64) int32 { return b.bestOf(b.wanting, weights) }

func (b *balancer) bestOf(parts []int32, weights []int64) int32 {
	best, bestGood := parts[0], 0.0
	for i := 0; i < len(parts) && len(parts) > 1; i++ {
		if e := b.effectOn(parts[i], weights, 1); i == 0 || e.relief-e.harm > bestGood {
			best, bestGood = parts[i], e.relief-e.harm
		}
	}
	return best
}

func (b *balancer) accepts(e effect) bool {
	return e.relief > 0 && (e.harm == 0 || b.effort == lessHarm && e.harm < e.relief || b.effort == forced)
}

// mostMisses bounds the searches through all parts that find no place for a vertex.
const mostMisses = 1 << 10

// commit books up to most of the moves, the best first, and tells made of each and where it went.
// Those that spend the migration budget come after those that do not.
func (b *balancer) commit(m *moves, most int, made func(i int, to int32)) {
	order, constraints := m.indices(), len(b.Scales)
	relativeCost := make([]float32, len(m.Costs))
	for i := range relativeCost {
		weights := m.weightsOf(i, constraints)
		relieved := cmp.Or(b.effectOn(m.From[i], weights, -1).relief, b.sizeOf(weights), 1)
		relativeCost[i] = float32(float64(max(0, m.spends(i, m.To[i]))) / relieved)
	}
	slices.SortFunc(order, func(x, y int32) int {
		if len(relativeCost) > 0 && relativeCost[x] != relativeCost[y] {
			return cmp.Compare(relativeCost[x], relativeCost[y])
		}
		return m.byGain(x, y)
	})
	misses, entered := 0, map[int32]bool{}
	for _, move := range order {
		i, from, weights := int(move), m.From[move], m.weightsOf(int(move), constraints)
		leaving := b.effectOn(from, weights, -1)
		if most == 0 || misses == mostMisses {
			return
		}
		if b.Now.Counts[from] == 1 || b.effort == forced && (leaving.relief == 0 || entered[from]) {
			continue
		}
		to := b.target(from, m.To[i], leaving, weights, &misses)
		if to == anyPart {
			continue
		}
		b.Now.book(from, to, weights, m.spends(i, to))
		if most--; b.effort == forced {
			entered[to] = true
			b.findWanting()
		}
		made(i, to)
	}
}

// target returns the part that a vertex goes to: the one that it asked for, else one that wants
// weight, else the best of all. It returns anyPart if none will do.
func (b *balancer) target(from, asked int32, leaving effect, weights []int64, misses *int) int32 {
	does := func(to int32) bool {
		return to != from && b.accepts(leaving.plus(b.effectOn(to, weights, 1)))
	}
	switch {
	case asked != anyPart && b.effort != forced && does(asked):
		return asked
	case (leaving.relief == 0 || b.noJumps) && asked != anyPart || leaving.harm > 0 && b.effort == harmless:
		return anyPart // it was only worth moving to its neighbour
	case does(b.neediest(weights)):
		return b.neediest(weights)
	case leaving.relief == 0 && b.effectOn(b.neediest(weights), weights, 1).relief > 0:
		return anyPart
	}
	before := slices.Clone(b.wanting)
	if b.findWanting(); does(b.neediest(weights)) {
		return b.neediest(weights)
	}
	best, bestHarm := int32(anyPart), 0.0
	for part := int32(0); int(part) < b.parts() && leaving.relief > 0; part++ {
		if harm := b.effectOn(part, weights, 1).harm; does(part) && (best == anyPart || harm < bestHarm) {
			best, bestHarm = part, harm
		}
	}
	if best == anyPart && slices.Equal(before, b.wanting) {
		*misses++
	}
	return best
}
