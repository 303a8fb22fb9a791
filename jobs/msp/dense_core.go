package msp

import (
	"math"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

// densityClasses is how finely vertices are sorted by arcs for their weight: the leading bits of a float32.
const densityClasses = 1 << 12

func densityClass(degree int, size int64) int32 {
	return densityClasses - 1 - int32(math.Float32bits(float32(degree)/float32(max(size, 1)))>>19)
}

type densitySums struct{ Weight, Arcs int64 }

var densityStage = mr.Register("msp/densities", func(t *mr.Task, g graph.Graph) (map[int32]densitySums, error) {
	all, used := make([]densitySums, densityClasses), map[int32]densitySums{}
	err := g.EachShard(t, func(shard *graph.Shard) error {
		sizes := shard.Own(t, g.Weights)
		for row := range shard.Rows() {
			sums := &all[densityClass(shard.Degree(row), sizes.At(int32(row)))]
			sums.Weight, sums.Arcs = sums.Weight+sizes.At(int32(row)), sums.Arcs+int64(shard.Degree(row))
		}
		return nil
	})
	for class, sums := range all {
		if sums != (densitySums{}) {
			used[int32(class)] = sums
		}
	}
	return used, err
})

type coreParams struct {
	Graph graph.Graph
	// The core has the classes before Class, and a Share of that one, drawn by chance.
	Class int32
	Share float64
	Sides graph.Labels
}

var coreStage = mr.Register("msp/dense-core", func(t *mr.Task, p coreParams) (bool, error) {
	return true, p.Graph.EachShard(t, func(shard *graph.Shard) error {
		sizes, sides := shard.Own(t, p.Graph.Weights), make([]int32, shard.Rows())
		for row := range sides {
			class := densityClass(shard.Degree(row), sizes.At(int32(row)))
			if class > p.Class || class == p.Class && float64(chance.Seed(0).Hash(uint64(int(shard.First)+row))>>11) >= p.Share*(1<<53) {
				sides[row] = 1
			}
		}
		p.Sides.Fill(t, int(shard.First), sides)
		return nil
	})
})

// DenseCore puts on side 0 the vertices of most arcs for their weight, up to about limit, and the
// rest on side 1. It returns a zero column if side 0 would have fewer than leastArcs.
func DenseCore(rt *mr.Runtime, g graph.Graph, limit, leastArcs int64) (graph.Labels, error) {
	tasks := g.TasksFor(rt, int64(g.Vertices))
	shares, err := densityStage.Run(rt, tasks, g)
	all := make([]densitySums, densityClasses)
	for _, share := range shares {
		for class, sums := range share {
			all[class] = densitySums{all[class].Weight + sums.Weight, all[class].Arcs + sums.Arcs}
		}
	}
	p := coreParams{Graph: g}
	for ; p.Class < densityClasses-1 && all[p.Class].Weight <= limit; p.Class++ {
		limit, leastArcs = limit-all[p.Class].Weight, leastArcs-all[p.Class].Arcs
	}
	p.Share = float64(limit) / float64(max(all[p.Class].Weight, 1))
	if err != nil || p.Share*float64(all[p.Class].Arcs) < float64(leastArcs) {
		return graph.Labels{}, err
	}
	p.Sides = mr.NewColumn[int32](rt, g.Vertices)
	_, err = coreStage.Run(rt, tasks, p)
	return p.Sides, err
}
