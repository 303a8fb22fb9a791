// Package dls improves a partition by local search, after Zheng et al., "Towards a distributed
// local-search approach for partitioning large-scale social networks". Every search here has the
// paper's shape: a gain map over the shards proposes moves, and a move reduce that knows the parts'
// weights commits them.
package dls

import (
	"slices"

	"kerf/internal/graph"
	"kerf/jobs/internal/tally"
	"kerf/mr"
)

// A Refinement is a partition that searches change in place, and what it must keep to.
type Refinement struct {
	Graph graph.Graph
	Parts graph.Labels
	// Limits has one for each of the graph's constraints.
	Limits []graph.Limits
	// Pinned, if set, is not 0 for each vertex that must stay where it is.
	Pinned graph.Labels
	// Migration, if set, bounds the moves. Only a repair of the balance may overspend.
	Migration *Migration
	// Volume makes Anneal lower the communication volume instead of the cut.
	Volume bool
	// NoJumps lets a vertex with edges go only to a part that it touches, even if the limits then fail.
	NoJumps bool
	// Prices are the Lagrange multipliers of the limits: what a unit of weight in each part is worth
	// in cut. Anneal keeps them up to date, and a finer level may start from a coarser one's.
	Prices []float64
}

// A Migration keeps a partition near an earlier one.
type Migration struct {
	// A vertex that is not in its Previous part spends its Costs: the number of the user's vertices
	// in it that had a part before.
	Previous, Costs graph.Labels
	// Budget is the most that all may spend.
	Budget int
}

// Balance says how well a partition keeps its limits.
type Balance struct {
	// Excess is the weight over the upper limits. Deficit is that under the lower ones, and 1 more
	// for each empty part.
	Excess, Deficit int64
	// Spent is the cost of the vertices that are not in their previous parts.
	Spent int64
}

// level is what every task of a search reads.
type level struct {
	Graph graph.Graph
	K     int
	// The parts as the search has them are the paper's cache: each worker holds them, and only
	// changes travel. They take a byte each where that keeps more of them in a core's cache.
	Wide   mr.Column[int32]
	Narrow mr.Column[uint8]

	Pinned, Previous, Costs graph.Labels
	NoJumps                 bool
	// Near is zero unless the search lowers the volume.
	Near neighbourhoods
}

// publish moves vertices to other parts. It keeps neither slice.
func (l level) publish(t *mr.Task, vertices, parts []int32) {
	if l.Narrow.ID != 0 {
		l.Narrow.Set(t, slices.Clone(vertices), convert[uint8](parts))
	} else {
		l.Wide.Set(t, slices.Clone(vertices), slices.Clone(parts))
	}
}

func convert[To, From uint8 | int32](values []From) []To {
	converted := make([]To, len(values))
	for i, value := range values {
		converted[i] = To(value)
	}
	return converted
}

// A search is the driver's side of a partition that is being improved. It works on a copy of the
// parts, so that those it began with can be measured against and gone back to.
type search struct {
	rt *mr.Runtime
	level
	partWeights
	start graph.Labels
}

// newSearch copies and weighs the parts. A negative part is taken for the last. The caller closes
// the search, even after an error.
func newSearch(rt *mr.Runtime, r *Refinement) (*search, error) {
	g, k := r.Graph, len(r.Limits[0].Upper)
	s := &search{rt: rt, level: level{Graph: g, K: k, Pinned: r.Pinned, NoJumps: r.NoJumps}, partWeights: newPartWeights(g, r.Limits), start: r.Parts}
	if r.Migration != nil {
		s.Previous, s.Costs = r.Migration.Previous, r.Migration.Costs
	}
	if k <= 1<<8 && g.Vertices > tally.CachedVertices {
		s.Narrow = mr.NewColumn[uint8](rt, g.Vertices)
	} else {
		s.Wide = mr.NewColumn[int32](rt, g.Vertices)
	}
	sums, err := openStage.Run(rt, g.VertexTasks(rt), copyParams{s.outline(), s.start})
	s.add(sums...)
	return s, err
}

