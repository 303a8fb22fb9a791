// Package graph holds what every job shares: a graph as shards of adjacency, and the users' ids.
package graph

import (
	"slices"
	"sort"

	"kerf/mr"
)

// A Graph names its data and holds none, so it can be a stage's parameter. Vertices are numbered
// from 0. An undirected edge is two arcs, one in the row of each end.
type Graph struct {
	Vertices int
	Arcs     int64
	// Bounds[i] to Bounds[i+1] are the vertices of shard i, the only batch of partition i of Shards.
	Bounds []int32
	Shards mr.Dataset[Shard]
	// Weights has each vertex's weight, or no values if each weighs 1. TotalWeight is their sum.
	Weights     mr.Column[int64]
	TotalWeight int64
	// Constraints, if there are any, are what parts are balanced by, and Weights stands for them all
	// where one number is needed.
	Constraints []Constraint
}

// ShardCount returns the number of shards, and so of a map's tasks.
func (g Graph) ShardCount() int { return len(g.Bounds) - 1 }

// Shard loads one shard.
func (g Graph) Shard(scope mr.Scope, index int) (*Shard, error) { return g.Shards.One(scope, index) }

// ShardOf returns the index of the shard that holds v.
func (g Graph) ShardOf(v int32) int {
	return sort.Search(g.ShardCount(), func(i int) bool { return g.Bounds[i+1] > v })
}

// VertexWeights returns the vertices' weights.
func (g Graph) VertexWeights(scope mr.Scope) Weights { return g.Weights.Values(scope) }

// Drop frees the graph's shards and weights.
func (g Graph) Drop(rt *mr.Runtime) {
	g.Shards.Drop(rt)
	g.Weights.Drop(rt)
	for _, c := range g.Constraints {
		c.Weights.Drop(rt)
	}
}

// Lend gives a task's inner runtime the whole graph.
func (g Graph) Lend(t *mr.Task, inner *mr.Runtime) (_ Graph, err error) {
	g.Weights, g.Constraints = g.Weights.Lend(t, inner), slices.Clone(g.Constraints)
	for i, c := range g.Constraints {
		g.Constraints[i].Weights = c.Weights.Lend(t, inner)
	}
	g.Shards, err = g.Shards.Lend(t, inner)
	return g, err
}

// Weights are the weights of vertices or arcs. An empty slice means that each weighs 1.
type Weights []int64

// At returns the weight at an index.
func (w Weights) At(index int32) int64 {
	if len(w) == 0 {
		return 1
	}
	return w[index]
}

// Sum adds up the weights that are written out.
func (w Weights) Sum() (sum int64) {
	for _, weight := range w {
		sum += weight
	}
	return sum
}

// A Shard is the adjacency of a range of vertices, as compressed sparse rows. In an ingested graph
// each row is sorted.
type Shard struct {
	First   int32
	Offsets []uint32 // one more than there are rows
	Targets []int32
	Weights []int64 // beside Targets, or empty if each arc weighs 1
}

// Rows returns the number of vertices in the shard.
func (s *Shard) Rows() int { return len(s.Offsets) - 1 }

// Span returns the shard's vertices, as a range of a column.
func (s *Shard) Span() (from, to int) { return int(s.First), int(s.First) + s.Rows() }

// Own returns the weights of the shard's own vertices, by row.
func (s *Shard) Own(scope mr.Scope, weights mr.Column[int64]) Weights {
	from, to := s.Span()
	return weights.Range(scope, from, to)
}

// AllRows lists the rows' numbers, in the room of buffer.
func (s *Shard) AllRows(buffer []int32) []int32 {
	rows := slices.Grow(buffer[:0], s.Rows())[:s.Rows()]
	for row := range rows {
		rows[row] = int32(row)
	}
	return rows
}

// Labels lists the label of each arc's target, in the room of buffer.
func (s *Shard) Labels(buffer, labels []int32) []int32 { return Lookup(buffer, labels, s.Targets) }

// Lookup lists values[i] for each index, in the room of buffer. In a loop that does nothing
// else the cache misses overlap, which is several times as fast on a large graph.
func Lookup[V uint8 | int32](buffer, values []V, indices []int32) []V {
	found := slices.Grow(buffer[:0], len(indices))[:len(indices)]
	for i, index := range indices {
		found[i] = values[index]
	}
	return found
}

// Degree returns the number of arcs in a row. Row i is vertex First+i.
func (s *Shard) Degree(row int) int { return int(s.Offsets[row+1] - s.Offsets[row]) }

// Strength returns the weight of a row's arcs.
func (s *Shard) Strength(row int) int64 {
	if _, weights := s.Row(row); len(weights) > 0 {
		return weights.Sum()
	}
	return int64(s.Degree(row))
}

// Row returns the targets and weights of a row's arcs.
func (s *Shard) Row(row int) ([]int32, Weights) {
	from, to := s.Offsets[row], s.Offsets[row+1]
	if len(s.Weights) == 0 {
		return s.Targets[from:to], nil
	}
	return s.Targets[from:to], s.Weights[from:to]
}
