package edgestart

import (
	"cmp"
	"math"

	"kerf/internal/fault"
	"kerf/internal/graph/edgepart"
	"kerf/jobs/internal/ranked"
	"kerf/mr"
)

const unplaced = -1

// A link is an edge as one of its ends sees it.
type link struct{ neighbour, edge int32 }

// A wholeGraph is all of a graph in one task, with its vertices numbered by falling degree and its edges
// in the order of the shards.
type wholeGraph struct {
	offsets []uint32
	links   []link
	parts   []int32 // by edge
}

// runOnWholeGraph runs a method that holds a wholeGraph, if the memory that it needs is there.
func runOnWholeGraph(rt *mr.Runtime, method string, stage mr.Stage[sequentialParams, bool], p sequentialParams, memory func(edgepart.Size) int64) (_ edgepart.Partition, err error) {
	if p.Source.Edges()+int64(p.Source.Graph.Vertices) > math.MaxInt32 {
		return edgepart.Partition{}, fault.BadInput("%s is sequential and cannot hold %d edges: use --algorithm multilevel", method, p.Source.Edges())
	}
	if err := checkMemory(rt, memory(p.Source.Size(p.K, p.Limit)), method, "the whole graph"); err != nil {
		return edgepart.Partition{}, err
	}
	p.Degrees, err = edgepart.CountDegrees(rt, p.Source)
	defer p.Degrees.Drop(rt)
	if err != nil {
		return edgepart.Partition{}, err
	}
	return runSequential(rt, stage, p)
}

// registerOnWholeGraph names a method that gives each edge of a wholeGraph its part.
func registerOnWholeGraph(name string, place func(t *mr.Task, g *wholeGraph, o Options) error) mr.Stage[sequentialParams, bool] {
	return mr.Register(name, func(t *mr.Task, p sequentialParams) (bool, error) {
		g, err := loadWholeGraph(t, p)
		if err == nil {
			err = place(t, g, p.Options)
		}
		if err != nil {
			return false, err
		}
		out := newEdgeSink(t, p)
		err = eachNumbered(t, p.Source, func(u, v, edge int32) { out.add(u, v, g.parts[edge]) })
		return true, cmp.Or(err, out.Close())
	})
}

func eachNumbered(t *mr.Task, s edgepart.Source, visit func(u, v, edge int32)) error {
	edge := int32(-1)
	for shard := range s.Graph.ShardCount() {
		if err := s.EachEdge(t, shard, func(u, v int32) { edge++; visit(u, v, edge) }); err != nil {
			return err
		}
	}
	return nil
}

func loadWholeGraph(t *mr.Task, p sequentialParams) (*wholeGraph, error) {
	degrees, edges := p.Degrees.Values(t), p.Source.Edges()
	order, ranks := ranked.ByDegree(degrees)
	g := &wholeGraph{make([]uint32, len(order)+2), make([]link, 2*edges), make([]int32, edges)}
	next := g.offsets[1:] // filling a row moves its start to its end, where the offsets want it
	for rank, v := range order {
		next[rank+1] = next[rank] + degrees[v]
	}
	g.offsets = g.offsets[:len(order)+1]
	return g, eachNumbered(t, p.Source, func(u, v, edge int32) {
		u, v = ranks[u], ranks[v]
		g.links[next[u]], g.links[next[v]], g.parts[edge] = link{v, edge}, link{u, edge}, unplaced
		next[u]++
		next[v]++
	})
}

func (g *wholeGraph) vertices() int32 { return int32(len(g.offsets) - 1) }

func (g *wholeGraph) row(v int32) []link { return g.links[g.offsets[v]:g.offsets[v+1]] }