func (s *search) close() {
	s.Wide.Drop(s.rt)
	s.Narrow.Drop(s.rt)
	s.dropNeighbourhoods()
}

func (s *search) dropNeighbourhoods() {
	s.Near.Present.Drop(s.rt)
	s.Near.Single.Drop(s.rt)
	s.Near = neighbourhoods{}
}

// outline is the level for a stage that reads no edges, which may then leave memory.
func (l level) outline() level {
	l.Graph.Shards = mr.Dataset[graph.Shard]{}
	return l
}

type copyParams struct {
	Level level
	Start graph.Labels
}

var openStage = mr.Register("dls/weigh-parts", func(t *mr.Task, p copyParams) (weightChange, error) {
	l, own := p.Level, mr.Buffer[ownColumns](t)
	sum := newWeightChange(l.K, len(l.Graph.Balanced()))
	l.Graph.EachRange(t, func(from, to int) {
		own.load(t, l, from, to)
		parts := slices.Clone(p.Start.Range(t, from, to))
		for row, part := range parts {
			if part < 0 {
				part, parts[row] = int32(l.K-1), int32(l.K-1)
			}
			for j, weights := range own.weights {
				sum.Loads[j*l.K+int(part)] += weights.At(int32(row))
			}
			sum.Counts[part]++
			if own.previous != nil && own.previous[row] != part {
				sum.Spent += int64(own.costs[row])
			}
		}
		if l.Narrow.ID != 0 {
			l.Narrow.Fill(t, from, convert[uint8](parts))
		} else {
			l.Wide.Fill(t, from, parts)
		}
	})
	return sum, nil
})

var keepStage = mr.Register("dls/keep-parts", func(t *mr.Task, p copyParams) (bool, error) {
	p.Level.Graph.EachRange(t, func(from, to int) {
		now := p.Level.Wide.Range(t, from, to)
		if now == nil {
			now = convert[int32](p.Level.Narrow.Range(t, from, to))
		}
		var vertices, parts []int32
		for row, before := range p.Start.Range(t, from, to) {
			if now[row] != before {
				vertices, parts = append(vertices, int32(from+row)), append(parts, now[row])
			}
		}
		p.Start.Set(t, vertices, parts)
	})
	return true, nil
})

// keep makes the search's parts those of the refinement.
func (s *search) keep() error {
	_, err := keepStage.Run(s.rt, s.Graph.VertexTasks(s.rt), copyParams{level{Graph: s.Graph.Outline(), Wide: s.Wide, Narrow: s.Narrow}, s.start})
	return err
}

// ownColumns are what only the owner of some vertices knows of them, by row.
type ownColumns struct {
	first                   int32
	weights                 []graph.Weights // by constraint
	pinned, previous, costs []int32         // nil if the search has none
}

func (o *ownColumns) load(t *mr.Task, l level, from, to int) {
	o.first, o.weights = int32(from), o.weights[:0]
	for _, c := range l.Graph.Balanced() {
		o.weights = append(o.weights, c.Weights.Range(t, from, to))
	}
	o.pinned, o.previous, o.costs = l.Pinned.Range(t, from, to), l.Previous.Range(t, from, to), l.Costs.Range(t, from, to)
}

// unpinned keeps, in place, the rows that may move.
func (o *ownColumns) unpinned(rows []int32) []int32 {
	if o.pinned == nil {
		return rows
	}
	return slices.DeleteFunc(rows, func(row int32) bool { return o.pinned[row] != 0 })
}

// Loads returns the parts' weights, by constraint and then by part.
func (r *Refinement) Loads(rt *mr.Runtime) ([]int64, error) {
	s, err := newSearch(rt, r)
	s.close()
	return s.Now.Loads, err
}

// Measure returns the figures of the parts as they are, in one pass over the edges.
func (r *Refinement) Measure(rt *mr.Runtime) (Refined, error) {
	s, err := newSearch(rt, r)
	defer s.close()
	if err != nil {
		return Refined{}, err
	}
	found, err := s.measure()
	return Refined{Cuts: Cuts{found.Crossing / 2, found.Crossing / 2}, Balance: s.balance(), Work: PassCost(s.Graph), Volume: found.Volume}, err
}
