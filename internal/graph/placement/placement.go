// Package placement gives a vertex partition and an edge partition one shape, for the jobs that
// take both.
//
// Each arc has a part, which is where following it leads: to the part of its target in a vertex
// partition, and of its edge in an edge partition. Each vertex has a copy in one part or several,
// and one of those is its master.
package placement

import (
	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// A Placement names a partitioned graph and holds none of it, so it can be a stage's parameter.
type Placement struct {
	Graph graph.Graph
	K     int
	// Directed says that an edge stands only in the row of its source.
	Directed bool
	// Exactly one of these is set.
	VertexParts mr.Column[int32]
	EdgeParts   mr.Dataset[edgepart.Column]
}

// OfVertices returns the placement of a vertex partition.
func OfVertices(g graph.Graph, parts mr.Column[int32], k int) Placement {
	return Placement{Graph: g, K: k, VertexParts: parts}
}

// OfEdges returns the placement of an edge partition.
func OfEdges(p edgepart.Partition) Placement {
	return Placement{Graph: p.Graph, K: p.K, Directed: p.Directed, EdgeParts: p.Columns}
}

// PlacesEdges reports whether p is an edge partition.
func (p Placement) PlacesEdges() bool { return p.VertexParts.ID == 0 }

// Edges returns the edge partition that p is.
func (p Placement) Edges() edgepart.Partition {
	return edgepart.Partition{Source: edgepart.Source{Graph: p.Graph, Directed: p.Directed}, K: p.K, Columns: p.EdgeParts}
}

// BothWays returns a placement in which a row has all the edges of its vertex, as
// [edgepart.BothWays] does.
func (p Placement) BothWays(rt *mr.Runtime) (both Placement, release func(), err error) {
	if !p.Directed {
		return p, func() {}, nil
	}
	edges, release, err := edgepart.BothWays(rt, p.Edges())
	return OfEdges(edges), release, err
}

type hashParams struct {
	Placement Placement
	Seed      chance.Seed
}

var hashStage = mr.Register("placement/hash", func(t *mr.Task, p hashParams) (bool, error) {
	bounds := p.Placement.Graph.Bounds
	parts := make([]int32, bounds[t.Index+1]-bounds[t.Index])
	for row := range parts {
		parts[row] = int32(p.Seed.Bucket(bounds[t.Index]+int32(row), p.Placement.K))
	}
	p.Placement.VertexParts.Fill(t, int(bounds[t.Index]), parts)
	return true, nil
})

// Hashed returns the same kind of partition into as many parts, by hashing and with no limit.
func (p Placement) Hashed(rt *mr.Runtime, seed chance.Seed) (Placement, error) {
	if p.PlacesEdges() {
		edges, err := edgepart.Hash(rt, p.Edges().Source, p.K, 0, seed)
		return OfEdges(edges), err
	}
	p.VertexParts = mr.NewColumn[int32](rt, p.Graph.Vertices)
	_, err := hashStage.Run(rt, p.Graph.ShardCount(), hashParams{p, seed})
	return p, err
}

// Drop frees the parts. The graph stays.
func (p Placement) Drop(rt *mr.Runtime) {
	p.VertexParts.Drop(rt)
	p.EdgeParts.Drop(rt)
}

// A Shard is a graph's shard with its parts.
type Shard struct {
	*graph.Shard
	k           int32
	vertexParts []int32
	edgeParts   []int32
	copies      edgepart.Copies
	only        [1]int32
}

// Shard loads one shard.
func (p Placement) Shard(scope mr.Scope, index int) (s *Shard, err error) {
	s = &Shard{k: int32(p.K), vertexParts: p.VertexParts.Values(scope)}
	if p.PlacesEdges() {
		s.Shard, s.edgeParts, err = p.Edges().Shard(scope, index)
	} else {
		s.Shard, err = p.Graph.Shard(scope, index)
	}
	return s, err
}

// ArcPart returns the part that an arc leads to. arc is an index into Targets.
func (s *Shard) ArcPart(arc uint32) int32 {
	if s.vertexParts != nil {
		return s.vertexParts[s.Targets[arc]]
	}
	return s.edgeParts[arc]
}

// ArcWeight returns an arc's weight.
func (s *Shard) ArcWeight(arc uint32) int64 { return graph.Weights(s.Weights).At(int32(arc)) }

// Copies returns the master of a row's vertex, and all its parts in ascending order, which hold
// until the next call. An edge partition does not place a vertex with no edge: it goes to part v mod K.
func (s *Shard) Copies(row int) (master int32, parts []int32) {
	v := s.First + int32(row)
	switch {
	case s.vertexParts != nil:
		s.only[0] = s.vertexParts[v]
	case s.Degree(row) == 0:
		s.only[0] = v % s.k
	default:
		s.copies.Of(s.edgeParts[s.Offsets[row]:s.Offsets[row+1]])
		return s.copies.Master(), s.copies.Parts
	}
	return s.only[0], s.only[:]
}
