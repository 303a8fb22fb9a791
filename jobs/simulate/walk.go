package simulate

import (
	"sort"

	"kerf/internal/chance"
	"kerf/internal/fault"
	"kerf/internal/graph/placement"
	"kerf/mr"
)

// WalkOptions say who walks and how far.
type WalkOptions struct {
	// Walkers and Steps are both at least 1.
	Walkers, Steps int32
	// Restart is the chance that a step is a jump back to where the walker began.
	Restart float64
	Seed    chance.Seed
}

// Walks are the result of [Walk]. A message is a step that changes part, and a load counts the
// steps that end in a part.
type Walks struct {
	Traffic
	// Stays counts by their length the runs of steps that end in one part. A walk's first and last
	// run count, though they are cut short.
	Stays map[int32]int64
}

type walkParams struct {
	WalkOptions
	Placement placement.Placement
	// ArcSums has each shard's running sums of arc weights, unless each arc counts as 1.
	ArcSums mr.Dataset[prefixSums]
	// A task walks in a block of shards: Blocks[i] to Blocks[i+1].
	Blocks []int
	// Busy lists the blocks that have walkers in From. Those that leave their block go into To.
	Busy     []int
	From, To mr.Dataset[walkers]
}

// A block is one shard, or as many as have this many vertices and arcs.
const blockCost = 1 << 20

// Walk runs independent random walks. Each begins just after a step drawn from the stationary
// distribution, so that the share of crossings needs no warm-up to reach its expectation. In a vertex
// partition a walker picks an edge by its weight. Edge partitions know no weights.
//
// A round takes each walker as far as it stays within a block of shards, and then shuffles it to
// its next block, so there are at most as many rounds as steps. Chance is a hash of (walker, step).
func Walk(rt *mr.Runtime, partition placement.Placement, options WalkOptions) (Walks, error) {
	g := partition.Graph
	perBlock := max(1, int(blockCost*int64(g.ShardCount())/(g.Arcs+int64(g.Vertices))))
	return walkInBlocks(rt, partition, options, perBlock)
}

func walkInBlocks(rt *mr.Runtime, partition placement.Placement, options WalkOptions, perBlock int) (Walks, error) {
	shards := partition.Graph.ShardCount()
	p := walkParams{WalkOptions: options, Placement: partition, ArcSums: mr.NewDataset[prefixSums](rt, shards)}
	for first := 0; first < shards; first += perBlock {
		p.Blocks = append(p.Blocks, first)
	}
	p.Blocks = append(p.Blocks, shards)
	p.To = mr.NewDataset[walkers](rt, len(p.Blocks)-1)
	defer func() { p.ArcSums.Drop(rt); p.From.Drop(rt); p.To.Drop(rt) }()

	sum := Walks{newTraffic(partition.K), map[int32]int64{}}
	shares, err := start(rt, p)
	for err == nil {
		if p.Busy = sum.take(shares, p.To.Partitions); len(p.Busy) == 0 {
			return sum, nil
		}
		p.From.Drop(rt)
		p.From, p.To = p.To, mr.NewDataset[walkers](rt, p.To.Partitions)
		shares, err = stepStage.Run(rt, len(p.Busy), p)
	}
	return Walks{}, err
}

// A taskWalks is what one task saw of the walks.
type taskWalks struct {
	Walks   Walks
	Reached []bool // the blocks that it sent walkers to
}

// take adds a round's shares, and returns the blocks that have walkers for the next.
func (w *Walks) take(shares []taskWalks, blocks int) (busy []int) {
	for _, l := range shares {
		w.add(l.Walks.Traffic)
		for length, count := range l.Walks.Stays {
			w.Stays[length] += count
		}
	}
	for block := range blocks {
		for _, l := range shares {
			if l.Reached[block] {
				busy = append(busy, block)
				break
			}
		}
	}
	return busy
}

// A prefixSums has for each arc of a shard the weight of those before it, and then the total.
type prefixSums struct{ Sums []int64 }

// pick returns the arc from lo up to hi that a random number falls on.
func (l prefixSums) pick(lo, hi uint32, random uint64) uint32 {
	if len(l.Sums) == 0 {
		return lo + uint32(chance.Below(random, int(hi-lo)))
	}
	return l.at(lo, hi, l.Sums[lo]+int64(chance.Below(random, int(l.Sums[hi]-l.Sums[lo]))))
}

// at returns the arc from lo up to hi that covers a point of the total weight.
func (l prefixSums) at(lo, hi uint32, weight int64) uint32 {
	if len(l.Sums) == 0 {
		return uint32(weight)
	}
	return lo + uint32(sort.Search(int(hi-lo), func(i int) bool { return l.Sums[int(lo)+i+1] > weight }))
}

// prefixSumStage makes a shard's prefix sums, and returns their total.
var prefixSumStage = mr.Register("simulate/prefix-sums", func(t *mr.Task, p walkParams) (int64, error) {
	shard, err := p.Placement.Graph.Shard(t, t.Index)
	if err != nil {
		return 0, err
	}
	if len(shard.Weights) == 0 || p.Placement.PlacesEdges() {
		return int64(len(shard.Targets)), p.ArcSums.Emit(t, t.Index, &prefixSums{})
	}
	sums := make([]int64, len(shard.Weights)+1)
	for arc, weight := range shard.Weights {
		sums[arc+1] = sums[arc] + weight
	}
	return sums[len(shard.Weights)], p.ArcSums.Emit(t, t.Index, &prefixSums{sums})
})

func start(rt *mr.Runtime, p walkParams) ([]taskWalks, error) {
	weights, err := prefixSumStage.Run(rt, p.ArcSums.Partitions, p)
	if err != nil {
		return nil, err
	}
	before := make([]int64, len(weights)+1)
	for i, weight := range weights {
		before[i+1] = before[i] + weight
	}
	if before[len(weights)] == 0 {
		return nil, fault.BadInput("the graph has no edge to walk along")
	}
	return startStage.Run(rt, len(weights), startParams{p, before})
}
