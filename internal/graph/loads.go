package graph

import "kerf/mr"

// Loads are what the parts of a partition hold.
type Loads struct {
	// Weights are by constraint and then by part. Sizes counts each part's vertices.
	Weights [][]int64
	Sizes   []int64
}

func newLoads(g Graph, k int) Loads {
	l := Loads{Sizes: make([]int64, k)}
	for range g.Balanced() {
		l.Weights = append(l.Weights, make([]int64, k))
	}
	return l
}

var loadsStage = mr.Register("graph/loads", func(t *mr.Task, p measureParams) (Loads, error) {
	l := newLoads(p.Graph, p.K)
	p.Graph.EachRange(t, func(from, to int) {
		parts := p.Parts.Range(t, from, to)
		for j, c := range p.Graph.Balanced() {
			weights := Weights(c.Weights.Range(t, from, to))
			for row, part := range parts {
				if part >= 0 {
					l.Weights[j][part] += weights.At(int32(row))
					l.Sizes[part] += 1 - differs(int32(j), 0)
				}
			}
		}
	})
	return l, nil
})

// Loads weighs k parts, without reading an edge. A vertex of a negative part is in none.
func (g Graph) Loads(rt *mr.Runtime, parts Labels, k int) (Loads, error) {
	g.Shards = mr.Dataset[Shard]{}
	shares, err := loadsStage.Run(rt, g.VertexTasks(rt), measureParams{g, parts, k})
	sum := newLoads(g, k)
	for _, share := range shares {
		for part, size := range share.Sizes {
			sum.Sizes[part] += size
			for j, weights := range share.Weights {
				sum.Weights[j][part] += weights[part]
			}
		}
	}
	return sum, err
}

// Under returns g balanced by one constraint alone.
func (g Graph) Under(c Constraint) Graph {
	g.Weights, g.TotalWeight, g.Constraints = c.Weights, c.Total, nil
	return g
}
