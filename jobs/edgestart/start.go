// Package edgestart makes edge partitions from nothing: the baselines that users know, the papers'
// methods, and the step from a vertex partition to one of edges.
package edgestart

import (
	"math"

	"kerf/internal/chance"
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// Options say what to make. Each method heeds those that its comment names.
type Options struct {
	// K is the number of parts, from 1 to the number of edges.
	K int
	// Limit is the most edges that a part may hold. It must leave room for all.
	Limit int64
	Seed  chance.Seed
	// Lambda weighs balance against copies in HDRF.
	Lambda float64
	// HighDegree is the share of the largest degree above which a degree is high.
	HighDegree float64
	// Capacity is degree-greedy's number of vertices to a part, in multiples of vertices / K.
	Capacity float64
}

// sequentialParams are those of a method that is sequential, and so one task.
type sequentialParams struct {
	Options
	Source  edgepart.Source
	Degrees edgepart.Degrees
	// In has the edges in the order of a stream, if the method reads one.
	In, Out mr.Dataset[edgepart.Edges]
}

// runSequential runs a sequential method, which emits its assigned edges to Out through an [edgeSink].
func runSequential(rt *mr.Runtime, stage mr.Stage[sequentialParams, bool], p sequentialParams) (edgepart.Partition, error) {
	p.Out = mr.NewDataset[edgepart.Edges](rt, p.Source.Graph.ShardCount())
	defer p.Out.Drop(rt)
	if _, err := stage.Run(rt, 1, p); err != nil {
		return edgepart.Partition{}, err
	}
	return edgepart.Assemble(rt, p.Source, p.K, p.Out)
}

// An edgeSink takes a sequential method's edges, and spreads them over the tasks that assemble them.
type edgeSink struct {
	*edgepart.Router
	count, partitions int
}

func newEdgeSink(t *mr.Task, p sequentialParams) *edgeSink {
	return &edgeSink{Router: edgepart.NewRouter(t, p.Out), partitions: p.Out.Partitions}
}

func (p *edgeSink) add(u, v, part int32) {
	const runBits = 16
	p.Send(p.count>>runBits%p.partitions, u, v, part)
	p.count++
}

// highDegree returns the degree above which one is high.
func (o Options) highDegree(degrees edgepart.Degrees) uint32 {
	return uint32(min(o.HighDegree*float64(degrees.Highest), math.MaxUint32))
}

// orient reads an edge as an arc. An undirected one leaves its end of higher degree, or else u.
func orient(s edgepart.Source, degrees []uint32, u, v int32) (source, target int32) {
	if !s.Directed && degrees[v] > degrees[u] {
		return v, u
	}
	return u, v
}
