// Package small has the searches that are sequential by nature, for graphs that fit in one task:
// the coarsest level, one part of a level, or the border between parts.
package small

// A Graph is a whole undirected graph as compressed sparse rows, with every weight written out.
type Graph struct {
	Offsets []int32
	Targets []int32
	Weights []int64
	Sizes   []int64 // the vertices' weights
	// Constraints, if there are any, are the weights that are balanced, which Sizes stands for.
	Constraints [][]int64
}

// Len returns the number of vertices.
func (g *Graph) Len() int { return len(g.Sizes) }

// Balanced returns the vertices' weights under each constraint.
func (g *Graph) Balanced() [][]int64 {
	if len(g.Constraints) > 0 {
		return g.Constraints
	}
	return [][]int64{g.Sizes}
}

// Row returns the neighbours of v and the weights of the edges to them.
func (g *Graph) Row(v int32) ([]int32, []int64) {
	from, to := g.Offsets[v], g.Offsets[v+1]
	return g.Targets[from:to], g.Weights[from:to]
}

// Total returns the weight of all vertices.
func (g *Graph) Total() (sum int64) {
	for _, size := range g.Sizes {
		sum += size
	}
	return sum
}

// Strengths returns each vertex's weighted degree.
func (g *Graph) Strengths() []int64 {
	strengths := make([]int64, g.Len())
	for v := range strengths {
		_, weights := g.Row(int32(v))
		for _, weight := range weights {
			strengths[v] += weight
		}
	}
	return strengths
}
