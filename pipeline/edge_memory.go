package pipeline

import (
	"kerf/internal/fault"
	"kerf/internal/graph"
	"kerf/internal/graph/edgepart"
	"kerf/internal/multilevel"
	"kerf/jobs/edgesearch"
	"kerf/mr"
)

// A memoryNeed is the least --memory of a step, and any flag that avoids the step.
type memoryNeed struct {
	least           int64
	step, otherwise string
}

// ingest reads the graph, and refuses memory that would not last to the end of the run.
func (run *edgeRun) ingest(s *session) (*input, error) {
	// The first size counts repeats, and many a dump has each edge both ways. So memory that would do
	// for half of it is judged again when the edges are known.
	var size graph.Size
	var unmet memoryNeed
	s.needs = func(first graph.Size) int64 {
		size = first
		first.Arcs /= 2
		if least := run.needs(first).least; s.rt.Memory() <= 0 || s.rt.Memory() >= least {
			return least
		}
		unmet = run.needs(size)
		return unmet.least
	}
	in, err := s.ingest(run.Inputs, run.Input, run.Directed)
	switch {
	case err != nil && unmet.otherwise != "":
		return nil, fault.BadInput("%w for %s, or use %s", err, unmet.step, unmet.otherwise)
	case err != nil:
		return nil, err
	}
	size.Arcs = in.graph.Arcs
	need := run.needs(size)
	return in, s.rt.CheckMemory(need.least, need.step, need.otherwise)
}

// needs returns the greatest need of the run's steps, for a graph of this size.
func (run *edgeRun) needs(size graph.Size) (most memoryNeed) {
	set := run.settings
	parts := edgepart.Size{Vertices: int(size.Vertices), K: set.K, Edges: size.Arcs / 2, Previous: run.Moves != nil}
	if set.Directed {
		parts.Edges, size.Arcs = size.Arcs, 2*size.Arcs // rows are made with the arcs of both directions
	}
	parts.K = int(max(1, min(int64(set.K), parts.Edges))) // a larger k has an error of its own
	if parts.Limit = parts.Edges; run.limited() {
		parts.Limit = edgeLimit(parts.Edges, parts.K, set.Imbalance)
	}
	consider := func(least int64, step, otherwise string) {
		if least > most.least {
			most = memoryNeed{least, step, otherwise}
		}
	}
	const degreeAndPartBytes, shardArcBytes, partSumBytes = 8, 20, 56
	sums := partSumBytes * int64(parts.K) * graph.ShardsFor(size.Arcs+size.Vertices)
	consider(mr.MemoryFor(degreeAndPartBytes*size.Vertices+max(shardArcBytes*size.ShardCost(), sums)), "a shard of this graph and a label for each vertex", "")
	if set.Algorithm == defaultAlgorithm {
		consider(multilevel.Problem{}.MemoryFor(size, 1)+mr.MemoryFor(12*size.Vertices)-mr.MemoryFor(0), "the vertex partition that multilevel starts from", "")
	}
	if run.algorithm.memory != nil {
		consider(run.algorithm.memory(parts), set.Algorithm+", which is sequential and runs as one task", "--algorithm multilevel")
	}
	// These starts may leave a part overfull, which a search's task then mends.
	if rebalances := run.Previous != "" || set.Algorithm == defaultAlgorithm || run.algorithm.knowsNoLimit; rebalances && run.limited() && parts.K > 1 {
		consider(edgesearch.AnnealMemory(parts), "a task that holds the edges of several parts", "")
	}
	if run.refiner.memory != nil && parts.K > 1 {
		consider(run.refiner.memory(parts), "a task of the search, which holds the edges of several parts", "--refine none")
	}
	return most
}
