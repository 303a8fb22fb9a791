package msp

import (
	"iter"

	"kerf/internal/graph"
	"kerf/mr"
)

// packSize is the most lone vertices that are joined into one cluster.
const packSize = 4

type twoHopParams struct {
	State   clustering
	Members mr.Side[int32]
}

// twoHopJob keys each vertex that is alone in its cluster by the cluster that it would join if there
// were no cap, and packs those of one key together.
var twoHopJob = mr.RegisterJob("msp/two-hop", mr.Steps[twoHopParams, int64, int32, joins]{
	Map:    keySingletons,
	Reduce: packSingletons,
})

func keySingletons(t *mr.Task, p twoHopParams, out *mr.Emitter[int64, int32]) error {
	r, members := newRater(t, p.State, 0), p.Members.Values(t)
	groups := r.groups
	r.groups = nil // the favourite may be in any group, for only the singletons themselves are joined
	emit := func(v, favourite int32) {
		key := int64(favourite) + 1
		if groups != nil {
			key |= int64(groups[v]) << 32
		}
		out.Emit(key, v)
	}
	return p.State.Graph.EachShard(t, func(shard *graph.Shard) error {
		r.rows = r.rows[:0]
		for row := range shard.Rows() {
			switch v := shard.First + int32(row); {
			case members[r.labels[v]] > 1 || r.sizes.At(v) > p.State.Cap/2:
			case shard.Degree(row) == 0:
				emit(v, -1)
			default:
				r.rows = append(r.rows, int32(row))
			}
		}
		r.rate(shard, false, emit)
		return nil
	})
}

func packSingletons(t *mr.Task, p twoHopParams, groups iter.Seq2[int64, []int32]) (packed joins, _ error) {
	labels, sizes := p.State.Labels.Values(t), p.State.Graph.VertexWeights(t)
	for _, singletons := range groups {
		leader, load := 0, int64(0)
		for i, v := range singletons {
			if load += sizes.At(v); i-leader == packSize || load > p.State.Cap {
				leader, load = i, sizes.At(v)
			}
			if i != leader {
				packed.add(v, labels[singletons[leader]])
			}
		}
	}
	return packed, nil
}

// clusterTwoHop makes a level shrink that has kept over half its vertices. Without it the leaves of a
// star, and isolated vertices, would stay for ever.
func (c clustering) clusterTwoHop(rt *mr.Runtime, members []int32) error {
	clusters := 0
	for _, count := range members {
		clusters += int(min(count, 1))
	}
	if 2*clusters <= len(members) {
		return nil
	}
	p := twoHopParams{c, mr.NewSide(rt, members)}
	defer p.Members.Drop(rt)
	tasks := c.Graph.TasksFor(c.Graph.Arcs + int64(c.Graph.Vertices))
	packed, err := twoHopJob.Run(rt, tasks, tasks, p)
	c.apply(rt, packed, members)
	return err
}
