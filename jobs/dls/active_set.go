package dls

import (
	"slices"

	"kerf/internal/graph"
	"kerf/mr"
)

const (
	// looseMargin is how many temperatures a vertex may be from moving and still be looked at.
	looseMargin = 4
	// priceMargin allows for prices that rise before the next boundary.
	priceMargin = 1.5
)

type boundaryParams struct {
	Level level
	Among selection
	Sweep sweepParameters
}

// boundary is what a look at some vertices finds.
type boundary struct {
	Loose []int32 // those that might soon move
	Cost  int64   // of looking at the loose ones
	// Crossing is the weight of the arcs that leave their parts, and Weight that of all arcs.
	Crossing, Weight int64
	// Densest is the most edge weight that a vertex has for a unit of its own.
	Densest float32
}

var boundaryStage = mr.Register("dls/boundary", func(t *mr.Task, p boundaryParams) (found boundary, err error) {
	s, c := newScanner(t, p.Level), &p.Sweep
	err = s.eachShard(t, p.Level.Graph, p.Among, func(shard *graph.Shard, rows []int32) {
		s.scan(shard, rows, func(at *tie) {
			var best int64
			for _, part := range at.others {
				best = max(best, s.take(part))
			}
			found.Crossing, found.Weight = found.Crossing+at.strength-at.own, found.Weight+at.strength
			size := float32(s.sizes.At(at.vertex))
			if float32(at.strength) > found.Densest*max(size, 1) {
				found.Densest = float32(at.strength) / max(size, 1)
			}
			reach := float32(priceMargin * size * c.Prices[at.part])
			if len(at.others) > 0 {
				reach += float32(looseMargin * c.temperature(at))
			}
			if float32(at.own-best) <= reach || s.homes.parts != nil && s.homes.parts[at.vertex] != at.part {
				found.Loose, found.Cost = append(found.Loose, at.vertex), found.Cost+int64(at.degree)+rowCost
			}
		})
	})
	return found, err
})

func (s *search) boundary(among selection, c sweepParameters) (all boundary, err error) {
	shares, err := boundaryStage.Run(s.rt, s.Graph.TasksFor(among.Arcs), boundaryParams{s.level, among, c})
	count := 0
	for _, share := range shares {
		count += len(share.Loose)
	}
	all.Loose = slices.Grow([]int32{}, count)
	for _, share := range shares {
		all.Loose = append(all.Loose, share.Loose...)
		all.Densest = max(all.Densest, share.Densest)
		all.Cost, all.Crossing, all.Weight = all.Cost+share.Cost, all.Crossing+share.Crossing, all.Weight+share.Weight
	}
	return all, err
}

// A activeSet is the vertices that annealing looks at: on a mesh a band along the borders, on a social
// graph those with weak ties. It is what makes a sweep far cheaper than a pass over the edges.
type activeSet struct {
	selection
	// thin says that the loose vertices were few, so that their neighbours are in as well.
	thin bool
}

// thinShare is the share of a pass, inverted, below which a activeSet is thin.
const thinShare = 8

// aim sets the activeSet on what a boundary found.
func (s *search) aim(f *activeSet, found boundary) error {
	f.List.Drop(s.rt)
	f.selection, f.thin = s.selected(found.Loose, found.Cost), found.Cost*thinShare < PassCost(s.Graph)
	if !f.thin || len(found.Loose) == 0 {
		return nil
	}
	band := newVertexSet(s.Graph.Vertices)
	band.add(found.Loose)
	if err := s.wake(f.selection, band); err != nil {
		return err
	}
	f.List.Drop(s.rt)
	members := band.list()
	f.selection = s.selected(members, found.Cost/int64(len(found.Loose))*int64(len(members)))
	return nil
}
