// Package ranked holds a whole graph in one task, with its vertices ranked by degree, for the growers.
package ranked

import (
	"kerf/internal/graph"
	"kerf/mr"
)

// A Graph is an adjacency without weights, with its vertices ranked by falling degree and then by id.
type Graph struct {
	graph  graph.Graph
	shards []*graph.Shard
	Order  []int32 // the vertex of each rank
	Rank   []int32
}

// Load reads every shard of g.
func Load(t *mr.Task, g graph.Graph) (*Graph, error) {
	r := &Graph{graph: g}
	for i := range g.ShardCount() {
		shard, err := g.Shard(t, i)
		if err != nil {
			return nil, err
		}
		r.shards = append(r.shards, &graph.Shard{First: shard.First, Offsets: shard.Offsets, Targets: shard.Targets})
	}
	r.rankByDegree()
	return r, nil
}

// Neighbours returns the row of v.
func (r *Graph) Neighbours(v int32) []int32 {
	shard := r.shards[r.graph.ShardOf(v)]
	targets, _ := shard.Row(int(v - shard.First))
	return targets
}

// rankByDegree is a counting sort.
func (r *Graph) rankByDegree() {
	n := r.graph.Vertices
	highest := 0
	for _, shard := range r.shards {
		for row := range shard.Rows() {
			highest = max(highest, shard.Degree(row))
		}
	}
	next := make([]int32, highest+1) // by degree: the number of vertices, and then the next free rank
	for _, shard := range r.shards {
		for row := range shard.Rows() {
			next[shard.Degree(row)]++
		}
	}
	for degree, higher := highest, int32(0); degree >= 0; degree-- {
		next[degree], higher = higher, higher+next[degree]
	}
	r.Order, r.Rank = make([]int32, n), make([]int32, n)
	for _, shard := range r.shards {
		for row := range shard.Rows() {
			v, degree := shard.First+int32(row), shard.Degree(row)
			r.Order[next[degree]], r.Rank[v] = v, next[degree]
			next[degree]++
		}
	}
}

// Seeds returns the k best-ranked vertices of which no two are neighbours. If the graph is too dense
// for that, the best of those passed over make up the number.
func (r *Graph) Seeds(k int) []int32 {
	var seeds, passedOver []int32
	touched := make([]bool, len(r.Order))
	for _, v := range r.Order {
		switch {
		case len(seeds) == k:
			return seeds
		case touched[v]:
			passedOver = append(passedOver, v)
		default:
			seeds = append(seeds, v)
			for _, u := range r.Neighbours(v) {
				touched[u] = true
			}
		}
	}
	return append(seeds, passedOver[:k-len(seeds)]...)
}

// A Heap of ranks yields the vertex of highest degree first.
type Heap []int32

// Push adds a rank.
func (h *Heap) Push(rank int32) {
	*h = append(*h, rank)
	h.raise(len(*h)-1, rank)
}

func (h *Heap) raise(at int, rank int32) {
	items := *h
	for ; at > 0 && items[(at-1)/2] > rank; at = (at - 1) / 2 {
		items[at] = items[(at-1)/2]
	}
	items[at] = rank
}

// Pop removes the best rank.
func (h *Heap) Pop() int32 {
	items := *h
	top, last, at := items[0], len(items)-1, 0
	// The last item belongs near the bottom, so sink the hole all the way and raise the item from there.
	for child := 1; child < last; at, child = child, 2*child+1 {
		if items[child+1] < items[child] {
			child++
		}
		items[at] = items[child]
	}
	h.raise(at, items[last])
	*h = items[:last]
	return top
}
