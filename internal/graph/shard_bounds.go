package graph

import "math/bits"

// A graph has up to spreadShards shards of at least leastShardCost, so that a small one still uses
// several cores, and beyond that as many as keep each near mostShardCost. Past mostShards they grow
// instead, since a shuffle between two levels has a batch for each pair of shards. A vertex costs
// its degree plus 1.
const (
	mostShards     = 1 << 10
	spreadShards   = 16
	leastShardCost = 1 << 13
	mostShardCost  = 1 << 19
)

// ShardsFor returns the most shards that a graph of this cost has.
func ShardsFor(cost int64) int64 {
	shards := max(1, min(spreadShards, cost/leastShardCost), min(mostShards, cost/mostShardCost))
	if shards > 1 {
		shards += shards % 2
	}
	return shards
}

// BlockShift cuts a graph's vertices into aligned blocks of 1<<BlockShift, of which there are at
// most 2^14 up to a billion vertices.
func BlockShift(vertices int) uint8 { return uint8(min(max(bits.Len(uint(vertices))-14, 0), 16)) }

// CostRuns sum up the degrees of consecutive vertices, so that the driver can cut shards without
// hearing of each vertex. A run ends with its block, or when it is heavy. Tasks whose ranges begin
// with blocks therefore find the same runs, however the blocks are shared among them.
type CostRuns struct {
	Ends  []int32
	Costs []int64
}

// Add counts the next vertex of a graph with this [BlockShift].
func (r *CostRuns) Add(v int32, degree uint32, shift uint8) {
	last, heavy := len(r.Ends)-1, int64(32)<<shift
	if last < 0 || v&(1<<shift-1) == 0 || r.Costs[last] >= heavy {
		r.Ends, r.Costs, last = append(r.Ends, 0), append(r.Costs, 0), last+1
	}
	r.Ends[last] = v + 1
	r.Costs[last] += int64(degree) + 1
}

// Append adds the runs of the vertices that follow.
func (r *CostRuns) Append(next CostRuns) {
	r.Ends, r.Costs = append(r.Ends, next.Ends...), append(r.Costs, next.Costs...)
}

// Shards cuts the runs of a whole graph into shards, and returns their bounds and the arcs of each.
func (r *CostRuns) Shards() (bounds []int32, arcs []int64) {
	total := Weights(r.Costs).Sum()
	shards := ShardsFor(total)
	bounds = []int32{0}
	var before, cost int64
	next := total / shards
	for i, end := range r.Ends {
		if cost += r.Costs[i]; i == len(r.Ends)-1 || cost >= next && int64(len(bounds)) < shards {
			arcs = append(arcs, cost-before-int64(end-bounds[len(bounds)-1]))
			bounds, before = append(bounds, end), cost
			next = cost + (total-cost)/max(1, shards-int64(len(arcs)))
		}
	}
	if len(arcs) == 0 {
		return []int32{0, 0}, []int64{0}
	}
	return bounds, arcs
}

// ShardBounds cuts vertices with these degrees into shards. The bounds depend on nothing else.
func ShardBounds(degrees []uint32) []int32 {
	var runs CostRuns
	shift := BlockShift(len(degrees))
	for v, degree := range degrees {
		runs.Add(int32(v), degree, shift)
	}
	bounds, _ := runs.Shards()
	return bounds
}

// A Size is what is known of a graph once its vertices are numbered, to plan memory by.
type Size struct {
	Vertices int64
	// Arcs counts repeats too. LargestDegree is estimated from a sample, and errs upwards.
	Arcs, LargestDegree int64
	// EdgeWeights says that the shards may hold weights.
	EdgeWeights bool
	// IDBytes is the mean size of an id in a list.
	IDBytes int64
}

// ShardCost returns the most arcs and rows that a shard is likely to have.
func (s Size) ShardCost() int64 {
	total := s.Arcs + s.Vertices
	return min(total, total/ShardsFor(total)+s.LargestDegree)
}
