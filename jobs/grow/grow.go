// Package grow holds the three vertex growers of Liu, Zhou and Guan, "A Feasible Graph Partition
// Framework for Random Walks Implemented by Parallel Computing in Big Graph", section 4.2.
//
// Each starts a part at each of k vertices of high degree and adds neighbours one at a time. That is
// sequential, so one task holds the whole graph. Edge weights play no part.
package grow

import (
	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/jobs/internal/ranked"
	"kerf/mr"
)

// Method names a grower.
type Method int

// The growers.
const (
	BFS     Method = iota // breadth first (4.2.1)
	LDFS                  // large degree first (4.2.2)
	Balance               // the parts take turns (4.2.3)
)

// Options say what to grow.
type Options struct {
	Method Method
	// K is the number of parts, from 1 to the number of vertices.
	K int
	// Limit is the most that a part may weigh. The graph's total weight sets no limit.
	Limit int64
	// Seed decides only where an enclosed part of [Balance] jumps.
	Seed chance.Seed
}

type growParams struct {
	Graph graph.Graph
	Options
	Out mr.Column[int32]
}

// TaskBytes makes the engine set the shards aside while the task holds its copy of them.
func (p growParams) TaskBytes() int64 {
	return taskBytes(p.Graph.Arcs, int64(p.Graph.Vertices), p.Method)
}

var growStage = mr.Register("grow/parts", func(t *mr.Task, p growParams) (bool, error) {
	g, err := ranked.Load(t, p.Graph)
	if err != nil {
		return false, err
	}
	s := newState(g, p.Graph.VertexWeights(t), p.K, p.Limit)
	var method grower
	switch p.Method {
	case BFS:
		method = &breadthFirst{state: s}
	case LDFS:
		method = newLargeFirst(s)
	case Balance:
		method = newRoundRobin(s, p.Graph.TotalWeight, p.Seed)
	}
	err = s.run(t.Context(), method)
	p.Out.Fill(t, 0, s.parts)
	return true, err
})

// Column returns each vertex's part. No part is empty. One passes the limit only if some vertex
// fits into none, which takes unequal vertex weights. It refuses a graph too large for the memory.
func Column(rt *mr.Runtime, g graph.Graph, options Options) (mr.Column[int32], error) {
	least := Memory(graph.Size{Vertices: int64(g.Vertices), Arcs: g.Arcs}, options.Method)
	if err := rt.CheckMemory(least, "a grower, which holds the whole graph in one task", "--algorithm multilevel"); err != nil {
		return mr.Column[int32]{}, err
	}
	parts := mr.NewColumn[int32](rt, g.Vertices)
	_, err := growStage.Run(rt, 1, growParams{g, options, parts})
	return parts, err
}

// Partition is [Column] for a caller that wants the parts in the driver.
func Partition(rt *mr.Runtime, g graph.Graph, options Options) ([]int32, error) {
	parts, err := Column(rt, g, options)
	defer parts.Drop(rt)
	if err != nil {
		return nil, err
	}
	return parts.Read(rt)
}

// Memory returns the least [mr.Options.Memory] in which a grower holds a graph of this size.
func Memory(size graph.Size, method Method) int64 {
	return mr.MemoryFor(taskBytes(size.Arcs, size.Vertices, method))
}

// taskBytes is the size of the adjacency and the vertex arrays. Balance may also queue every edge.
func taskBytes(arcs, vertices int64, method Method) int64 {
	bytes := 4*arcs + 28*vertices
	if method == Balance {
		bytes += 2*arcs + 4*vertices
	}
	return bytes
}
