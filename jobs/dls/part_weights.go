package dls

import (
	"slices"

	"kerf/internal/graph"
)

// A weightChange is what some moves add to the parts. Loads are by constraint, then by part.
type weightChange struct {
	Loads  []int64
	Counts []int64 // of vertices, since they may weigh nothing
	Spent  int64
}

func newWeightChange(k, constraints int) weightChange {
	sums := make([]int64, k*(constraints+1))
	return weightChange{Loads: sums[k:], Counts: sums[:k:k]}
}

// book notes a move of a vertex with these weights.
func (c *weightChange) book(from, to int32, weights []int64, spends int32) {
	for j, weight := range weights {
		c.Loads[j*len(c.Counts)+int(from)] -= weight
		c.Loads[j*len(c.Counts)+int(to)] += weight
	}
	c.Counts[from]--
	c.Counts[to]++
	c.Spent += int64(spends)
}

// add takes in what tasks did. One that moved nothing may return the zero change.
func (c *weightChange) add(changes ...weightChange) {
	for _, change := range changes {
		for i, load := range change.Loads {
			c.Loads[i] += load
		}
		for part, count := range change.Counts {
			c.Counts[part] += count
		}
		c.Spent += change.Spent
	}
}

// partWeights are the parts' loads, and their limits in the same order.
type partWeights struct {
	Now          weightChange
	Lower, Upper []int64
	// Scales make the constraints' weights comparable: each is the mean weight of a vertex, inverted.
	Scales []float64
}

func newPartWeights(g graph.Graph, limits []graph.Limits) partWeights {
	w := partWeights{Now: newWeightChange(len(limits[0].Upper), len(limits))}
	for j, c := range g.Balanced() {
		w.Lower, w.Upper = append(w.Lower, limits[j].Lower...), append(w.Upper, limits[j].Upper...)
		w.Scales = append(w.Scales, float64(g.Vertices)/float64(max(c.Total, 1)))
	}
	return w
}

func (w *partWeights) add(changes ...weightChange) { w.Now.add(changes...) }

func (w *partWeights) parts() int { return len(w.Now.Counts) }

// room and spare are how much a load may grow and shrink.
func (w *partWeights) room(i int) int64  { return w.Upper[i] - w.Now.Loads[i] }
func (w *partWeights) spare(i int) int64 { return w.Now.Loads[i] - w.Lower[i] }

// allows reports whether adding so much to a load takes it no further outside its limits.
func (w *partWeights) allows(i int, added int64) bool {
	return added <= max(0, w.room(i)) && -added <= max(0, w.spare(i))
}

func (w *partWeights) balance() Balance {
	b := Balance{Spent: w.Now.Spent}
	for i := range w.Now.Loads {
		b.Excess, b.Deficit = b.Excess+max(0, -w.room(i)), b.Deficit+max(0, -w.spare(i))
	}
	for _, count := range w.Now.Counts {
		b.Deficit += 1 - min(count, 1)
	}
	return b
}

func (w partWeights) clone() partWeights {
	w.Now.Loads, w.Now.Counts = slices.Clone(w.Now.Loads), slices.Clone(w.Now.Counts)
	return w
}
