// Package msp coarsens a graph and cuts the coarsest one, after Zeng and Wu, "A parallel graph
// partitioning algorithm to speed up the large-scale distributed graph mining".
package msp

import (
	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

// A Propagation is the settings of label propagation.
type Propagation struct {
	// Cap is the most that a cluster of several vertices may weigh.
	Cap int64
	// Rounds is the most passes over the vertices, each in so many SubRounds.
	Rounds, SubRounds int
	// Affinity rates clusters as the paper does: each neighbour u in one counts
	// w(u,v) / (weighted degree of u) / (size of u). Otherwise the rating is the weight of the edges
	// into the cluster over the fourth root of its weight, which cuts less.
	Affinity bool
	// Groups, if set, gives each vertex a group that its cluster stays within.
	Groups graph.Labels
	Seed   chance.Seed
}

// Clusters give each vertex a number below Count, and leave none of those unused.
type Clusters struct {
	Of    graph.Labels
	Count int
}

// clustering is what a vertex reads of its neighbours. A cluster is named by the vertex that began it.
type clustering struct {
	Graph          graph.Graph
	Labels, Groups graph.Labels
	// Fills has each cluster's weight in a byte, which stays in a cache.
	Fills      mr.Column[uint8]
	Influences mr.Column[float32] // set when rating by affinity
	Cap        int64
}

// settledShare ends the rounds once fewer than one vertex in so many changes its label.
const settledShare = 50

// PropagateLabels clusters a graph by weighted label propagation (section 4.2). In each sub-round a
// seeded share of the vertices proposes the cluster that it rates highest, with ties broken by
// chance, and the owner of the cluster's name admits them in order of id up to the cap.
// A round costs one pass over the edges. The caller drops the clusters, or contracts them.
func PropagateLabels(rt *mr.Runtime, g graph.Graph, options Propagation) (Clusters, error) {
	c := clustering{Graph: g, Labels: mr.NewColumn[int32](rt, g.Vertices), Groups: options.Groups, Cap: options.Cap}
	c.Fills = mr.NewColumn[uint8](rt, g.Vertices)
	defer c.Fills.Drop(rt)
	if options.Affinity {
		c.Influences = mr.NewColumn[float32](rt, g.Vertices)
		defer c.Influences.Drop(rt)
	}
	o := newOwners(rt, c)
	defer o.close(rt)
	_, err := singletonStage.Run(rt, g.VertexTasks(rt), singletonParams{c, o.Loads})
	for round, moved := 0, g.Vertices; round < options.Rounds && moved*settledShare >= g.Vertices && err == nil; round++ {
		moved = 0
		for number := 0; number < options.SubRounds && err == nil; number++ {
			var admitted int
			admitted, err = c.subRound(rt, o, g.SubRound(options.Seed.With(round), number, options.SubRounds))
			moved += admitted
		}
	}
	if err != nil {
		return Clusters{Of: c.Labels}, err
	}
	count, err := c.number(rt, o)
	return Clusters{c.Labels, count}, err
}

type singletonParams struct {
	State clustering
	Loads mr.Column[int64]
}

// singletonStage puts each vertex in a cluster of its own.
var singletonStage = mr.Register("msp/singletons", func(t *mr.Task, p singletonParams) (bool, error) {
	c, q := p.State, newQuantizer(p.State.Cap)
	c.Graph.EachRange(t, func(from, to int) {
		sizes := graph.Weights(c.Graph.Weights.Range(t, from, to))
		labels, loads, fills := make([]int32, to-from), make([]int64, to-from), make([]uint8, to-from)
		for row := range int32(to - from) {
			load := member(q.units(sizes.At(row)))
			labels[row], loads[row], fills[row] = int32(from)+row, int64(load), q.fillOf(load)
		}
		c.Labels.Fill(t, from, labels)
		c.Fills.Fill(t, from, fills)
		p.Loads.Fill(t, from, loads)
	})
	if c.Influences.ID == 0 {
		return true, nil
	}
	return true, c.Graph.EachShard(t, func(shard *graph.Shard) error {
		sizes, influences := shard.Own(t, c.Graph.Weights), make([]float32, shard.Rows())
		for row := range influences {
			influences[row] = affinityUnit / float32(max(1, shard.Strength(row))) / float32(max(1, sizes.At(int32(row))))
		}
		c.Influences.Fill(t, int(shard.First), influences)
		return nil
	})
})

type proposeParams struct {
	State    clustering
	SubRound chance.SubRound
	Ranges   nameRanges
	Joins    mr.Dataset[joins]
}

func (c clustering) subRound(rt *mr.Runtime, o *owners, sub chance.SubRound) (admitted int, err error) {
	p := proposeParams{c, sub, o.Ranges, mr.NewDataset[joins](rt, o.Ranges.Count)}
	defer p.Joins.Drop(rt)
	if _, err := proposeStage.Run(rt, c.Graph.TasksFor(rt, 4*c.Graph.Arcs/int64(sub.Count)), p); err != nil {
		return 0, err
	}
	return o.admit(rt, p.Joins)
}

type proposalBuffer struct{ byRange []joins }

var proposeStage = mr.Register("msp/propose", func(t *mr.Task, p proposeParams) (bool, error) {
	r, held := newRater(t, p.State, p.SubRound.Seed), &mr.Buffer[proposalBuffer](t).byRange
	for len(*held) < p.Ranges.Count {
		*held = append(*held, joins{})
	}
	proposals := (*held)[:p.Ranges.Count]
	err := p.State.Graph.EachShard(t, func(shard *graph.Shard) error {
		r.rows, r.sizes = p.SubRound.Keep(shard.AllRows(r.rows), shard.First), shard.Own(t, p.State.Graph.Weights)
		r.rate(shard, true, func(v, cluster int32) {
			own := r.labels[v]
			proposals[p.Ranges.of(cluster)].add(v, own, cluster, r.quantizer.units(r.sizes.At(v-shard.First)))
			if own == v && cluster > v && p.SubRound.Has(cluster) {
				proposals[p.Ranges.of(v)].bar(cluster, v)
			}
		})
		return nil
	})
	for i := 0; i < len(proposals) && err == nil; i++ {
		if some := &proposals[i]; len(some.Vertices)+len(some.Barred) > 0 {
			err = p.Joins.Emit(t, i, some.take())
		}
	}
	return true, err
})
