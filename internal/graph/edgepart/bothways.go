package edgepart

import (
	"slices"

	"kerf/internal/graph"
	"kerf/mr"
)

type bothWaysParams struct {
	From, To Partition
	Routed   mr.Dataset[Edges]
}

var doubleStage = mr.Register("edges/double", func(t *mr.Task, p bothWaysParams) (bool, error) {
	out, shards := NewRouter(t, p.Routed), NewShardFinder(p.To.Graph)
	send := func(u, v, part int32) {
		out.Send(shards.Of(u), u, v, part)
		out.Send(shards.Of(v), v, u, part)
	}
	var err error
	if p.From.K == 0 {
		err = p.From.EachEdge(t, t.Index, func(u, v int32) { send(u, v, NoPart) })
	} else {
		err = p.From.EachWithPart(t, t.Index, send)
	}
	if err != nil {
		return false, err
	}
	return true, out.Close()
})

var rowsStage = mr.Register("edges/rows", func(t *mr.Task, p bothWaysParams) (bool, error) {
	first, end := p.To.Graph.Bounds[t.Index], p.To.Graph.Bounds[t.Index+1]
	offsets := make([]uint32, end-first+1)
	if err := EachListed(t, p.Routed, t.Index, func(u, _, _ int32) { offsets[u-first+1]++ }); err != nil {
		return false, err
	}
	for row := range end - first {
		offsets[row+1] += offsets[row]
	}
	arcs, next := make([]uint64, offsets[end-first]), slices.Clone(offsets)
	err := EachListed(t, p.Routed, t.Index, func(u, v, part int32) {
		arcs[next[u-first]] = uint64(v)<<32 | uint64(uint32(part))
		next[u-first]++
	})
	if err != nil {
		return false, err
	}
	for row := range end - first {
		slices.Sort(arcs[offsets[row]:offsets[row+1]])
	}
	targets, parts := make([]int32, len(arcs)), make([]int32, len(arcs))
	for i, arc := range arcs {
		targets[i], parts[i] = int32(arc>>32), int32(arc)
	}
	p.Routed.Drain(t, t.Index)
	if err := p.To.Graph.Shards.Emit(t, t.Index, &graph.Shard{First: first, Offsets: offsets, Targets: targets}); err != nil {
		return false, err
	}
	return true, p.To.Columns.Emit(t, t.Index, &Column{parts})
})

// BothWays returns p as an undirected partition, in which a vertex's row has all its edges, and a
// function that frees what was made for it. Two opposite arcs stay two edges, so a row may name a
// neighbour twice. An undirected p comes back as it is. For the rows alone, give a p with no parts.
func BothWays(rt *mr.Runtime, p Partition) (both Partition, release func(), err error) {
	if !p.Directed {
		return p, func() {}, nil
	}
	degrees, err := CountDegrees(rt, p.Source)
	if degrees.Drop(rt); err != nil {
		return Partition{}, nil, err
	}
	g := graph.Graph{Vertices: p.Graph.Vertices, TotalWeight: int64(p.Graph.Vertices), Arcs: 2 * p.Graph.Arcs}
	g.Bounds, _ = degrees.runs.Shards()
	g.Shards = mr.NewDataset[graph.Shard](rt, g.ShardCount())
	both = Partition{Source{Graph: g}, p.K, mr.NewDataset[Column](rt, g.ShardCount())}
	params := bothWaysParams{p, both, mr.NewDataset[Edges](rt, g.ShardCount())}
	defer params.Routed.Drop(rt)
	if _, err = doubleStage.Run(rt, p.Graph.ShardCount(), params); err == nil {
		_, err = rowsStage.Run(rt, g.ShardCount(), params)
	}
	return both, func() { both.Drop(rt); g.Drop(rt) }, err
}
