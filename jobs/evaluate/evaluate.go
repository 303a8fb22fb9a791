// Package evaluate measures a vertex partition. docs/metrics.md defines the figures.
package evaluate

import (
	"cmp"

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

// A tally counts over the rows of one part's vertices. Strength is the weight of all their arcs.
type tally struct {
	Vertices, Weight, Arcs, Strength, CutArcs, Cut, Border, Volume int64
}

func (t *tally) add(more tally) {
	t.Vertices += more.Vertices
	t.Weight += more.Weight
	t.Arcs += more.Arcs
	t.Strength += more.Strength
	t.CutArcs += more.CutArcs
	t.Cut += more.Cut
	t.Border += more.Border
	t.Volume += more.Volume
}

type params struct {
	Graph graph.Graph
	Parts mr.Side[int32]
	Inner mr.Dataset[edgepart.Edges] // one partition a part
}

// tallyStage maps a shard to its tally of each part, and sends each edge inside a part to that part.
var tallyStage = mr.Register("evaluate/tally", func(t *mr.Task, p params) ([]tally, error) {
	shard, err := p.Graph.Shard(t, t.Index)
	if err != nil {
		return nil, err
	}
	parts, sizes, inner := p.Parts.Values(t), p.Graph.VertexWeights(t), edgepart.NewRouter(t, p.Inner)
	tallies := make([]tally, p.Inner.Partitions)
	reachedBy := make([]int32, len(tallies)) // 1 + the last vertex with an arc into the part
	for row := range shard.Rows() {
		v := shard.First + int32(row)
		targets, weights := shard.Row(row)
		own, counts := parts[v], tally{Vertices: 1, Weight: sizes.At(v), Arcs: int64(len(targets))}
		for i, u := range targets {
			counts.Strength += weights.At(int32(i))
			if part := parts[u]; part != own {
				counts.CutArcs++
				counts.Cut += weights.At(int32(i))
				if reachedBy[part] != v+1 {
					reachedBy[part], counts.Border, counts.Volume = v+1, 1, counts.Volume+1
				}
			} else if v < u {
				inner.Send(int(own), v, u, own)
			}
		}
		tallies[own].add(counts)
	}
	return tallies, inner.Close()
})

// joinStage reduces a part's edges to the number that join two pieces, by union-find.
var joinStage = mr.Register("evaluate/pieces", func(t *mr.Task, p params) (joins int64, err error) {
	forest := mr.Buffer[edgepart.Forest](t)
	forest.Reset(p.Graph.Vertices)
	err = edgepart.EachListed(t, p.Inner, t.Index, func(u, v, _ int32) {
		if u, v = forest.Root(u), forest.Root(v); u != v {
			forest.Join(u, v)
			joins++
		}
	})
	p.Inner.Drain(t, t.Index)
	return joins, err
})

// Vertices measures a partition of an undirected graph, in one pass over the arcs and one shuffle
// of the uncut edges. A task holds one shard or batch, and O(vertices) besides.
func Vertices(rt *mr.Runtime, g graph.Graph, parts []int32, options Options) (Figures, error) {
	p := params{g, mr.NewSide(rt, parts), mr.NewDataset[edgepart.Edges](rt, options.K)}
	defer p.Parts.Drop(rt)
	defer p.Inner.Drop(rt)
	shares, err := tallyStage.Run(rt, g.ShardCount(), p)
	if err != nil {
		return Figures{}, err
	}
	tallies := make([]tally, options.K)
	for _, share := range shares {
		for part, counts := range share {
			tallies[part].add(counts)
		}
	}
	joins, err := joinStage.Run(rt, options.K, p)
	if err != nil {
		return Figures{}, err
	}
	return figuresOf(tallies, joins, cmp.Or(options.WeightScale, 1), cmp.Or(options.VertexWeightScale, 1)), nil
}

func figuresOf(tallies []tally, joins []int64, scale, vertexScale float64) Figures {
	var all tally
	for _, part := range tallies {
		all.add(part)
	}
	k := float64(len(tallies))
	f := Figures{
		Cut:                 float64(all.Cut/2) / scale,
		CutEdges:            all.CutArcs / 2,
		CrossingsPerStep:    share(all.Cut, all.Strength),
		Modularity:          share(all.Strength-all.Cut, all.Strength),
		CommunicationVolume: all.Volume,
	}
	for i, part := range tallies {
		row := PartFigures{
			Part: i, Vertices: part.Vertices, Weight: float64(part.Weight) / vertexScale, DegreeSum: part.Arcs,
			InnerEdges: (part.Arcs - part.CutArcs) / 2, CutEdges: part.CutArcs, Cut: float64(part.Cut) / scale,
			BorderVertices: part.Border, CommunicationVolume: part.Volume, Pieces: part.Vertices - joins[i],
		}
		f.Parts = append(f.Parts, row)
		f.Imbalance = max(f.Imbalance, excess(part.Weight, all.Weight, k))
		f.EdgeImbalance = max(f.EdgeImbalance, excess(part.Arcs, all.Arcs, k))
		f.Modularity -= square(share(part.Strength, all.Strength))
		f.BalanceVariance += square(share(part.Vertices, all.Vertices) - 1/k)
		f.RatioCut += share(part.Cut, part.Vertices) / scale
		if f.Pieces += row.Pieces; row.Pieces == 1 {
			f.ConnectedParts++
		}
	}
	return f
}

// share returns part / whole, and 0 of nothing.
func share(part, whole int64) float64 { return float64(part) / float64(max(whole, 1)) }

// excess returns load / mean - 1. The conversions here and in square keep a product from being
// fused with a sum, which only some platforms would do.
func excess(load, total int64, k float64) float64 {
	return (float64(float64(load)*k) - float64(total)) / float64(max(total, 1))
}

func square(x float64) float64 { return float64(x * x) }
