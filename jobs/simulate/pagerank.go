package simulate

import (
	"math"
	"slices"

	"kerf/internal/graph/placement"
	"kerf/mr"
)

const (
	damping = 0.85
	// Each iteration shrinks the change by the damping or more, so at most 132 reach the tolerance.
	tolerance = 1e-9
)

// PageRankOptions say how long to iterate.
type PageRankOptions struct {
	// Iterations is their number. Zero goes on until the ranks change by less than 1e-9 in all.
	Iterations int
}

// PageRanks are the result of [PageRank]. A load counts the arcs along which rank came to a part.
type PageRanks struct {
	Traffic
	// Combined is what remains of the messages if a vertex sends its rank once to each other part.
	Combined   int64
	Iterations int
	Ranks      []float64
}

type rankParams struct {
	Placement     placement.Placement
	Contributions mr.Side[float64] // what a vertex sends along each unit of edge weight
}

type gathered struct {
	Sums     []float64 // by row
	Traffic  Traffic
	Combined int64
}

// gatherStage sums what each vertex of a shard is sent, in the order of its row. In a vertex
// partition each arc from another part is a message. In an edge partition each mirror sends its
// partial sum to the master, and gets the new rank back.
var gatherStage = mr.Register("simulate/pagerank", func(t *mr.Task, p rankParams) (gathered, error) {
	shard, err := p.Placement.Shard(t, t.Index)
	if err != nil {
		return gathered{}, err
	}
	contributions, heardBy := p.Contributions.Values(t), make([]int, p.Placement.K) // 1 + the last row to hear from a part
	g := gathered{Sums: make([]float64, shard.Rows()), Traffic: newTraffic(p.Placement.K)}
	for row := range g.Sums {
		master, copies := shard.Copies(row)
		for arc := shard.Offsets[row]; arc < shard.Offsets[row+1]; arc++ {
			// Converting a product keeps it from being fused with the sum on some platforms.
			g.Sums[row] += float64(contributions[shard.Targets[arc]] * float64(shard.ArcWeight(arc)))
			part := shard.ArcPart(arc)
			g.Traffic.Loads[part]++
			if part != master && !p.Placement.PlacesEdges() {
				g.Traffic.Messages++
				if heardBy[part] != row+1 {
					heardBy[part] = row + 1
					g.Combined++
				}
			}
		}
		g.Traffic.Messages += 2 * int64(len(copies)-1)
		g.Combined += 2 * int64(len(copies)-1)
	}
	return g, nil
})

// PageRank ranks the vertices with a damping of 0.85, in one pass over the arcs for each iteration.
// Rank flows in proportion to edge weight, and a vertex with no way out spreads its own over all.
func PageRank(rt *mr.Runtime, placed placement.Placement, options PageRankOptions) (PageRanks, error) {
	n := placed.Graph.Vertices
	defer rt.Reserve(3 * 8 * int64(n))()
	contributions := slices.Repeat([]float64{1}, n)
	p := rankParams{placed, mr.NewSide(rt, contributions)}
	defer p.Contributions.Drop(rt)
	strengths := make([]float64, n) // contributions of 1 sum to the weight of a vertex's edges
	if _, err := p.gather(rt, func(v int, sum float64) { strengths[v] = sum }); err != nil {
		return PageRanks{}, err
	}
	out := PageRanks{Traffic: newTraffic(placed.K), Ranks: slices.Repeat([]float64{1 / float64(n)}, n)}
	for done := false; !done; {
		base, change := spread(contributions, out.Ranks, strengths), 0.0
		cost, err := p.gather(rt, func(v int, sum float64) {
			rank := base + float64(damping*sum)
			change, out.Ranks[v] = change+math.Abs(rank-out.Ranks[v]), rank
		})
		if err != nil {
			return PageRanks{}, err
		}
		out.add(cost.Traffic)
		out.Combined += cost.Combined
		out.Iterations++
		done = out.Iterations == options.Iterations || options.Iterations == 0 && change < tolerance
	}
	return out, nil
}

// spread sets the contributions, and returns the rank that every vertex gets without any edge.
func spread(contributions, ranks, strengths []float64) float64 {
	dangling := 0.0
	for v, rank := range ranks {
		if strengths[v] > 0 {
			contributions[v] = rank / strengths[v]
		} else {
			dangling += rank
		}
	}
	return (1 - damping + float64(damping*dangling)) / float64(len(ranks))
}

// gather runs one pass, visits each vertex's sum in order, and returns the pass's cost.
func (p rankParams) gather(rt *mr.Runtime, visit func(v int, sum float64)) (gathered, error) {
	shares, err := gatherStage.Run(rt, p.Placement.Graph.ShardCount(), p)
	cost := gathered{Traffic: newTraffic(p.Placement.K)}
	for i, share := range shares {
		for row, sum := range share.Sums {
			visit(int(p.Placement.Graph.Bounds[i])+row, sum)
		}
		cost.Traffic.add(share.Traffic)
		cost.Combined += share.Combined
	}
	return cost, err
}
