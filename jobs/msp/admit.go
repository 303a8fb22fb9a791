package msp

import (
	"slices"

	"kerf/mr"
)

// A load is a cluster's weight, in a quantizer's units, above the number of its members.
type load int64

func member(units int32) load { return load(units)<<32 | 1 }
func (l load) units() int64   { return int64(l >> 32) }
func (l load) members() int64 { return int64(uint32(l)) }

// nameRanges share the clusters' names among owners. Each cluster is settled by itself, so no
// answer depends on them.
type nameRanges struct {
	Count int
	Width uint32 // a multiple of wordBits
}

const (
	// A range of cachedNames keeps its loads in a core's cache, and one of leastNames repays a task.
	cachedNames = 1 << 17
	leastNames  = 1 << 14
	mostRanges  = 1 << 10
)

func newNameRanges(rt *mr.Runtime, vertices int) nameRanges {
	count := rt.TasksFor(min(vertices/leastNames, mostRanges), 2*(1+vertices/cachedNames/2))
	width := (vertices + count*wordBits - 1) / (count * wordBits) * wordBits
	return nameRanges{count, uint32(max(width, wordBits))}
}

func (r nameRanges) of(cluster int32) uint32 { return uint32(cluster) / r.Width }

func (r nameRanges) span(index, vertices int) (from, to int) {
	return min(index*int(r.Width), vertices), min((index+1)*int(r.Width), vertices)
}

// joins are vertices, each with its cluster, the one that it would join and its weight in units.
type joins struct {
	Vertices, From, To, Units []int32
	// Vertex Barred[i] may not join BarredFrom[i], whose first vertex proposes to join it. The two
	// would otherwise swap their labels for ever.
	Barred, BarredFrom []int32
}

func (j *joins) add(v, from, to, units int32) {
	j.Vertices, j.From, j.To, j.Units = append(j.Vertices, v), append(j.From, from), append(j.To, to), append(j.Units, units)
}

func (j *joins) bar(v, cluster int32) {
	j.Barred, j.BarredFrom = append(j.Barred, v), append(j.BarredFrom, cluster)
}

// take returns a copy of the joins and empties them.
func (j *joins) take() *joins {
	return &joins{take(&j.Vertices), take(&j.From), take(&j.To), take(&j.Units), take(&j.Barred), take(&j.BarredFrom)}
}

func take[T any](buffer *[]T) []T {
	taken := append([]T(nil), *buffer...)
	*buffer = (*buffer)[:0]
	return taken
}

// departures tell an owner of the vertices that have left its clusters.
type departures struct{ Clusters, Units []int32 }

// A departureWriter sends departures to their owners.
type departureWriter struct{ byRange []departures }

func newDepartureWriter(t *mr.Task, ranges nameRanges) *departureWriter {
	w := mr.Buffer[departureWriter](t)
	for len(w.byRange) < ranges.Count {
		w.byRange = append(w.byRange, departures{})
	}
	return w
}

func (w *departureWriter) add(ranges nameRanges, cluster, units int32) {
	d := &w.byRange[ranges.of(cluster)]
	d.Clusters, d.Units = append(d.Clusters, cluster), append(d.Units, units)
}

func (w *departureWriter) emit(t *mr.Task, to mr.Dataset[departures]) (err error) {
	for i := 0; i < to.Partitions && err == nil; i++ {
		if d := &w.byRange[i]; len(d.Clusters) > 0 {
			err = to.Emit(t, i, &departures{take(&d.Clusters), take(&d.Units)})
		}
	}
	return err
}

// owners keep the clusters' loads, each those of a range of names. They learn of a departure one
// sub-round late, so a load may be too high for a while but is never too low.
type owners struct {
	Ranges   nameRanges
	Loads    mr.Column[int64]
	Departed mr.Dataset[departures]
	Labels   mr.Column[int32]
	Fills    mr.Column[uint8]
	Cap      int64
}

