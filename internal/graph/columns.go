package graph

import (
	"slices"

	"kerf/mr"
)

// Labels are a number for each vertex, such as its part.
type Labels = mr.Column[int32]

// Outline returns g without its data, for a stage that only needs to know who owns which vertices.
func (g Graph) Outline() Graph { return Graph{Vertices: g.Vertices, Bounds: g.Bounds} }

// EachRange visits the vertices of each of a task's shards, without loading the shards. Reading
// columns by these ranges lets a worker keep one copy of each, however shards are grouped.
func (g Graph) EachRange(t *mr.Task, visit func(from, to int)) {
	for i, end := t.Share(g.ShardCount()); i < end; i++ {
		visit(int(g.Bounds[i]), int(g.Bounds[i+1]))
	}
}

// VertexTasks returns how many tasks should share a map that reads no edges.
func (g Graph) VertexTasks(rt *mr.Runtime) int { return g.TasksFor(rt, int64(g.Vertices)/4) }

type mapParams struct {
	Graph     Graph
	A, B, Out Labels
	Table     []int32
	Scale     int32
}

var mapStage = mr.Register("graph/map-labels", func(t *mr.Task, p mapParams) (bool, error) {
	p.Graph.EachRange(t, func(from, to int) {
		out := slices.Clone(p.A.Range(t, from, to))
		for i := 0; i < len(out) && p.Table != nil; i++ {
			out[i] = p.Table[min(int(out[i])+1, len(p.Table)-1)]
		}
		for i, b := range p.B.Range(t, from, to) {
			switch {
			case p.Scale > 0:
				out[i] = out[i]*p.Scale + b
			case b >= 0:
				out[i] = b
			}
		}
		p.Out.Fill(t, from, out)
	})
	return true, nil
})

func (g Graph) mapLabels(rt *mr.Runtime, p mapParams) (Labels, error) {
	p.Graph, p.Out = g.Outline(), mr.NewColumn[int32](rt, g.Vertices)
	_, err := mapStage.Run(rt, g.VertexTasks(rt), p)
	return p.Out, err
}

// Copy returns a new column with the same labels.
func (g Graph) Copy(rt *mr.Runtime, labels Labels) (Labels, error) {
	return g.mapLabels(rt, mapParams{A: labels})
}

// Relabel returns a new column with table[label+1] for each label, which may be -1. The last entry
// stands for all higher labels too.
func (g Graph) Relabel(rt *mr.Runtime, labels Labels, table []int32) (Labels, error) {
	return g.mapLabels(rt, mapParams{A: labels, Table: table})
}

// Overlay returns a new column that numbers the pairs of a label of a and one of b, which is below count.
func (g Graph) Overlay(rt *mr.Runtime, a, b Labels, count int) (Labels, error) {
	return g.mapLabels(rt, mapParams{A: a, B: b, Scale: int32(count)})
}

// Override returns a new column with the labels of b where they are not negative, and else those of a.
func (g Graph) Override(rt *mr.Runtime, a, b Labels) (Labels, error) {
	return g.mapLabels(rt, mapParams{A: a, B: b})
}

var overlapStage = mr.Register("graph/overlap", func(t *mr.Task, p mapParams) (map[[2]int32]int64, error) {
	counts := map[[2]int32]int64{}
	p.Graph.EachRange(t, func(from, to int) {
		b := p.B.Range(t, from, to)
		for i, a := range p.A.Range(t, from, to) {
			if a >= 0 && b[i] >= 0 {
				counts[[2]int32{a, b[i]}]++
			}
		}
	})
	return counts, nil
})

// Overlap counts the vertices that have each pair of a label of a and one of b, neither negative.
func (g Graph) Overlap(rt *mr.Runtime, a, b Labels) (map[[2]int32]int64, error) {
	shares, err := overlapStage.Run(rt, g.VertexTasks(rt), mapParams{Graph: g.Outline(), A: a, B: b})
	counts := map[[2]int32]int64{}
	for _, share := range shares {
		for pair, count := range share {
			counts[pair] += count
		}
	}
	return counts, err
}

type combineParams struct {
	Graph Graph
	Out   mr.Column[int64]
}

// combinedUnit is the mean of combined weights, which is large enough that rounding hardly matters.
const combinedUnit = 16

var combineStage = mr.Register("graph/combine-weights", func(t *mr.Task, p combineParams) (total int64, _ error) {
	g := p.Graph
	g.EachRange(t, func(from, to int) {
		combined := make([]int64, to-from)
		for _, c := range g.Constraints {
			weights := Weights(c.Weights.Range(t, from, to))
			scale := combinedUnit * float64(g.Vertices) / float64(len(g.Constraints)) / float64(max(c.Total, 1))
			for i := range combined {
				combined[i] += int64(float64(float64(weights.At(int32(i)))*scale) + 0.5)
			}
		}
		total += Weights(combined).Sum()
		p.Out.Fill(t, from, combined)
	})
	return total, nil
})

// Constrained returns g balanced by several constraints. Its Weights are a new column, which the
// caller drops: the mean of the constraints' weights, each as a share of its total.
func (g Graph) Constrained(rt *mr.Runtime, constraints []Constraint) (Graph, error) {
	p := combineParams{g.Outline(), mr.NewColumn[int64](rt, g.Vertices)}
	p.Graph.Constraints = constraints
	totals, err := combineStage.Run(rt, g.VertexTasks(rt), p)
	g.Constraints, g.Weights, g.TotalWeight = constraints, p.Out, Weights(totals).Sum()
	return g, err
}
