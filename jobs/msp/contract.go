package msp

import (
	"math"
	"math/bits"
	"slices"

	"kerf/internal/graph"
	"kerf/mr"
)

// memberRows are rows of the fine graph on their way to their super-vertices, without the arcs that
// stay inside one.
type memberRows struct {
	Supers  []int32
	Sizes   []int64 // empty if each is 1
	Ends    []uint32
	Targets []int32 // super-vertices
	Weights []int64 // empty if each is 1
}

type contractParams struct {
	Fine, Coarse graph.Graph
	Supers       graph.Labels
	Members      mr.Dataset[memberRows] // by coarse shard
}

// A Contraction joins a graph to the coarser one of its clusters.
type Contraction struct {
	Coarse graph.Graph
	// Crossing is the number of the fine arcs between clusters.
	Crossing int64

	fine   graph.Graph // only its outline
	supers graph.Labels
}

// ContractClusters builds the upper graph (section 4.3): a super-vertex for each cluster, with the
// weight of its members, and an edge for the edges between two clusters, with their weight. The
// contraction takes the clusters over. It costs one pass over the edges and a shuffle of those
// between clusters.
func ContractClusters(rt *mr.Runtime, fine graph.Graph, clusters Clusters) (c Contraction, err error) {
	c = Contraction{Coarse: graph.Graph{Vertices: clusters.Count, TotalWeight: fine.TotalWeight}, fine: fine.Outline(), supers: clusters.Of}
	if c.Coarse.Bounds, err = coarseBounds(rt, fine, clusters); err != nil {
		return c, err
	}
	shards := c.Coarse.ShardCount()
	c.Coarse.Shards, c.Coarse.Weights = mr.NewDataset[graph.Shard](rt, shards), mr.NewColumn[int64](rt, clusters.Count)
	p := contractParams{fine, c.Coarse, clusters.Of, mr.NewDataset[memberRows](rt, shards)}
	defer p.Members.Drop(rt)
	sent, err := superVertexStage.Run(rt, fine.ShardCount(), p)
	if err != nil {
		return c, err
	}
	c.Crossing = graph.Weights(sent).Sum()
	p.Fine, p.Supers = graph.Graph{}, graph.Labels{} // not needed now, so they may leave memory
	arcs, err := aggregateStage.Run(rt, shards, p)
	c.Coarse.Arcs = graph.Weights(arcs).Sum()
	for i := 0; i < len(fine.Constraints) && err == nil; i++ {
		coarse := fine.Constraints[i]
		coarse.Weights, err = restrict(rt, c, restrictWeights, coarse.Weights, true)
		c.Coarse.Constraints = append(c.Coarse.Constraints, coarse)
	}
	return c, err
}

// Drop frees the coarse graph and the clusters.
func (c Contraction) Drop(rt *mr.Runtime) {
	c.Coarse.Drop(rt)
	c.supers.Drop(rt)
}

type volumeParams struct {
	Fine    graph.Graph
	Supers  graph.Labels
	RunBits int
	Runs    int
}

// volumeStage adds up the members' arcs for each run of super-vertices.
var volumeStage = mr.Register("msp/volumes", func(t *mr.Task, p volumeParams) ([]int64, error) {
	volumes := make([]int64, p.Runs)
	return volumes, p.Fine.EachShard(t, func(shard *graph.Shard) error {
		from, to := shard.Span()
		for row, super := range p.Supers.Range(t, from, to) {
			volumes[super>>p.RunBits] += int64(shard.Degree(row))
		}
		return nil
	})
})

// runsPerShard is about how finely the coarse graph's shards are cut.
const runsPerShard = 32

// coarseBounds cuts the super-vertices into shards by the arcs of their members.
func coarseBounds(rt *mr.Runtime, fine graph.Graph, clusters Clusters) ([]int32, error) {
	p := volumeParams{Fine: fine, Supers: clusters.Of, RunBits: bits.Len(uint(clusters.Count / (runsPerShard * fine.ShardCount())))}
	p.Runs = (clusters.Count-1)>>p.RunBits + 1
	shares, err := volumeStage.Run(rt, fine.TasksFor(rt, int64(fine.Vertices)), p)
	costs := make([]uint32, p.Runs)
	for run := range costs {
		volume := int64(1)<<p.RunBits - 1
		for _, share := range shares {
			volume += share[run]
		}
		costs[run] = uint32(min(volume, math.MaxUint32))
	}
	bounds := graph.ShardBounds(costs)
	for i, run := range bounds {
		bounds[i] = int32(min(int(run)<<p.RunBits, clusters.Count))
	}
	return bounds, err
}

type memberBuffer struct {
	near  []int32
	rows  [][]int32 // by coarse shard
	batch memberRows
}

// superVertexStage is the map: it sends each row to the shard of its super-vertex, and counts the arcs.
var superVertexStage = mr.Register("msp/super-vertices", func(t *mr.Task, p contractParams) (sent int64, _ error) {
	shard, err := p.Fine.Shard(t, t.Index)
	if err != nil {
		return 0, err
	}
	supers, b := p.Supers.Values(t), mr.Buffer[memberBuffer](t)
	b.near = shard.Labels(b.near, supers)
	for len(b.rows) < p.Coarse.ShardCount() {
		b.rows = append(b.rows, nil)
	}
	for row := range int32(shard.Rows()) {
		to := p.Coarse.ShardOf(supers[shard.First+row])
		b.rows[to] = append(b.rows[to], row)
	}
	sizes := shard.Own(t, p.Fine.Weights)
	for to, rows := range b.rows {
		if len(rows) > 0 {
			batch := b.pack(shard, rows, supers, sizes)
			sent += int64(len(batch.Targets))
			if err := p.Members.Emit(t, to, batch); err != nil {
				return 0, err
			}
			b.rows[to] = rows[:0]
		}
	}
	return sent, nil
})

func (b *memberBuffer) pack(shard *graph.Shard, rows, supers []int32, sizes graph.Weights) *memberRows {
	out := &memberRows{Supers: make([]int32, len(rows)), Ends: make([]uint32, len(rows))}
	if len(sizes) > 0 {
		out.Sizes = make([]int64, len(rows))
	}
	targets := slices.Grow(b.batch.Targets[:0], len(shard.Targets)+1)[:len(shard.Targets)+1]
	weights := slices.Grow(b.batch.Weights[:0], len(shard.Weights)+1)[:len(shard.Weights)+1]
	kept := 0
	for i, row := range rows {
		super := supers[shard.First+row]
		for arc := shard.Offsets[row]; arc < shard.Offsets[row+1]; arc++ {
			near := b.near[arc]
			targets[kept] = near
			if len(shard.Weights) > 0 {
				weights[kept] = shard.Weights[arc]
			}
			if near != super {
				kept++
			}
		}
		out.Supers[i], out.Ends[i] = super, uint32(kept)
		if len(sizes) > 0 {
			out.Sizes[i] = sizes[row]
		}
	}
	b.batch.Targets, b.batch.Weights = targets, weights
	out.Targets = slices.Clone(targets[:kept])
	if len(shard.Weights) > 0 {
		out.Weights = slices.Clone(weights[:kept])
	}
	return out
}

func (m *memberRows) row(i int32) ([]int32, []int64) {
	var from uint32
	if i > 0 {
		from = m.Ends[i-1]
	}
	if len(m.Weights) == 0 {
		return m.Targets[from:m.Ends[i]], nil
	}
	return m.Targets[from:m.Ends[i]], m.Weights[from:m.Ends[i]]
}
