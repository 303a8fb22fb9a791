package dls

import (
	"math/bits"

	"kerf/internal/graph"
	"kerf/mr"
)

// Communication volume counts, for each vertex, the other parts in its closed neighbourhood. So a
// move saves 1 for each neighbourhood that it was the last of its part in, and costs 1 for each
// that lacks the part it goes to.

// neighbourhoods have a bit for each part in a vertex's closed neighbourhood, and for each that has
// a single vertex there. Beyond 64 parts several share a bit, so gains are estimates.
type neighbourhoods struct{ Present, Single mr.Column[uint64] }

func bitOf(part int32) uint64 { return 1 << (part & 63) }

type neighbourhoodParams struct {
	Level level
	Among selection
}

var neighbourhoodStage = mr.Register("dls/neighbourhoods", func(t *mr.Task, p neighbourhoodParams) (bool, error) {
	s := newScanner(t, p.Level)
	var changed []int32
	var presents, singles []uint64
	err := eachSelected(t, p.Level.Graph, p.Among, func(_ int, shard *graph.Shard, rows []int32) error {
		for len(rows) > 0 {
			near, taken := s.gather(shard, rows)
			s.near = near
			for _, row := range rows[:taken] {
				v, degree := shard.First+row, shard.Degree(int(row))
				present, repeated := bitOf(s.partOf(v)), uint64(0)
				for _, part := range near[:degree] {
					present, repeated = present|bitOf(part), repeated|present&bitOf(part)
				}
				if near = near[degree:]; present != s.present[v] || present&^repeated != s.single[v] {
					changed, presents, singles = append(changed, v), append(presents, present), append(singles, present&^repeated)
				}
			}
			rows = rows[taken:]
		}
		return nil
	})
	p.Level.Near.Present.Set(t, changed, presents)
	p.Level.Near.Single.Set(t, changed, singles)
	return true, err
})

// updateNeighbourhoods does nothing unless the search lowers the volume.
func (s *search) updateNeighbourhoods(among selection) error {
	if s.Near.Present.ID == 0 {
		return nil
	}
	_, err := neighbourhoodStage.Run(s.rt, s.Graph.TasksFor(s.rt, among.Arcs), neighbourhoodParams{s.level, among})
	return err
}

// byVolume turns the scanned vertex's edges into each part into the neighbourhoods that would have
// the part without it. It does nothing unless the search lowers the volume.
func (s *scanner) byVolume(at *connectivity) {
	if s.present == nil {
		return
	}
	var wanted uint64
	for _, part := range at.others {
		wanted |= bitOf(part)
	}
	counts, own := &s.lacking, at.part&63
	alone := s.single[at.vertex] >> own & 1
	for _, u := range at.targets {
		alone += s.single[u] >> own & 1
	}
	for i := 0; i < len(at.targets) && wanted != 0; i++ {
		for lacking := wanted &^ s.present[at.targets[i]]; lacking != 0; lacking &= lacking - 1 {
			counts[bits.TrailingZeros64(lacking)]++
		}
	}
	for _, part := range at.others {
		s.links[part] = int64(at.degree) + 1 - counts[part&63]
	}
	for _, part := range at.others {
		counts[part&63] = 0
	}
	at.own, at.edge, at.ties = int64(at.degree)+1-int64(alone), 1, 1
}
