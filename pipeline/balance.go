package pipeline

import (
	"fmt"
	"slices"

	"kerf/internal/chance"
	"kerf/internal/fault"
	"kerf/internal/graph"
	"kerf/mr"
)

// What a part's weight is.
const (
	balanceVertices = "vertices"
	balanceEdges    = "edges"
	balanceWeight   = "weight"
)

// Balances lists the values of [PartitionOptions.Balance].
func Balances() []string { return []string{balanceVertices, balanceEdges, balanceWeight} }

func defaultBalance(o InputOptions) string {
	if o.VertexWeights != "" {
		return balanceWeight
	}
	return balanceVertices
}

// pose turns the graph and the options into an algorithm's problem, and refuses one that
// plainly has no answer.
func (run *partitionRun) pose(s *session, in *input) (problem, error) {
	set := run.settings
	if set.K > in.graph.Vertices {
		return problem{}, fault.BadInput("-k %d is more than the graph's %d vertices, and no part may be empty", set.K, in.graph.Vertices)
	}
	if err := weigh(s.rt, in, set.Balance); err != nil {
		return problem{}, err
	}
	p := problem{
		graph: in.graph, k: set.K, limit: in.graph.TotalWeight, imbalance: set.Imbalance,
		limited: run.algorithm.keepsLimit || run.Imbalance != nil,
		seed:    chance.Seed(set.Seed), preset: set.Preset, params: set.Params,
	}
	if p.limited {
		p.limit = partLimit(p.graph.TotalWeight, p.k, p.imbalance)
		p.lower = shareOf(max(0, oneLess(p.imbalance)), p.graph.TotalWeight/int64(p.k))
	}
	return p, p.checkHeaviest(s.rt, in)
}

// weigh gives the input's graph the vertex weights that are to be balanced.
func weigh(rt *mr.Runtime, in *input, balance string) (err error) {
	g := &in.graph
	weighted := g.Weights.ID != 0
	switch {
	case balance == balanceWeight && !weighted:
		return fault.BadInput("--balance weight needs --vertex-weights FILE, or a METIS file with vertex weights")
	case balance == balanceWeight && g.TotalWeight > 0:
		return nil
	case balance != balanceWeight && weighted:
		in.notes = append(in.notes, "the vertices have weights, which only --balance weight uses")
	}
	g.Weights.Drop(rt)
	g.Weights, g.TotalWeight, in.vertexWeightScale = mr.Column[int64]{}, int64(g.Vertices), 1
	if balance == balanceVertices {
		return nil
	}
	if balance == balanceWeight || g.Arcs == 0 {
		in.notes = append(in.notes, "every vertex weighs nothing, so the vertices were balanced by number")
		return nil
	}
	*g, err = graph.WeighByDegree(rt, *g)
	return err
}

// showWeight writes a vertex weight in the user's units.
func (in *input) showWeight(weight int64) string {
	return plainNumber(float64(weight) / in.vertexWeightScale)
}

// checkHeaviest refuses a problem with a vertex that fits no part.
func (p problem) checkHeaviest(rt *mr.Runtime, in *input) error {
	found, err := graph.FindHeaviest(rt, p.graph)
	if err != nil || found.Weight <= p.limit {
		return err
	}
	heaviest, total := found.Weight, p.graph.TotalWeight
	return fault.Unbalanced("vertex %q weighs %s, more than the %s that a part may hold; -k %d or less would have room for it, and so would --imbalance %s",
		in.vertexIDs.Name(rt, found.Vertex), in.showWeight(heaviest), in.showWeight(p.limit),
		mostPartsFor(heaviest, total, p.k, p.imbalance), plainNumber(imbalanceFor(heaviest, total, p.k)))
}

// checkParts refuses parts that are empty or over the limit. With weights the second is no fault of
// the algorithm: packing them may be impossible, and is hard to decide.
func (p problem) checkParts(rt *mr.Runtime, in *input, measures graph.Measures) error {
	if empty := slices.Index(measures.Sizes, 0); empty >= 0 {
		return fmt.Errorf("internal error: part %d is empty", empty)
	}
	largest := slices.Max(measures.Loads)
	if largest <= p.limit {
		return nil
	}
	if p.graph.Weights.ID == 0 {
		return fmt.Errorf("internal error: a part has %d vertices, over its limit of %d", largest, p.limit)
	}
	heaviest, err := graph.FindHeaviest(rt, p.graph)
	if err != nil {
		return err
	}
	// Under this limit the lightest part always has room for any vertex of an overfull one.
	total := p.graph.TotalWeight
	safe := max(fairShare(total, p.k)+heaviest.Weight-1, p.limit+1)
	return fault.Unbalanced("found no way to pack the vertices' weights into %d parts of at most %s: the best has a part of %s; --imbalance %s would do",
		p.k, in.showWeight(p.limit), in.showWeight(largest), plainNumber(imbalanceFor(min(safe, total), total, p.k)))
}
