package dls

import (
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

// A Leash keeps a partition near an earlier one.
type Leash struct {
	// A vertex that is not in its part of Homes spends its Stakes: the number of the user's vertices
	// in it that had a part before.
	Homes, Stakes []int32
	// Budget is the most that all may spend.
	Budget int
}

// Spent returns what a partition spends.
func (l *Leash) Spent(parts []int32) (spent int) {
	for v, stake := range l.Stakes {
		if parts[v] != l.Homes[v] {
			spent += int(stake)
		}
	}
	return spent
}

// homes is a leash as a task sees it. It is empty if there is none.
type homes struct{ parts, stakes []int32 }

func (l level) homes(scope mr.Scope) homes {
	return homes{l.Homes.Values(scope), l.Stakes.Values(scope)}
}

// spends returns what a move adds to the spending, which is negative on the way home.
func (h homes) spends(v, from, to int32) int64 {
	if h.parts == nil {
		return 0
	}
	return int64(h.stakes[v]) * (differs(to, h.parts[v]) - differs(from, h.parts[v]))
}

// placeStage gives each vertex of the last part, which stands for none, its strongest other part.
var placeStage = mr.Register("dls/place", func(t *mr.Task, p neighbourParams) (adopted settled, err error) {
	s := newScanner(t, p.Level)
	err = s.eachShard(t, p.Level.Graph, p.Of, func(shard *graph.Shard, rows []int32) {
		s.scan(shard, rows, func(at *tie) {
			if part, _ := s.strongest(at.others, chance.Seed(at.vertex)); part >= 0 {
				adopted.add(at.vertex, part)
			}
		})
	})
	return adopted, err
})

// mostWaves bounds the rounds of Place, which a long path of new vertices would make endless.
const mostWaves = 64

// Place gives a part to each vertex whose part is negative: wave by wave, the one that most of its
// placed neighbours are in. Those that no wave reaches fill the parts that have room.
// It may leave parts overfull. A wave reads the rows of the vertices still waiting.
func Place(rt *mr.Runtime, g graph.Graph, p *Partition) error {
	none := int32(len(p.Limits))
	var waiting []int32
	for v, part := range p.Parts {
		if part < 0 {
			p.Parts[v], waiting = none, append(waiting, int32(v))
		}
	}
	s := newSearch(rt, g, &Partition{Parts: p.Parts, Limits: append(slices.Clone(p.Limits), 0)})
	defer s.close()
	for wave, before := 0, 0; wave < mostWaves && len(waiting) > 0 && len(waiting) != before; wave++ {
		among := s.selected(waiting, s.arcsOf(waiting))
		shares, err := placeStage.Run(rt, g.TasksFor(among.Arcs), neighbourParams{s.level, among})
		among.List.Drop(rt)
		if err != nil {
			return err
		}
		for _, adopted := range shares {
			s.apply(adopted)
		}
		before, waiting = len(waiting), slices.DeleteFunc(waiting, func(v int32) bool { return p.Parts[v] != none })
	}
	placed := partWeights{s.Loads[:none], p.Limits, s.Counts[:none]}
	spare := placed.roomiest()
	for _, v := range waiting {
		if s.sizes.At(v) > s.room(spare) {
			spare = placed.roomiest()
		}
		s.apply(settled{[]int32{v}, []int32{spare}})
	}
	return nil
}
