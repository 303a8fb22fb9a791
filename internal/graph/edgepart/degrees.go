package edgepart

import (
	"kerf/internal/graph"
	"kerf/mr"
)

// Degrees are each vertex's number of edges, in and out.
type Degrees struct {
	mr.Column[uint32]
	Highest uint32
	runs    graph.CostRuns // of a directed graph, to shard its rows by
}

type degreeParams struct {
	Source   Source
	Reversed mr.Dataset[Edges]
	Degrees  mr.Column[uint32]
}

var reverseStage = mr.Register("edges/reverse", func(t *mr.Task, p degreeParams) (bool, error) {
	out, shards := NewRouter(t, p.Reversed), NewShardFinder(p.Source.Graph)
	if err := p.Source.EachEdge(t, t.Index, func(u, v int32) { out.Send(shards.Of(v), v, u, NoPart) }); err != nil {
		return false, err
	}
	return true, out.Close()
})

type degreeSums struct {
	Highest uint32
	Runs    graph.CostRuns
}

var degreeStage = mr.Register("edges/degrees", func(t *mr.Task, p degreeParams) (sums degreeSums, err error) {
	shard, err := p.Source.Graph.Shard(t, t.Index)
	if err != nil {
		return sums, err
	}
	degrees := make([]uint32, shard.Rows())
	if err := EachListed(t, p.Reversed, t.Index, func(v, _, _ int32) { degrees[v-shard.First]++ }); err != nil {
		return sums, err
	}
	shift := graph.BlockShift(p.Source.Graph.Vertices)
	for row := range degrees {
		degrees[row] += uint32(shard.Degree(row))
		if sums.Highest = max(sums.Highest, degrees[row]); p.Source.Directed {
			sums.Runs.Add(shard.First+int32(row), degrees[row], shift)
		}
	}
	p.Reversed.Drain(t, t.Index)
	p.Degrees.Fill(t, int(shard.First), degrees)
	return sums, nil
})

// CountDegrees takes one pass, and for a directed graph a shuffle. The caller drops the degrees.
func CountDegrees(rt *mr.Runtime, s Source) (Degrees, error) {
	shards := s.Graph.ShardCount()
	p := degreeParams{s, mr.NewDataset[Edges](rt, shards), mr.NewColumn[uint32](rt, s.Graph.Vertices)}
	defer p.Reversed.Drop(rt)
	degrees := Degrees{Column: p.Degrees}
	if s.Directed {
		if _, err := reverseStage.Run(rt, shards, p); err != nil {
			return degrees, err
		}
	}
	shares, err := degreeStage.Run(rt, shards, p)
	for _, share := range shares {
		degrees.Highest = max(degrees.Highest, share.Highest)
		degrees.runs.Append(share.Runs)
	}
	return degrees, err
}
