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
	r, degrees := &Graph{graph: g}, make([]uint32, 0, g.Vertices)
	for i := range g.ShardCount() {
		shard, err := g.Shard(t, i)
		if err != nil {
			return nil, err
		}
		r.shards = append(r.shards, &graph.Shard{First: shard.First, Offsets: shard.Offsets, Targets: shard.Targets})
		for row := range shard.Rows() {
			degrees = append(degrees, uint32(shard.Degree(row)))
		}
	}
	r.Order, r.Rank = ByDegree(degrees)
	return r, nil
}

// Neighbours returns the row of v.
func (r *Graph) Neighbours(v int32) []int32 {
	shard := r.shards[r.graph.ShardOf(v)]
	targets, _ := shard.Row(int(v - shard.First))
	return targets
}

// ByDegree returns the vertices by falling degree and then by id, and each one's place in that order.
// It is a counting sort.
func ByDegree(degrees []uint32) (order, ranks []int32) {
	var highest uint32
	for _, degree := range degrees {
		highest = max(highest, degree)
	}
	next := make([]int32, highest+1) // by degree: the number of vertices, and then the next free rank
	for _, degree := range degrees {
		next[degree]++
	}
	for degree, higher := int(highest), int32(0); degree >= 0; degree-- {
		next[degree], higher = higher, higher+next[degree]
	}
	order, ranks = make([]int32, len(degrees)), make([]int32, len(degrees))
	for v, degree := range degrees {
		order[next[degree]], ranks[v] = int32(v), next[degree]
		next[degree]++
	}
	return order, ranks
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
type Heap = MinHeap[int32]

// A MinHeap yields its least key first.
type MinHeap[K int32 | uint64] []K

// Push adds a key.
func (h *MinHeap[K]) Push(key K) {
	*h = append(*h, key)
	h.raise(len(*h)-1, key)
}

func (h *MinHeap[K]) raise(at int, key K) {
	items := *h
	for ; at > 0 && items[(at-1)/2] > key; at = (at - 1) / 2 {
		items[at] = items[(at-1)/2]
	}
	items[at] = key
}

// Pop removes the least key.
func (h *MinHeap[K]) Pop() K {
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
