package simulate

import (
	"math"
	"slices"

	"kerf/internal/graph"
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

// A Ranking is the result of [RankVertices]. A load counts the arcs along which rank came to a part.
type Ranking struct {
	Traffic
	// Combined is what remains of the messages if a vertex sends its rank once to each other part.
	Combined   int64
	Iterations int
	// Ranks is the caller's to drop. Top is the first vertex of the highest rank, TopRank.
	Ranks   mr.Column[float64]
	Top     int32
	TopRank float64
}

type rankParams struct {
	Placement     placement.Placement
	Ranks         mr.Column[float64]
	Contributions mr.Column[float64] // what a vertex sends along each unit of edge weight
	// Base is the rank that a vertex gets without any edge.
	Base float64
}

// A rankSums is a shard's share of an iteration.
type rankSums struct {
	Ranking Ranking
	// Change is that of the ranks, and Dangling the rank of the vertices with no way out.
	Change, Dangling float64
}

// publish makes these the ranks of a shard, and adds up what the driver needs of them.
func (p rankParams) publish(t *mr.Task, shard *graph.Shard, ranks []float64, sums *rankSums) {
	before, contributions := p.Ranks.Range(t, int(shard.First), int(shard.First)+len(ranks)), make([]float64, len(ranks))
	for row, rank := range ranks {
		if strength := shard.Strength(row); strength > 0 {
			contributions[row] = rank / float64(strength)
		} else {
			sums.Dangling += rank
		}
		if sums.Change += math.Abs(rank - before[row]); rank > sums.Ranking.TopRank {
			sums.Ranking.Top, sums.Ranking.TopRank = shard.First+int32(row), rank
		}
	}
	p.Ranks.Fill(t, int(shard.First), ranks)
	p.Contributions.Fill(t, int(shard.First), contributions)
}

var evenRanksStage = mr.Register("simulate/even-ranks", func(t *mr.Task, p rankParams) (sums rankSums, err error) {
	shard, err := p.Placement.Graph.Shard(t, t.Index)
	if err == nil {
		p.publish(t, shard, slices.Repeat([]float64{1 / float64(p.Placement.Graph.Vertices)}, shard.Rows()), &sums)
	}
	return sums, err
})

// gatherStage sums what each vertex of a shard is sent, in the order of its row. In a vertex
// partition each arc from another part is a message. In an edge partition each mirror sends its
// partial sum to the master, and gets the new rank back.
var gatherStage = mr.Register("simulate/pagerank", func(t *mr.Task, p rankParams) (sums rankSums, err error) {
	shard, err := p.Placement.Shard(t, t.Index)
	if err != nil {
		return sums, err
	}
	contributions, heardBy := p.Contributions.Values(t), make([]int, p.Placement.K) // 1 + the last row to hear from a part
	ranks, cost := make([]float64, shard.Rows()), &sums.Ranking
	cost.Traffic = newTraffic(p.Placement.K)
	for row := range ranks {
		master, copies := shard.Copies(row)
		var gathered float64
		for arc := shard.Offsets[row]; arc < shard.Offsets[row+1]; arc++ {
			// Converting a product keeps it from being fused with the sum on some platforms.
			gathered += float64(contributions[shard.Targets[arc]] * float64(shard.ArcWeight(arc)))
			part := shard.ArcPart(arc)
			cost.Loads[part]++
			if part != master && !p.Placement.PlacesEdges() {
				cost.Messages++
				if heardBy[part] != row+1 {
					heardBy[part] = row + 1
					cost.Combined++
				}
			}
		}
		ranks[row] = p.Base + float64(damping*gathered)
		cost.Messages += 2 * int64(len(copies)-1)
		cost.Combined += 2 * int64(len(copies)-1)
	}
	p.publish(t, shard.Shard, ranks, &sums)
	return sums, nil
})

// RankVertices is PageRank with a damping of 0.85, in one pass over the arcs for each iteration.
// Rank flows in proportion to edge weight, and a vertex with no way out spreads its own over all.
// Each process holds every vertex's contribution, and the driver only sums.
func RankVertices(rt *mr.Runtime, partition placement.Placement, options PageRankOptions) (Ranking, error) {
	n, shards := partition.Graph.Vertices, partition.Graph.ShardCount()
	p := rankParams{Placement: partition, Ranks: mr.NewColumn[float64](rt, n), Contributions: mr.NewColumn[float64](rt, n)}
	defer p.Contributions.Drop(rt)
	out := Ranking{Traffic: newTraffic(partition.K), Ranks: p.Ranks}
	shares, err := evenRanksStage.Run(rt, shards, p)
	for ; err == nil; out.Iterations++ {
		change, dangling := out.take(shares)
		if out.Iterations > 0 && (out.Iterations == options.Iterations || options.Iterations == 0 && change < tolerance) {
			return out, nil
		}
		p.Base = (1 - damping + float64(damping*dangling)) / float64(n)
		shares, err = gatherStage.Run(rt, shards, p)
	}
	p.Ranks.Drop(rt)
	return Ranking{}, err
}

// take adds the shards' shares of an iteration.
func (r *Ranking) take(shares []rankSums) (change, dangling float64) {
	r.TopRank = 0
	for _, share := range shares {
		r.add(share.Ranking.Traffic)
		r.Combined += share.Ranking.Combined
		if share.Ranking.TopRank > r.TopRank {
			r.Top, r.TopRank = share.Ranking.Top, share.Ranking.TopRank
		}
		change, dangling = change+share.Change, dangling+share.Dangling
	}
	return change, dangling
}
