package msp

import (
	"cmp"
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

// packSize is the most singletons that are joined into one cluster.
const packSize = 4

// A singleton is a vertex that is alone in its cluster. Its key is its group and the cluster that it
// would join if there were no cap.
type singleton struct {
	key                  int64
	vertex, label, units int32
}

type singletons struct {
	Keys                    []int64
	Vertices, Labels, Units []int32
}

type twoHopParams struct {
	State    clustering
	Single   mr.Column[uint32]
	Ranges   nameRanges
	Departed mr.Dataset[departures]
	Left     mr.Dataset[singletons]
}

// clusterTwoHop joins singletons that favour the same cluster. Without it the leaves of a star, and
// isolated vertices, would stay for ever. Each shard packs its own, and only what is left over is
// shuffled, so that a hub's leaves never meet in one task.
func (c clustering) clusterTwoHop(rt *mr.Runtime, o *owners, single mr.Column[uint32]) error {
	tasks := c.Graph.TasksFor(rt, c.Graph.Arcs+int64(c.Graph.Vertices))
	p := twoHopParams{c, single, o.Ranges, o.Departed, mr.NewDataset[singletons](rt, min(tasks, o.Ranges.Count))}
	defer p.Left.Drop(rt)
	if _, err := twoHopMapStage.Run(rt, tasks, p); err != nil {
		return err
	}
	p.State = clustering{Labels: c.Labels, Cap: c.Cap}
	_, err := twoHopReduceStage.Run(rt, p.Left.Partitions, p)
	return err
}

var twoHopMapStage = mr.Register("msp/two-hop/map", func(t *mr.Task, p twoHopParams) (bool, error) {
	r, single, packer := newRater(t, p.State, 0), p.Single.Values(t), newPacker(t, p)
	groups, left := r.groups, make([]singletons, p.Left.Partitions)
	r.groups = nil // the favourite may be in any group, for only the singletons themselves are joined
	var found []singleton
	err := p.State.Graph.EachShard(t, func(shard *graph.Shard) error {
		r.rows, r.sizes, found = r.rows[:0], shard.Own(t, p.State.Graph.Weights), found[:0]
		note := func(v, favourite int32) {
			key := int64(favourite) + 1
			if groups != nil {
				key |= int64(groups[v]) << 32
			}
			found = append(found, singleton{key, v, r.labels[v], r.quantizer.units(r.sizes.At(v - shard.First))})
		}
		for row := range int32(shard.Rows()) {
			switch label := r.labels[shard.First+row]; {
			case single[label/wordBits]>>(label%wordBits)&1 == 0 || r.sizes.At(row) > p.State.Cap/2:
			case shard.Degree(int(row)) == 0:
				note(shard.First+row, -1)
			default:
				r.rows = append(r.rows, row)
			}
		}
		r.rate(shard, false, note)
		packer.pack(found, func(unfilled []singleton) {
			for _, s := range unfilled {
				out := &left[chance.Below(chance.Seed(0).Hash(uint64(s.key)), len(left))]
				out.Keys, out.Vertices = append(out.Keys, s.key), append(out.Vertices, s.vertex)
				out.Labels, out.Units = append(out.Labels, s.label), append(out.Units, s.units)
			}
		})
		return nil
	})
	for i := 0; i < len(left) && err == nil; i++ {
		if len(left[i].Keys) > 0 {
			err = p.Left.Emit(t, i, &left[i])
		}
	}
	return true, cmp.Or(err, packer.publish(t))
})

var twoHopReduceStage = mr.Register("msp/two-hop/reduce", func(t *mr.Task, p twoHopParams) (bool, error) {
	var found []singleton
	err := p.Left.Each(t, t.Index, func(batch *singletons) error {
		for i, key := range batch.Keys {
			found = append(found, singleton{key, batch.Vertices[i], batch.Labels[i], batch.Units[i]})
		}
		return nil
	})
	packer := newPacker(t, p)
	packer.pack(found, packer.join)
	return true, cmp.Or(err, packer.publish(t))
})

// A packer joins singletons into clusters.
type packer struct {
	twoHopParams
	left             *departureWriter
	vertices, labels []int32
}

func newPacker(t *mr.Task, p twoHopParams) *packer {
	return &packer{twoHopParams: p, left: newDepartureWriter(t, p.Ranges)}
}

// pack joins those of one key in order of id, and hands each key's last ones to unfilled.
func (p *packer) pack(found []singleton, unfilled func([]singleton)) {
	slices.SortFunc(found, func(a, b singleton) int {
		if a.key != b.key {
			return cmp.Compare(a.key, b.key)
		}
		return int(a.vertex - b.vertex)
	})
	limit, first, units := newQuantizer(p.State.Cap).capUnits, 0, int64(0)
	for i, s := range found {
		if units += int64(s.units); i-first == packSize || units > limit {
			p.join(found[first:i])
			first, units = i, int64(s.units)
		}
		if i+1 == len(found) || found[i+1].key != s.key {
			unfilled(found[first : i+1])
			first, units = i+1, 0
		}
	}
}

func (p *packer) join(pack []singleton) {
	for i := 1; i < len(pack); i++ {
		p.vertices, p.labels = append(p.vertices, pack[i].vertex), append(p.labels, pack[0].label)
		p.left.add(p.Ranges, pack[i].label, pack[i].units)
	}
}

func (p *packer) publish(t *mr.Task) error {
	p.State.Labels.Set(t, p.vertices, p.labels)
	return p.left.emit(t, p.Departed)
}
