package simulate

import (
	"kerf/internal/graph/placement"
	"kerf/mr"
)

// PageRanks are the result of [PageRank].
//
// Deprecated: use [Ranking].
type PageRanks struct {
	Traffic
	Combined   int64
	Iterations int
	Ranks      []float64
}

// PageRank is [RankVertices] with the ranks in the driver.
//
// Deprecated: use [RankVertices].
func PageRank(rt *mr.Runtime, placed placement.Placement, options PageRankOptions) (PageRanks, error) {
	ranking, err := RankVertices(rt, placed, options)
	if err != nil {
		return PageRanks{}, err
	}
	defer ranking.Ranks.Drop(rt)
	ranks, err := ranking.Ranks.Read(rt)
	return PageRanks{ranking.Traffic, ranking.Combined, ranking.Iterations, ranks}, err
}
