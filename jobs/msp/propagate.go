// Package msp coarsens a graph and cuts the coarsest one, after Zeng and Wu, "A parallel graph
// partitioning algorithm to speed up the large-scale distributed graph mining".
package msp

import (
	"math/bits"
	"runtime"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

// ClusterOptions steer label propagation.
type ClusterOptions struct {
	// Cap is the most that a cluster of several vertices may weigh.
	Cap int64
	// Rounds is the most passes over the vertices, and Turns the sub-rounds of each.
	Rounds, Turns int
	// Affinity rates clusters as the paper does: each neighbour u in one counts
	// w(u,v) / (weighted degree of u) / (size of u). Otherwise the rating is the weight of the edges
	// into the cluster over the fourth root of its weight, which cuts less.
	Affinity bool
	// Groups, if set, gives each vertex a group that its cluster stays within.
	Groups []int32
	Seed   chance.Seed
}

// clustering is the state of label propagation. A cluster is named by the vertex that began it.
type clustering struct {
	Graph  graph.Graph
	Labels mr.Side[int32]
	// Loads has each cluster's weight, and Fills the same in a byte, which stays in a cache.
	Loads      mr.Side[int64]
	Fills      mr.Side[uint8]
	Groups     mr.Side[int32]
	Influences mr.Side[float32] // set when rating by affinity
	Cap        int64
}

// settledShare ends the rounds once fewer than one vertex in so many changes its label.
const settledShare = 50

// Cluster labels each vertex with its cluster by weighted label propagation (section 4.2).
// In each sub-round a seeded share of the vertices proposes the cluster that it rates highest, with
// ties broken by chance, and a reduce keyed by cluster admits them in order of id up to the cap.
// A round costs one pass over the edges.
func Cluster(rt *mr.Runtime, g graph.Graph, options ClusterOptions) ([]int32, error) {
	labels, loads, members := make([]int32, g.Vertices), make([]int64, g.Vertices), make([]int32, g.Vertices)
	sizes := g.VertexWeights(rt)
	for v := range labels {
		labels[v], loads[v], members[v] = int32(v), sizes.At(int32(v)), 1
	}
	c := clustering{Graph: g, Labels: mr.NewSide(rt, labels), Loads: mr.NewSide(rt, loads), Cap: options.Cap}
	defer c.Labels.Drop(rt)
	defer c.Loads.Drop(rt)
	fills, quantizer := make([]uint8, g.Vertices), newQuantizer(options.Cap)
	for v, load := range loads {
		fills[v] = quantizer.fill(load)
	}
	c.Fills = mr.NewSide(rt, fills)
	defer c.Fills.Drop(rt)
	if options.Groups != nil {
		c.Groups = mr.NewSide(rt, options.Groups)
		defer c.Groups.Drop(rt)
	}
	if options.Affinity {
		values, err := influences(rt, g)
		if err != nil {
			return nil, err
		}
		c.Influences = mr.NewSide(rt, values)
		defer c.Influences.Drop(rt)
	}
	for round := range options.Rounds {
		moved := 0
		for turn := range options.Turns {
			admitted, err := c.propagate(rt, subRoundParams{c, g.Turn(options.Seed.With(round), turn, options.Turns), mr.Dataset[joins]{}})
			if err != nil {
				return nil, err
			}
			moved += c.apply(rt, admitted, members)
		}
		if moved*settledShare < g.Vertices {
			break
		}
	}
	return labels, c.clusterTwoHop(rt, members)
}

// joins are vertices, each with a cluster to join.
type joins struct{ Vertices, Clusters []int32 }

func (j *joins) add(v, cluster int32) {
	j.Vertices, j.Clusters = append(j.Vertices, v), append(j.Clusters, cluster)
}

type subRoundParams struct {
	State     clustering
	Turn      chance.Turn
	Proposals mr.Dataset[joins] // by range of clusters
}

// rangeBits is the base-2 logarithm of how many clusters a reducer settles: a sixteenth of them or
// less, but enough to be worth a task.
func rangeBits(vertices int) int { return min(20, max(15, bits.Len(uint(vertices))-4)) }

func (c clustering) propagate(rt *mr.Runtime, p subRoundParams) ([]joins, error) {
	g := c.Graph
	p.Proposals = mr.NewDataset[joins](rt, (g.Vertices-1)>>rangeBits(g.Vertices)+1)
	defer p.Proposals.Drop(rt)
	asked := p
	asked.State.Loads = mr.Side[int64]{} // the map reads only the fills, so the loads need not travel
	if _, err := proposeStage.Run(rt, g.TasksFor(4*g.Arcs/int64(p.Turn.Turns)), asked); err != nil {
		return nil, err
	}
	return admitStage.Run(rt, p.Proposals.Partitions, p)
}

var proposeStage = mr.Register("msp/propose", func(t *mr.Task, p subRoundParams) (bool, error) {
	r, shift := newRater(t, p.State, p.Turn.Seed), rangeBits(p.State.Graph.Vertices)
	held := &mr.Buffer[proposalBuffer](t).byRange
	for len(*held) < p.Proposals.Partitions {
		*held = append(*held, joins{})
	}
	proposals := (*held)[:p.Proposals.Partitions]
	err := p.State.Graph.EachShard(t, func(shard *graph.Shard) error {
		r.rows = p.Turn.Keep(shard.AllRows(r.rows), shard.First)
		r.rate(shard, true, func(v, cluster int32) { proposals[cluster>>shift].add(v, cluster) })
		return nil
	})
	for i := 0; i < len(proposals) && err == nil; i++ {
		if some := &proposals[i]; len(some.Vertices) > 0 {
			err = p.Proposals.Emit(t, i, &joins{append([]int32(nil), some.Vertices...), append([]int32(nil), some.Clusters...)})
			some.Vertices, some.Clusters = some.Vertices[:0], some.Clusters[:0]
		}
	}
	return true, err
})

type proposalBuffer struct{ byRange []joins }

type admitBuffer struct{ added []int64 }

var admitStage = mr.Register("msp/admit", func(t *mr.Task, p subRoundParams) (joins, error) {
	proposals, err := p.Proposals.All(t, t.Index)
	if err != nil {
		return joins{}, err
	}
	loads, sizes := p.State.Loads.Values(t), p.State.Graph.VertexWeights(t)
	span, buffer := 1<<rangeBits(len(loads)), mr.Buffer[admitBuffer](t)
	if len(buffer.added) < span {
		buffer.added = make([]int64, span)
	}
	count := 0
	for _, batch := range proposals {
		count += len(batch.Vertices)
	}
	admitted := joins{make([]int32, 0, count), make([]int32, 0, count)}
	for _, batch := range proposals {
		for i, v := range batch.Vertices {
			cluster := batch.Clusters[i]
			if added := &buffer.added[int(cluster)&(span-1)]; loads[cluster]+*added+sizes.At(v) <= p.State.Cap {
				*added += sizes.At(v)
				admitted.add(v, cluster)
			}
		}
	}
	for _, cluster := range admitted.Clusters {
		buffer.added[int(cluster)&(span-1)] = 0
	}
	return admitted, nil
})

// apply changes the labels and returns how many. It skips a cluster that has just been deserted,
// or the two ends of an edge would swap labels for ever.
func (c clustering) apply(rt *mr.Runtime, admitted []joins, members []int32) (moved int) {
	labels, loads, sizes := c.Labels.Values(rt), c.Loads.Values(rt), c.Graph.VertexWeights(rt)
	fills, quantizer := c.Fills.Values(rt), newQuantizer(c.Cap)
	for _, batch := range admitted {
		for i, v := range batch.Vertices {
			if i%warmJoins == 0 {
				warmClustersOf(batch.Vertices[i:], labels, loads, members)
			}
			if from, to := labels[v], batch.Clusters[i]; members[to] > 0 {
				labels[v] = to
				loads[from] -= sizes.At(v)
				loads[to] += sizes.At(v)
				fills[from], fills[to] = quantizer.fill(loads[from]), quantizer.fill(loads[to])
				members[from]--
				members[to]++
				moved++
			}
		}
	}
	return moved
}

const warmJoins = 256

// warmClustersOf fetches the counts of the clusters that the next few vertices leave. The driver
// applies joins alone, and would otherwise wait for memory at each.
func warmClustersOf(vertices, labels []int32, loads []int64, members []int32) {
	var sum int64
	for _, v := range vertices[:min(len(vertices), warmJoins)] {
		sum += loads[labels[v]] + int64(members[labels[v]])
	}
	runtime.KeepAlive(sum)
}
