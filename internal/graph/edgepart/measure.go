package edgepart

import (
	"math"
	"slices"

	"kerf/internal/graph"
	"kerf/mr"
)

// Figures describe an edge partition.
type Figures struct {
	Counts
	// VertexCutImprovement is equation 26 of Liu, Zhou and Guan.
	VertexCutImprovement float64 `json:"vertex_cut_improvement"`
	// Pieces are the parts' connected pieces, and ConnectedParts the parts that have exactly one.
	Pieces         int64 `json:"pieces"`
	ConnectedParts int   `json:"connected_parts"`
}

// Counts are the figures that one pass gives. Means over vertices leave out those with no edge.
type Counts struct {
	// Copies is the number of copies of all vertices, and Replication their number per vertex.
	Copies      int64   `json:"copies"`
	Replication float64 `json:"replication"`
	// HashReplication is the replication to be expected of hashing.
	HashReplication float64 `json:"hash_replication"`
	// Imbalance is the largest part's edges over the mean, less 1.
	Imbalance float64 `json:"imbalance"`

	// The criteria of Wong and Yiu.
	TrafficCost     int64   `json:"traffic_cost"`
	OutlyingPortion float64 `json:"outlying_portion"`
	Epsilon         float64 `json:"epsilon"`

	// Equations 14, 20 and 22 of Liu, Zhou and Guan, whose N is Copies.
	CrossingsPerStep float64 `json:"crossings_per_step"`
	Modularity       float64 `json:"modularity"`
	BalanceVariance  float64 `json:"balance_variance"`

	Parts []PartFigures `json:"parts"`
}

// PartFigures describe one part.
type PartFigures struct {
	Part  int   `json:"part"`
	Edges int64 `json:"edges"`
	// Vertices have a copy here. Masters have most of their edges here, and CutVertices have
	// a copy elsewhere too.
	Vertices    int64 `json:"vertices"`
	Masters     int64 `json:"masters"`
	CutVertices int64 `json:"cut_vertices"`
	// DegreeSum adds up the whole degrees of the vertices.
	DegreeSum int64 `json:"degree_sum"`
	// Pieces is 0 unless [Measure] has counted them.
	Pieces int64 `json:"pieces"`
}

// A tally is one shard's share of the figures. Its parts count arcs, not edges.
type tally struct {
	Parts                           []PartFigures
	Outlying, Crossings, HashCopies float64
}

var tallyStage = mr.Register("edges/tally", func(t *mr.Task, p Partition) (tally, error) {
	sum := tally{Parts: make([]PartFigures, p.K)}
	err := p.EachCopied(t, t.Index, func(_ int32, degree int, copies *Copies) {
		var squares int64
		for i, part := range copies.Parts {
			row, edges := &sum.Parts[part], int64(copies.Edges[i])
			row.Edges += edges
			row.Vertices++
			row.CutVertices += int64(min(len(copies.Parts)-1, 1))
			row.DegreeSum += int64(degree)
			squares += edges * edges
		}
		sum.HashCopies += float64(float64(p.K) * (1 - math.Pow(1-1/float64(p.K), float64(degree))))
		sum.Parts[copies.Master()].Masters++
		sum.Outlying += float64(degree-int(slices.Max(copies.Edges))) / float64(degree)
		sum.Crossings += float64(int64(degree)*int64(degree)-squares) / float64(degree)
	})
	return sum, err
})

type chanceParams struct {
	Partition Partition
	Shares    []float64 // each part's share of the copies
}

// cutByChanceStage counts the copies that equation 24 expects to be of cut vertices.
var cutByChanceStage = mr.Register("edges/cut-by-chance", func(t *mr.Task, p chanceParams) (float64, error) {
	var cut float64
	err := p.Partition.EachCopied(t, t.Index, func(_ int32, degree int, copies *Copies) {
		for _, part := range copies.Parts {
			cut += 1 - math.Pow(p.Shares[part], float64(degree))
		}
	})
	return cut, err
})

// Count returns the counts of an undirected partition: see [BothWays].
func Count(rt *mr.Runtime, both Partition) (Counts, error) {
	tallies, err := tallyStage.Run(rt, both.Graph.ShardCount(), both)
	return summarise(addTallies(tallies, both.K), both.Edges()), err
}

// Measure returns all of a partition's figures, in two passes over the arcs and one shuffle by part.
func Measure(rt *mr.Runtime, p Partition) (f Figures, err error) {
	both, release, err := BothWays(rt, p)
	if err != nil {
		return f, err
	}
	defer release()
	if f.Counts, err = Count(rt, both); err != nil || f.Copies == 0 {
		return f, err
	}
	spans, err := partSpans(rt, p)
	if err != nil {
		return f, err
	}
	for part, span := range spans {
		f.Parts[part].Pieces = span.Pieces
		if f.Pieces += span.Pieces; span.Pieces == 1 {
			f.ConnectedParts++
		}
	}
	f.VertexCutImprovement, err = vertexCutImprovement(rt, both, f.Counts)
	return f, err
}

func addTallies(tallies []tally, k int) tally {
	sum := tally{Parts: make([]PartFigures, k)}
	for _, share := range tallies {
		sum.Outlying += share.Outlying
		sum.Crossings += share.Crossings
		sum.HashCopies += share.HashCopies
		for part, more := range share.Parts {
			row := &sum.Parts[part]
			row.Edges += more.Edges
			row.Vertices += more.Vertices
			row.Masters += more.Masters
			row.CutVertices += more.CutVertices
			row.DegreeSum += more.DegreeSum
		}
	}
	for part := range sum.Parts {
		row := &sum.Parts[part]
		row.Part, row.Edges = part, row.Edges/2
	}
	return sum
}

func summarise(sum tally, edges int64) Counts {
	f, k := Counts{Parts: sum.Parts}, int64(len(sum.Parts))
	var vertices, mostEdges, mostVertices int64
	for _, row := range f.Parts {
		vertices += row.Masters
		mostEdges, mostVertices = max(mostEdges, row.Edges), max(mostVertices, row.Vertices)
		f.Copies += row.Vertices
		f.TrafficCost += row.DegreeSum
	}
	if vertices == 0 {
		return f
	}
	f.Replication = ratio(f.Copies, vertices)
	f.HashReplication = sum.HashCopies / float64(vertices)
	f.Imbalance = graph.Imbalance(mostEdges, edges, len(f.Parts))
	f.Epsilon = ratio(mostVertices, (vertices+k-1)/k) - 1
	f.OutlyingPortion = sum.Outlying / float64(vertices)
	f.CrossingsPerStep = sum.Crossings / float64(2*edges)
	for _, row := range f.Parts {
		f.Modularity += ratio(row.Edges, edges) - square(ratio(row.DegreeSum, 2*edges))
		f.BalanceVariance += square(ratio(row.Vertices*k-f.Copies, f.Copies*k))
	}
	return f
}

func vertexCutImprovement(rt *mr.Runtime, both Partition, f Counts) (float64, error) {
	var excess float64
	shares := make([]float64, both.K)
	for part, row := range f.Parts {
		shares[part] = ratio(row.Vertices, f.Copies)
		excess += float64(row.CutVertices)
	}
	expected, err := cutByChanceStage.Run(rt, both.Graph.ShardCount(), chanceParams{both, shares})
	for _, cut := range expected {
		excess -= cut
	}
	return excess / float64(f.Copies), err
}

func ratio(a, b int64) float64 { return float64(a) / float64(b) }

// square rounds its product, which keeps it from being fused with a sum on some platforms.
func square(x float64) float64 { return float64(x * x) }
