// Package edgepart holds a partition of a graph's edges, and measures it.
//
// A vertex has a copy in every part that holds one of its edges. Weights play no role.
package edgepart

import (
	"kerf/internal/graph"
	"kerf/mr"
)

// A Source is a graph whose edges are to be placed. In a directed one each arc is an edge, and
// stands only in the row of its source.
type Source struct {
	Graph    graph.Graph
	Directed bool
}

// Edges returns the number of edges.
func (s Source) Edges() int64 {
	if s.Directed {
		return s.Graph.Arcs
	}
	return s.Graph.Arcs / 2
}

// A Size is what memory is planned by: a graph's size, its parts, and the most edges of one.
type Size struct {
	Vertices, K  int
	Edges, Limit int64
	// Previous says that each edge carries a previous part too.
	Previous bool
}

// Size returns the size of a partition of s.
func (s Source) Size(k int, limit int64) Size {
	return Size{Vertices: s.Graph.Vertices, K: k, Edges: s.Edges(), Limit: limit}
}

// Leads reports whether the arc from u to v is the one that stands for its edge.
func (s Source) Leads(u, v int32) bool { return s.Directed || u < v }

// EachEdge visits the edges that lead from a shard, in ascending order.
func (s Source) EachEdge(scope mr.Scope, index int, visit func(u, v int32)) error {
	shard, err := s.Graph.Shard(scope, index)
	if err != nil {
		return err
	}
	s.eachEdgeArc(shard, func(u, v int32, _ uint32) { visit(u, v) })
	return nil
}

func (s Source) eachEdgeArc(shard *graph.Shard, visit func(u, v int32, arc uint32)) {
	for row := range shard.Rows() {
		u := shard.First + int32(row)
		for arc := shard.Offsets[row]; arc < shard.Offsets[row+1]; arc++ {
			if v := shard.Targets[arc]; s.Leads(u, v) {
				visit(u, v, arc)
			}
		}
	}
}

// A Partition gives each edge one of K parts. It names its data and holds none, so it can be a
// stage's parameter. Both arcs of an undirected edge carry its part.
type Partition struct {
	Source
	K int
	// Columns has one batch beside each shard.
	Columns mr.Dataset[Column]
}

// A Column has the part of each arc of a shard.
type Column struct{ Parts []int32 }

// Shard loads a shard and the parts beside its targets.
func (p Partition) Shard(scope mr.Scope, index int) (*graph.Shard, []int32, error) {
	shard, err := p.Graph.Shard(scope, index)
	if err != nil {
		return nil, nil, err
	}
	column, err := p.Columns.One(scope, index)
	if err != nil {
		return nil, nil, err
	}
	return shard, column.Parts, nil
}

// EachWithPart visits the edges that lead from a shard, in ascending order, with their parts.
func (p Partition) EachWithPart(scope mr.Scope, index int, visit func(u, v, part int32)) error {
	shard, parts, err := p.Shard(scope, index)
	if err != nil {
		return err
	}
	p.eachEdgeArc(shard, func(u, v int32, arc uint32) { visit(u, v, parts[arc]) })
	return nil
}

// Drop frees the parts. The graph stays.
func (p Partition) Drop(rt *mr.Runtime) { p.Columns.Drop(rt) }

type byPartParams struct {
	From, Previous Partition
	To             mr.Dataset[Edges]
}

// PartSizes count each part's edges, and those of them that were in it in a previous partition.
type PartSizes struct{ Loads, Kept []int64 }

var byPartStage = mr.Register("edges/by-part", func(t *mr.Task, p byPartParams) (PartSizes, error) {
	shard, parts, err := p.From.Shard(t, t.Index)
	if err != nil {
		return PartSizes{}, err
	}
	before := &Column{}
	if p.Previous.K > 0 {
		if before, err = p.Previous.Columns.One(t, t.Index); err != nil {
			return PartSizes{}, err
		}
	}
	out, sizes := NewRouter(t, p.To), PartSizes{make([]int64, p.From.K), make([]int64, p.From.K)}
	p.From.eachEdgeArc(shard, func(u, v int32, arc uint32) {
		part, previous := parts[arc], int32(NoPart)
		if p.Previous.K > 0 {
			previous = before.Parts[arc]
		}
		if sizes.Loads[part]++; part == previous {
			sizes.Kept[part]++
		}
		out.Send(int(part), u, v, previous)
	})
	return sizes, out.Close()
})

// ByPart shuffles the edges so that partition i lists those of part i, each once, in ascending order.
// As the partition tells an edge's part, the lists carry its part in previous instead, which is a
// partition of the same graph or the zero value.
func ByPart(rt *mr.Runtime, p, previous Partition) (mr.Dataset[Edges], PartSizes, error) {
	lists, sum := mr.NewDataset[Edges](rt, p.K), PartSizes{make([]int64, p.K), make([]int64, p.K)}
	shares, err := byPartStage.Run(rt, p.Graph.ShardCount(), byPartParams{p, previous, lists})
	for _, share := range shares {
		for part := range p.K {
			sum.Loads[part] += share.Loads[part]
			sum.Kept[part] += share.Kept[part]
		}
	}
	return lists, sum, err
}

var loadsStage = mr.Register("edges/loads", func(t *mr.Task, p Partition) ([]int64, error) {
	loads := make([]int64, p.K)
	return loads, p.EachWithPart(t, t.Index, func(_, _, part int32) { loads[part]++ })
})

// Loads returns each part's number of edges.
func Loads(rt *mr.Runtime, p Partition) ([]int64, error) {
	shares, err := loadsStage.Run(rt, p.Graph.ShardCount(), p)
	return addLoads(shares, p.K), err
}

func addLoads(shares [][]int64, k int) []int64 {
	loads := make([]int64, k)
	for _, share := range shares {
		for part, edges := range share {
			loads[part] += edges
		}
	}
	return loads
}
