package edgestart

import (
	"cmp"
	"math"
	"slices"

	"kerf/internal/graph"
	"kerf/internal/graph/edgepart"
	"kerf/jobs/internal/ranked"
	"kerf/mr"
)

// DegreeGreedy is the method of Wong and Yiu, "A heuristic graph partitioning method to minimize
// remote communication costs". One task reads the vertices by falling degree, and then by id. Each
// sends its targets, with their arcs, to the part with the fewest vertices, the first if several
// tie. It heeds HighDegree and Capacity, and knows no limit on edges.
func DegreeGreedy(rt *mr.Runtime, s edgepart.Source, o Options) (edgepart.Partition, error) {
	err := checkMemory(rt, DegreeGreedyMemory(s.Size(o.K, o.Limit)), "degree-greedy", "a bit for each vertex in each part")
	if err != nil {
		return edgepart.Partition{}, err
	}
	p := sequentialParams{Options: o, Source: s}
	p.Degrees, err = edgepart.CountDegrees(rt, s)
	defer p.Degrees.Drop(rt)
	if err != nil {
		return edgepart.Partition{}, err
	}
	p.In, err = streamByDegree(rt, s, p.Degrees.Column)
	defer p.In.Drop(rt)
	if err != nil {
		return edgepart.Partition{}, err
	}
	return runSequential(rt, degreeGreedyStage, p)
}

type streamParams struct {
	Source  edgepart.Source
	Degrees mr.Column[uint32]
	Ranks   mr.Column[int32]
	Bounds  []int32 // of the ranks in each partition of Out
	Out     mr.Dataset[edgepart.Edges]
}

// rankStage ranks all vertices by degree, and returns the bounds of the stream's segments.
var rankStage = mr.Register("edges/rank", func(t *mr.Task, p streamParams) ([]int32, error) {
	degrees := p.Degrees.Values(t)
	order, ranks := ranked.ByDegree(degrees)
	var runs graph.CostRuns
	shift := graph.BlockShift(len(degrees))
	for rank, v := range order {
		runs.Add(int32(rank), degrees[v], shift)
	}
	p.Ranks.Fill(t, 0, ranks)
	bounds, _ := runs.Shards()
	return bounds, nil
})

var byDegreeStage = mr.Register("edges/by-degree", func(t *mr.Task, p streamParams) (bool, error) {
	degrees, ranks, out := p.Degrees.Values(t), p.Ranks.Values(t), edgepart.NewRouter(t, p.Out)
	err := p.Source.EachEdge(t, t.Index, func(u, v int32) {
		source, target := orient(p.Source, degrees, u, v)
		segment, _ := slices.BinarySearch(p.Bounds[1:], ranks[source]+1)
		out.Send(segment, source, target, ranks[source])
	})
	if err != nil {
		return false, err
	}
	return true, out.Close()
})

// streamByDegree shuffles the arcs into segments by the rank of their source, which stands in
// the place of their part.
func streamByDegree(rt *mr.Runtime, s edgepart.Source, degrees mr.Column[uint32]) (mr.Dataset[edgepart.Edges], error) {
	p := streamParams{Source: s, Degrees: degrees, Ranks: mr.NewColumn[int32](rt, s.Graph.Vertices)}
	defer p.Ranks.Drop(rt)
	bounds, err := rankStage.Run(rt, 1, p)
	if err != nil {
		return p.Out, err
	}
	p.Bounds = bounds[0]
	p.Out = mr.NewDataset[edgepart.Edges](rt, len(p.Bounds)-1)
	_, err = byDegreeStage.Run(rt, s.Graph.ShardCount(), p)
	return p.Out, err
}

var degreeGreedyStage = mr.Register("edges/degree-greedy", func(t *mr.Task, p sequentialParams) (bool, error) {
	degrees, out := p.Degrees.Values(t), newEdgeSink(t, p)
	g := degreeGreedy{
		risingLoads: risingLoads{loads: make([]int64, p.K)}, copies: newMembership(len(degrees), p.K),
		placed: make([]bool, len(degrees)), degrees: degrees, high: p.highDegree(p.Degrees), source: -1,
		capacity: int64(min(p.Capacity*float64(len(degrees))/float64(p.K), math.MaxInt32)),
	}
	type rankedArc struct{ rank, source, target int32 }
	var arcs []rankedArc
	for segment := range p.In.Partitions {
		arcs = arcs[:0]
		err := edgepart.EachListed(t, p.In, segment, func(u, v, rank int32) { arcs = append(arcs, rankedArc{rank, u, v}) })
		if err := cmp.Or(err, t.Context().Err()); err != nil {
			return false, err
		}
		slices.SortFunc(arcs, func(a, b rankedArc) int { return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(a.target, b.target)) })
		for _, arc := range arcs {
			out.add(arc.source, arc.target, g.place(arc.source, arc.target))
		}
	}
	return true, out.Close()
})

// degreeGreedy counts a part's load in vertices.
type degreeGreedy struct {
	risingLoads
	copies   membership
	placed   []bool
	degrees  []uint32
	high     uint32
	capacity int64

	source, part int32 // the vertex in hand, and where its targets go
	spills       bool
}

// place takes the arcs of one source after another. Only a source of high degree that was placed
// before its turn moves on when its part reaches the capacity.
func (g *degreeGreedy) place(source, target int32) int32 {
	if source != g.source {
		g.source, g.part = source, g.lightest()
		g.spills = g.placed[source] && g.degrees[source] > g.high
	} else if g.spills && g.loads[g.part] >= g.capacity {
		g.part = g.lightest()
	}
	for _, v := range [...]int32{source, target} {
		if g.placed[v] = true; g.copies.add(v, g.part) {
			g.loads[g.part]++
		}
	}
	return g.part
}
