package dls

import (
	"kerf/internal/graph"
	"kerf/mr"
)

const (
	// activeMargin is how many temperatures a vertex may be from moving and still be looked at.
	activeMargin = 4
	// priceMargin allows for prices that rise before the active set is next updated.
	priceMargin = 1.5
)

type boundaryParams struct {
	Level         level
	Among, Active selection
	Sweep         sweepParameters
}

// Records tells the runtime how small the round is.
func (p boundaryParams) Records() int64 { return p.Among.Arcs }

// boundary is what a look at some vertices finds.
type boundary struct {
	// Active is the number of those that might soon move, and Cost that of looking at them.
	Active, Cost int64
	// Crossing is the weight of the arcs that leave their parts, and Weight that of all arcs.
	Crossing, Weight int64
	// Volume is their communication volume.
	Volume int64
	// Densest is the most edge weight that a vertex has for a unit of its own.
	Densest float32
}

var boundaryStage = mr.Register("dls/boundary", func(t *mr.Task, p boundaryParams) (found boundary, err error) {
	s, c := newScanner(t, p.Level), &p.Sweep
	err = s.eachShard(t, p.Among, func(index int, shard *graph.Shard, rows []int32) error {
		s.kept = s.kept[:0]
		s.scan(shard, rows, func(at *connectivity) {
			found.Crossing, found.Weight, found.Volume = found.Crossing+at.strength-at.own, found.Weight+at.strength, found.Volume+int64(len(at.others))
			s.byVolume(at)
			var best int64
			for _, part := range at.others {
				best = max(best, s.take(part))
			}
			size := s.weigh(at.row)
			if float32(at.strength) > found.Densest*max(size, 1) {
				found.Densest = float32(at.strength) / max(size, 1)
			}
			reach := float32(priceMargin * s.priceOf(size, c.Prices, at.part))
			if len(at.others) > 0 {
				reach += float32(activeMargin * c.temperatureOf(at))
			}
			if (float32(at.own-best) <= reach || s.previous != nil && s.previous[at.row] != at.part) && (s.pinned == nil || s.pinned[at.row] == 0) {
				s.kept, found.Cost = append(s.kept, at.row), found.Cost+int64(at.degree)+rowCost
			}
		})
		found.Active += int64(len(s.kept))
		return p.Active.put(t, index, s.kept)
	})
	return found, err
})

// An activeSet is the vertices that annealing looks at: on a mesh a band along the boundary, on a
// social graph those with weak ties. It is what makes a sweep far cheaper than a pass over the edges.
type activeSet struct {
	selection
	// sparse says that the vertices were few, so that their neighbours are in as well.
	sparse bool
	// expands says that the neighbours were too many for that, as on a social graph.
	expands bool
}

// sparseShare is the share of a pass, inverted, below which an active set is sparse.
const sparseShare = 8

// mostExpansion is how many times larger its neighbours may make a sparse set.
const mostExpansion = 5

// update makes the set those among some vertices that might soon move.
func (a *activeSet) update(s *search, among selection, sweep sweepParameters) (all boundary, err error) {
	next := s.newSelection()
	shares, err := boundaryStage.Run(s.rt, s.Graph.TasksFor(s.rt, among.Arcs), boundaryParams{s.level, among, next, sweep})
	for _, share := range shares {
		all.Densest, all.Active, all.Volume = max(all.Densest, share.Densest), all.Active+share.Active, all.Volume+share.Volume
		all.Cost, all.Crossing, all.Weight = all.Cost+share.Cost, all.Crossing+share.Crossing, all.Weight+share.Weight
	}
	// On a large level with so many edges cut, listing the neighbours just to count them would be dear.
	a.expands = a.expands || among.Rows.ID == 0 && s.Graph.Vertices > 1<<17 && 8*all.Crossing > all.Weight
	a.Rows.Drop(s.rt)
	a.Rows, a.Vertices, a.Arcs, a.sparse = next.Rows, all.Active, all.Cost, !a.expands && all.Cost*sparseShare < PassCost(s.Graph)
	if err != nil || !a.sparse || all.Active == 0 {
		return all, err
	}
	wider, err := s.withNeighbours(a.selection, s.Pinned)
	if a.expands = wider.Vertices > mostExpansion*all.Active && wider.Arcs*sparseShare > PassCost(s.Graph); a.expands {
		a.sparse = false
	} else {
		a.selection, wider = wider, a.selection
	}
	wider.Rows.Drop(s.rt)
	return all, err
}

// withNeighbours returns a new selection of some vertices and their neighbours, without the pinned.
func (s *search) withNeighbours(of selection, pinned graph.Labels) (selection, error) {
	marks, wider := mr.NewColumn[uint8](s.rt, s.Graph.Vertices), s.newSelection()
	defer marks.Drop(s.rt)
	if err := s.markNeighbours(of, marks, true); err != nil {
		return wider, err
	}
	p := markParams{Level: level{Graph: s.Graph.Outline(), Pinned: pinned}, Of: wider, Marks: marks}
	counts, err := listMarkedStage.Run(s.rt, s.Graph.TasksFor(s.rt, of.Arcs/4), p)
	wider.Vertices = graph.Weights(counts).Sum()
	wider.Arcs = of.Arcs / max(of.Vertices, 1) * wider.Vertices
	return wider, err
}
