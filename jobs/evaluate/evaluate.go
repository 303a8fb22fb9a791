// Package evaluate measures a vertex partition. docs/metrics.md defines the figures.
package evaluate

import (
	"cmp"
	"slices"

	"kerf/internal/graph"
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// Options describe the partition.
type Options struct {
	// K is the number of parts. Some may be empty.
	K int
	// These factors made the weights of the edges and of the vertices whole. Zero means 1.
	WeightScale, VertexWeightScale float64
}

// Figures describe a vertex partition. Weights are in the input's units.
type Figures struct {
	Cut                 float64 `json:"cut"`
	CutEdges            int64   `json:"cut_edges"`
	Imbalance           float64 `json:"imbalance"`
	EdgeImbalance       float64 `json:"edge_imbalance"`
	Modularity          float64 `json:"modularity"`
	BalanceVariance     float64 `json:"balance_variance"`
	Pieces              int64   `json:"pieces"`
	ConnectedParts      int     `json:"connected_parts"`
	RatioCut            float64 `json:"ratio_cut"`
	CrossingsPerStep    float64 `json:"crossings_per_step"`
	CommunicationVolume int64   `json:"communication_volume"`

	Parts []PartFigures `json:"parts"`
}

// PartFigures describe one part.
type PartFigures struct {
	Part                int     `json:"part"`
	Vertices            int64   `json:"vertices"`
	Weight              float64 `json:"weight"`
	DegreeSum           int64   `json:"degree_sum"`
	InnerEdges          int64   `json:"inner_edges"`
	CutEdges            int64   `json:"cut_edges"`
	Cut                 float64 `json:"cut"`
	BorderVertices      int64   `json:"border_vertices"`
	CommunicationVolume int64   `json:"communication_volume"`
	Pieces              int64   `json:"pieces"`
}

// A tally is what a task found of each part.
type tally struct {
	Sums           graph.Tally
	Border, Volume []int64
}

func newTally(k int) tally { return tally{make(graph.Tally, k), make([]int64, k), make([]int64, k)} }

func (t tally) merge(more tally) {
	t.Sums.Merge(more.Sums)
	for part := range t.Border {
		t.Border[part] += more.Border[part]
		t.Volume[part] += more.Volume[part]
	}
}

type params struct {
	Graph graph.Graph
	Parts mr.Column[int32]
	K     int
	Inner mr.Dataset[edgepart.Edges] // one partition a part
}

// tallyStage maps shards to their tally of each part, and sends each edge inside a part to that part.
var tallyStage = mr.Register("evaluate/tally", func(t *mr.Task, p params) (tally, error) {
	parts, inner, found := p.Parts.Values(t), edgepart.NewRouter(t, p.Inner), newTally(p.K)
	reachedBy := make([]int32, p.K) // 1 + the last vertex with an arc into the part
	err := p.Graph.EachShard(t, func(shard *graph.Shard) error {
		near := found.Sums.Count(t, p.Graph, shard, parts)
		for row := range shard.Rows() {
			v := shard.First + int32(row)
			targets, _ := shard.Row(row)
			own, reached := parts[v], int64(0)
			for i, part := range near[shard.Offsets[row]:][:len(targets)] {
				if part != own && reachedBy[part] != v+1 {
					reachedBy[part], reached = v+1, reached+1
				} else if part == own && v < targets[i] {
					inner.Send(int(own), v, targets[i], own)
				}
			}
			found.Border[own] += min(reached, 1)
			found.Volume[own] += reached
		}
		return t.Context().Err()
	})
	return found, cmp.Or(err, inner.Close())
})

// Memory returns the least [mr.Options.Memory] in which [Column] measures a graph of this size.
func Memory(size graph.Size) int64 {
	const partAndWeight, arcBytes = 12, 16
	return mr.MemoryFor(partAndWeight*size.Vertices + max(edgepart.SpanBytes(int(size.Vertices), size.Arcs), arcBytes*size.ShardCost()))
}

// Vertices is [Column] for parts that the driver holds.
func Vertices(rt *mr.Runtime, g graph.Graph, parts []int32, options Options) (Figures, error) {
	side := mr.ColumnOf(rt, parts)
	defer side.Drop(rt)
	return Column(rt, g, side, options)
}

// Column measures a partition of an undirected graph, in one pass over the arcs and one shuffle
// of the uncut edges. A task holds one shard or batch, and O(vertices) besides.
func Column(rt *mr.Runtime, g graph.Graph, parts mr.Column[int32], options Options) (Figures, error) {
	p := params{g, parts, options.K, mr.NewDataset[edgepart.Edges](rt, options.K)}
	defer p.Inner.Drop(rt)
	shares, err := tallyStage.Run(rt, g.TallyTasks(options.K), p)
	if err != nil {
		return Figures{}, err
	}
	sum := newTally(options.K)
	for _, share := range shares {
		sum.merge(share)
	}
	inner := slices.MaxFunc(sum.Sums, func(a, b graph.PartSums) int { return cmp.Compare(a.Arcs, b.Arcs) }).Arcs / 2
	spans, err := edgepart.Spans(rt, p.Inner, g.Vertices, inner)
	if err != nil {
		return Figures{}, err
	}
	return figuresOf(sum, spans, cmp.Or(options.WeightScale, 1), cmp.Or(options.VertexWeightScale, 1)), nil
}

func figuresOf(sum tally, spans []edgepart.Span, scale, vertexScale float64) Figures {
	all, k := sum.Sums.Total(), len(sum.Sums)
	f := Figures{
		Cut:                 float64(all.Cut/2) / scale,
		CutEdges:            all.CutArcs / 2,
		CrossingsPerStep:    share(all.Cut, all.Strength),
		Modularity:          share(all.Strength-all.Cut, all.Strength),
		CommunicationVolume: graph.Weights(sum.Volume).Sum(),
	}
	for i, part := range sum.Sums {
		row := PartFigures{
			Part: i, Vertices: part.Vertices, Weight: float64(part.Weight) / vertexScale, DegreeSum: part.Arcs,
			InnerEdges: (part.Arcs - part.CutArcs) / 2, CutEdges: part.CutArcs, Cut: float64(part.Cut) / scale,
			BorderVertices: sum.Border[i], CommunicationVolume: sum.Volume[i], Pieces: part.Vertices - spans[i].Vertices + spans[i].Pieces,
		}
		f.Parts = append(f.Parts, row)
		f.Imbalance = max(f.Imbalance, graph.Imbalance(part.Weight, all.Weight, k))
		f.EdgeImbalance = max(f.EdgeImbalance, graph.Imbalance(part.Arcs, all.Arcs, k))
		f.Modularity -= square(share(part.Strength, all.Strength))
		f.BalanceVariance += square(share(part.Vertices, all.Vertices) - 1/float64(k))
		f.RatioCut += share(part.Cut, part.Vertices) / scale
		if f.Pieces += row.Pieces; row.Pieces == 1 {
			f.ConnectedParts++
		}
	}
	return f
}

// share returns part / whole, and 0 of nothing.
func share(part, whole int64) float64 { return float64(part) / float64(max(whole, 1)) }

// The conversion keeps the product from being fused with a sum, which only some platforms would do.
func square(x float64) float64 { return float64(x * x) }
