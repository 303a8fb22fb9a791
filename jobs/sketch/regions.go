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
var regionStage = mr.Register("sketch/regions", func(t *mr.Task, p params) ([]int32, error) {
	g, err := ranked.Load(t, p.Placement.Graph)
	if err != nil {
		return nil, err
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
	return regions, nil
})

// clusters returns the clusters to draw, or none if each node is to be a whole part.
func (p params) clusters(rt *mr.Runtime, known []int32) ([]int32, error) {
	switch g := p.Placement.Graph; {
	case p.Placement.K > wantedNodes/2:
		return nil, nil
	case g.Vertices <= wantedNodes:
		return eachAlone(g.Vertices), nil
	case known != nil || g.Arcs+int64(g.Vertices) > mostRegionCost:
		return known, nil
	}
	regions, err := regionStage.Run(rt, 1, p)
	if err != nil {
		return nil, err
	}
	return regions[0], nil
}
