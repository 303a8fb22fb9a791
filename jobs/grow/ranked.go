package grow

import (
	"kerf/internal/graph"
	"kerf/mr"
)

// ranked is a whole graph, with its vertices ranked by falling degree and then by id.
type ranked struct {
	graph  graph.Graph
	shards []*graph.Shard
	order  []int32 // the vertex of each rank
	rank   []int32
}

func load(t *mr.Task, g graph.Graph) (*ranked, error) {
	r := &ranked{graph: g}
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

func (r *ranked) neighbours(v int32) []int32 {
	shard := r.shards[r.graph.ShardOf(v)]
	targets, _ := shard.Row(int(v - shard.First))
	return targets
}

// rankByDegree is a counting sort.
func (r *ranked) rankByDegree() {
	n := r.graph.Vertices
	next := make([]int32, n) // by degree: the number of vertices, and then the next free rank
	for _, shard := range r.shards {
		for row := range shard.Rows() {
			next[shard.Degree(row)]++
		}
	}
	for degree, higher := n-1, int32(0); degree >= 0; degree-- {
		next[degree], higher = higher, higher+next[degree]
	}
	r.order, r.rank = make([]int32, n), make([]int32, n)
	for _, shard := range r.shards {
		for row := range shard.Rows() {
			v, degree := shard.First+int32(row), shard.Degree(row)
			r.order[next[degree]], r.rank[v] = v, next[degree]
			next[degree]++
		}
	}
}

// seeds returns the k best-ranked vertices of which no two are neighbours. If the graph is too dense
// for that, the best of those passed over make up the number.
func (r *ranked) seeds(k int) []int32 {
	var seeds, passedOver []int32
	touched := make([]bool, len(r.order))
	for _, v := range r.order {
		switch {
		case len(seeds) == k:
			return seeds
		case touched[v]:
			passedOver = append(passedOver, v)
		default:
			seeds = append(seeds, v)
			for _, u := range r.neighbours(v) {
				touched[u] = true
			}
		}
	}
	return append(seeds, passedOver[:k-len(seeds)]...)
}

// rankHeap yields the vertex of highest degree first.
type rankHeap []int32

func (h *rankHeap) push(rank int32) {
	*h = append(*h, rank)
	h.raise(len(*h)-1, rank)
}

func (h *rankHeap) raise(at int, rank int32) {
	items := *h
	for ; at > 0 && items[(at-1)/2] > rank; at = (at - 1) / 2 {
		items[at] = items[(at-1)/2]
	}
	items[at] = rank
}

func (h *rankHeap) pop() int32 {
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
