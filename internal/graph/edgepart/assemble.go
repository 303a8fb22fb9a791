package edgepart

import (
	"cmp"
	"fmt"
	"slices"

	"kerf/internal/graph"
	"kerf/mr"
)

// A Flaw is a way in which a list of assigned edges can fail to match a graph.
type Flaw int

// The flaws.
const (
	Missing  Flaw = iota + 1 // an edge of the graph is not listed
	Repeated                 // an edge is listed twice
	Unknown                  // a listed edge is not in the graph
)

// A MismatchError names a flawed edge by its dense ids.
type MismatchError struct {
	Flaw Flaw
	U, V int32
}

func (e *MismatchError) Error() string { return e.Describe(fmt.Sprint(e.U), fmt.Sprint(e.V)) }

// Describe states the flaw with these names for the edge's ends.
func (e *MismatchError) Describe(u, v string) string {
	causes := map[Flaw]string{Missing: "has no part", Repeated: "is listed more than once", Unknown: "is not in the graph"}
	return fmt.Sprintf("edge %s %s %s", u, v, causes[e.Flaw])
}

type assembleParams struct {
	Result        Partition
	Lists, Routed mr.Dataset[Edges]
	ByPart        bool // an edge's part is the partition that lists it
	// Removed, if set, takes the listed edges that the graph lacks, and edges may go unlisted.
	Removed mr.Dataset[Edges]
}

// routeStage sends each listed edge to the shards of its arcs, and returns the number of parts seen.
var routeStage = mr.Register("edges/route", func(t *mr.Task, p assembleParams) (int, error) {
	out, k, shards := NewRouter(t, p.Routed), 0, NewShardFinder(p.Result.Graph)
	err := EachListed(t, p.Lists, t.Index, func(u, v, part int32) {
		if p.ByPart {
			part = int32(t.Index)
		}
		k = max(k, int(part)+1)
		if u == v {
			return // graphs have no self-loops, but other tools place them
		}
		out.Send(shards.Of(u), u, v, part)
		if !p.Result.Directed {
			out.Send(shards.Of(v), v, u, part)
		}
	})
	if err != nil {
		return 0, err
	}
	p.Lists.Drain(t, t.Index)
	return k, out.Close()
})

// alignStage sets a shard's parts beside its arcs, and returns its first flaw, if any.
var alignStage = mr.Register("edges/align", func(t *mr.Task, p assembleParams) (MismatchError, error) {
	shard, err := p.Result.Graph.Shard(t, t.Index)
	if err != nil {
		return MismatchError{}, err
	}
	var first MismatchError
	note := func(flaw Flaw, u, v int32) {
		if first.Flaw == 0 || u < first.U || u == first.U && v < first.V {
			first = MismatchError{flaw, u, v}
		}
	}
	parts, removed, changed := slices.Repeat([]int32{NoPart}, len(shard.Targets)), NewRouter(t, p.Removed), p.Removed.ID != 0
	err = EachListed(t, p.Routed, t.Index, func(u, v, part int32) {
		from, to := shard.Offsets[u-shard.First], shard.Offsets[u-shard.First+1]
		switch at, found := slices.BinarySearch(shard.Targets[from:to], v); {
		case !found && changed:
			if p.Result.Leads(u, v) {
				removed.Send(t.Index, u, v, part)
			}
		case !found:
			note(Unknown, u, v)
		case parts[int(from)+at] >= 0:
			note(Repeated, u, v)
		default:
			parts[int(from)+at] = part
		}
	})
	if err := cmp.Or(err, removed.Close()); err != nil {
		return MismatchError{}, err
	}
	p.Result.eachEdgeArc(shard, func(u, v int32, arc uint32) {
		if parts[arc] == NoPart && !changed {
			note(Missing, u, v)
		}
	})
	p.Routed.Drain(t, t.Index)
	return first, p.Result.Columns.Emit(t, t.Index, &Column{parts})
})

// Assemble turns lists of assigned edges, in any order, into a partition, by one shuffle. It uses up
// the lists. The partition has k parts, or more if the lists name more. Unless each edge is listed
// exactly once, the error is a [*MismatchError] for the flawed edge that sorts first.
func Assemble(rt *mr.Runtime, s Source, k int, lists mr.Dataset[Edges]) (Partition, error) {
	return assemble(rt, s, k, assembleParams{Lists: lists})
}

// AssembleByPart is [Assemble] for lists such as [ByPart] makes.
func AssembleByPart(rt *mr.Runtime, s Source, lists mr.Dataset[Edges]) (Partition, error) {
	return assemble(rt, s, lists.Partitions, assembleParams{Lists: lists, ByPart: true})
}

// AssembleChanged is [Assemble] for the edges of an earlier version of the graph. An edge that is not
// listed has [NoPart]. The listed edges that the graph lacks come back in removed, by shard.
func AssembleChanged(rt *mr.Runtime, s Source, k int, lists mr.Dataset[Edges]) (previous Partition, removed mr.Dataset[Edges], err error) {
	removed = mr.NewDataset[Edges](rt, s.Graph.ShardCount())
	previous, err = assemble(rt, s, k, assembleParams{Lists: lists, Removed: removed})
	return previous, removed, err
}

func assemble(rt *mr.Runtime, s Source, k int, p assembleParams) (Partition, error) {
	defer p.Lists.Drop(rt)
	shards := s.Graph.ShardCount()
	p.Result, p.Routed = Partition{s, k, mr.NewDataset[Column](rt, shards)}, mr.NewDataset[Edges](rt, shards)
	defer p.Routed.Drop(rt)
	named, err := routeStage.Run(rt, p.Lists.Partitions, p)
	if err != nil {
		return Partition{}, err
	}
	p.Result.K = slices.Max(append(named, k))
	flaws, err := alignStage.Run(rt, shards, p)
	if err != nil {
		return Partition{}, err
	}
	for _, flaw := range flaws {
		if flaw.Flaw != 0 {
			p.Result.Drop(rt)
			return Partition{}, &flaw
		}
	}
	return p.Result, nil
}

// A ShardFinder is [graph.Graph.ShardOf] for hot loops: a table gives a shard at or just before
// the right one.
type ShardFinder struct {
	bounds, table []int32
	shift         uint
}

// NewShardFinder returns the finder of a graph.
func NewShardFinder(g graph.Graph) ShardFinder {
	f := ShardFinder{bounds: g.Bounds}
	for g.Vertices>>f.shift > 16*g.ShardCount() {
		f.shift++
	}
	for v := 0; v < g.Vertices; v += 1 << f.shift {
		f.table = append(f.table, int32(g.ShardOf(int32(v))))
	}
	return f
}

// Of returns the shard that holds v.
func (f ShardFinder) Of(v int32) int {
	shard := int(f.table[v>>f.shift])
	for v >= f.bounds[shard+1] {
		shard++
	}
	return shard
}