func newOwners(rt *mr.Runtime, c clustering) *owners {
	ranges := newNameRanges(rt, c.Graph.Vertices)
	return &owners{ranges, mr.NewColumn[int64](rt, c.Graph.Vertices), mr.NewDataset[departures](rt, ranges.Count), c.Labels, c.Fills, c.Cap}
}

func (o *owners) close(rt *mr.Runtime) {
	o.Loads.Drop(rt)
	o.Departed.Drop(rt)
}

type loadBuffer struct {
	loads            []int64
	barred           []int32 // by cluster, 1 more than the vertex
	vertices, labels []int32
	changed          []int32
}

// current returns, in the task's buffer, the loads of its range without the vertices that have left.
func (o *owners) current(t *mr.Task) (b *loadBuffer, first int32, err error) {
	from, to := o.Ranges.span(t.Index, o.Loads.Len(t))
	b, first = mr.Buffer[loadBuffer](t), int32(from)
	b.loads = append(b.loads[:0], o.Loads.Range(t, from, to)...)
	return b, first, o.Departed.Each(t, t.Index, func(batch *departures) error {
		for i, cluster := range batch.Clusters {
			b.loads[cluster-first] -= int64(member(batch.Units[i]))
		}
		return nil
	})
}

type admitParams struct {
	Owners   owners
	Joins    mr.Dataset[joins]
	Departed mr.Dataset[departures]
}

// admit settles a sub-round's proposals, and returns how many it let in.
func (o *owners) admit(rt *mr.Runtime, proposals mr.Dataset[joins]) (admitted int, err error) {
	p := admitParams{*o, proposals, mr.NewDataset[departures](rt, o.Ranges.Count)}
	counts, err := admitStage.Run(rt, o.Ranges.Count, p)
	o.Departed.Drop(rt)
	o.Departed = p.Departed
	for _, count := range counts {
		admitted += count
	}
	return admitted, err
}

var admitStage = mr.Register("msp/admit", func(t *mr.Task, p admitParams) (int, error) {
	o, q := &p.Owners, newQuantizer(p.Owners.Cap)
	b, first, err := o.current(t)
	if err != nil {
		return 0, err
	}
	proposals, err := p.Joins.All(t, t.Index)
	if err != nil {
		return 0, err
	}
	b.barred = slices.Grow(b.barred[:0], len(b.loads))[:len(b.loads)]
	clear(b.barred)
	for _, batch := range proposals {
		for i, cluster := range batch.BarredFrom {
			b.barred[cluster-first] = batch.Barred[i] + 1
		}
	}
	left := newDepartureWriter(t, o.Ranges)
	for _, batch := range proposals {
		for i, v := range batch.Vertices {
			from, to, units := batch.From[i], batch.To[i], batch.Units[i]
			if joined := load(b.loads[to-first]) + member(units); joined.units() <= q.capUnits && (from != v || b.barred[to-first] != v+1) {
				b.loads[to-first], b.vertices, b.labels = int64(joined), append(b.vertices, v), append(b.labels, to)
				left.add(o.Ranges, from, units)
			}
		}
	}
	admitted := len(b.vertices)
	o.Labels.Set(t, take(&b.vertices), take(&b.labels))
	o.publish(t, b, first, q)
	return admitted, left.emit(t, p.Departed)
})

// publish passes on the loads that have changed, and their fills.
func (o *owners) publish(t *mr.Task, b *loadBuffer, first int32, q quantizer) {
	changed, count := slices.Grow(b.changed[:0], len(b.loads)+1)[:len(b.loads)+1], 0
	for i, before := range o.Loads.Range(t, int(first), int(first)+len(b.loads)) {
		changed[count] = first + int32(i)
		if b.loads[i] != before {
			count++
		}
	}
	b.changed = changed
	clusters, loads, fills := slices.Clone(changed[:count]), make([]int64, count), make([]uint8, count)
	for i, cluster := range clusters {
		loads[i] = b.loads[cluster-first]
		fills[i] = q.fillOf(load(loads[i]))
	}
	o.Loads.Set(t, clusters, loads)
	o.Fills.Set(t, clusters, fills)
}
