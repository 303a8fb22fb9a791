package sketch

import (
	"slices"

	"kerf/jobs/internal/ranked"
	"kerf/mr"
)

const (
	regionSeeds = 2048
	// mostRegionCost is the most vertices and arcs that one task holds in order to find regions.
	mostRegionCost = 1 << 21
)

// regionStage stands in for a partitioner that knows no clusters. It grows regions breadth first
// from evenly spaced vertices, each within its part. What none reaches is region -1.
var regionStage = mr.Register("sketch/regions", func(t *mr.Task, p params) (bool, error) {
	g, err := ranked.Load(t, p.Placement.Graph)
	if err != nil {
		return false, err
	}
	parts := p.Parts.Values(t)
	regions, queue := slices.Repeat([]int32{-1}, len(parts)), make([]int32, 0, len(parts))
	for v := 0; v < len(parts); v += len(parts)/regionSeeds | 1 {
		regions[v], queue = int32(v), append(queue, int32(v))
	}
	for ; len(queue) > 0; queue = queue[1:] {
		v := queue[0]
		for _, u := range g.Neighbours(v) {
			if regions[u] < 0 && parts[u] == parts[v] {
				regions[u], queue = regions[v], append(queue, u)
			}
		}
	}
	p.Clusters.Fill(t, 0, regions)
	return true, nil
})

// clusters returns the clusters to draw, or none if each node is to be a whole part. The caller drops
// those that it has made.
func (p params) clusters(rt *mr.Runtime, known Options) (clusters mr.Column[int32], made bool, err error) {
	switch g := p.Placement.Graph; {
	case p.Placement.K > wantedNodes/2:
		return clusters, false, nil
	case g.Vertices <= wantedNodes:
		return mr.ColumnOf(rt, eachAlone(g.Vertices)), true, nil
	case known.Clusters != nil:
		return mr.ColumnOf(rt, known.Clusters), true, nil
	case known.ClusterColumn.ID != 0 || g.Arcs+int64(g.Vertices) > mostRegionCost:
		return known.ClusterColumn, false, nil
	}
	p.Clusters = mr.NewColumn[int32](rt, p.Placement.Graph.Vertices)
	_, err = regionStage.Run(rt, 1, p)
	return p.Clusters, true, err
}
