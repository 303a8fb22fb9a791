package edgestart

import (
	"math"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// Owners turn a vertex partition into an edge partition. Each edge is owned by its end of lower
// degree and goes where that goes, so that the copies are made of hubs, which are few.
type Owners struct {
	// Graph is the one to partition: undirected and simple. A vertex weighs the edges that it owns,
	// and an edge is the lighter the higher the degree of its other end.
	Graph graph.Graph
	// Heaviest is the greatest weight of a vertex.
	Heaviest int64
	params   ownerParams
}

type ownerParams struct {
	Source edgepart.Source
	// Rows has every edge of Source in the rows of both its ends.
	Rows    graph.Graph
	Degrees edgepart.Degrees
	Weights mr.Column[int64]
	Parts   mr.Column[int32]
	Seed    chance.Seed
	Simple  mr.Dataset[graph.Shard]
}

// owner breaks a tie by chance. Breaking it by id would leave a mesh's last vertices with nothing.
func owner(degrees []uint32, seed chance.Seed, u, v int32) int32 {
	low, high := min(u, v), max(u, v)
	if degrees[low] < degrees[high] || degrees[low] == degrees[high] && seed.HashEdge(low, high)&1 == 0 {
		return low
	}
	return high
}

type ownedShard struct{ Heaviest, Arcs int64 }

// ownStage counts the edges that each vertex owns, and emits the shard of [Owners.Graph].
var ownStage = mr.Register("edges/own", func(t *mr.Task, p ownerParams) (ownedShard, error) {
	shard, err := p.Rows.Shard(t, t.Index)
	if err != nil {
		return ownedShard{}, err
	}
	degrees, weights := p.Degrees.Values(t), make([]int64, shard.Rows())
	var heaviest int64
	for row := range weights {
		u := shard.First + int32(row)
		targets, _ := shard.Row(row)
		for _, v := range targets {
			if owner(degrees, p.Seed, u, v) == u {
				weights[row]++
			}
		}
		heaviest = max(heaviest, weights[row])
	}
	p.Weights.Fill(t, int(shard.First), weights)
	simple := &graph.Shard{First: shard.First, Offsets: shard.Offsets, Targets: shard.Targets}
	if p.Source.Directed {
		simple = withoutRepeats(shard)
	}
	weighEdges(simple, degrees)
	return ownedShard{heaviest, int64(len(simple.Targets))}, p.Simple.Emit(t, t.Index, simple)
})

// weighEdges prices an edge by what cutting it is likely to cost. Many cut edges of a hub share one
// copy of it, while each at a small vertex needs its own.
func weighEdges(shard *graph.Shard, degrees []uint32) {
	const heaviest = 100
	shard.Weights = make([]int64, len(shard.Targets))
	for row := range shard.Rows() {
		own := degrees[shard.First+int32(row)]
		for arc := shard.Offsets[row]; arc < shard.Offsets[row+1]; arc++ {
			shard.Weights[arc] = 1 + int64(heaviest/math.Sqrt(float64(max(own, degrees[shard.Targets[arc]]))))
		}
	}
}

func withoutRepeats(shard *graph.Shard) *graph.Shard {
	simple := &graph.Shard{First: shard.First, Offsets: make([]uint32, len(shard.Offsets)), Targets: make([]int32, 0, len(shard.Targets))}
	for row := range shard.Rows() {
		targets, _ := shard.Row(row)
		for i, v := range targets {
			if i == 0 || v != targets[i-1] {
				simple.Targets = append(simple.Targets, v)
			}
		}
		simple.Offsets[row+1] = uint32(len(simple.Targets))
	}
	return simple
}

// FindOwners weighs the vertices, in one pass over the edges. It heeds Seed. The caller drops them.
func FindOwners(rt *mr.Runtime, s edgepart.Source, o Options) (*Owners, error) {
	both, release, err := edgepart.BothWays(rt, edgepart.Partition{Source: s})
	if err != nil {
		return nil, err
	}
	defer release()
	p := ownerParams{Source: s, Rows: both.Graph, Seed: o.Seed}
	if p.Degrees, err = edgepart.CountDegrees(rt, both.Source); err != nil {
		return nil, err
	}
	p.Simple, p.Weights = mr.NewDataset[graph.Shard](rt, p.Rows.ShardCount()), mr.NewColumn[int64](rt, p.Rows.Vertices)
	shards, err := ownStage.Run(rt, p.Rows.ShardCount(), p)
	if err != nil {
		return nil, err
	}
	owners := &Owners{
		Graph:  graph.Graph{Vertices: p.Rows.Vertices, Bounds: p.Rows.Bounds, Shards: p.Simple, Weights: p.Weights, TotalWeight: s.Edges()},
		params: ownerParams{Source: s, Degrees: p.Degrees, Seed: o.Seed},
	}
	for _, shard := range shards {
		owners.Heaviest, owners.Graph.Arcs = max(owners.Heaviest, shard.Heaviest), owners.Graph.Arcs+shard.Arcs
	}
	return owners, nil
}

var ownerPlacer = edgepart.RegisterPlacer("edges/follow-owners", func(t *mr.Task, p ownerParams) edgepart.Rule {
	degrees, parts := p.Degrees.Values(t), p.Parts.Values(t)
	return func(u, v int32) int32 { return parts[owner(degrees, p.Seed, u, v)] }
})

// Place puts each edge into the part of its owner, of k. A part has as many edges as it had weight.
func (o *Owners) Place(rt *mr.Runtime, parts mr.Column[int32], k int) (edgepart.Partition, error) {
	p := o.params
	p.Parts = parts
	return ownerPlacer.Run(rt, p.Source, k, 0, p)
}

// Drop frees the owners' graph.
func (o *Owners) Drop(rt *mr.Runtime) {
	o.Graph.Drop(rt)
	o.params.Degrees.Drop(rt)
}
