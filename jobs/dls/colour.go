package dls

import (
	"math/bits"
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

const uncoloured = -1

type colourParams struct {
	Level   level
	Waiting selection
	Colours mr.Side[int32]
	Ranks   mr.Side[uint8] // the logarithms of the degrees
	Seed    chance.Seed
}

// colourStage gives the least free colour to each vertex whose betters all have theirs.
var colourStage = mr.Register("dls/colour", func(t *mr.Task, p colourParams) (coloured settled, err error) {
	colours, ranks := p.Colours.Values(t), p.Ranks.Values(t)
	priority := func(v int32) uint64 { return uint64(ranks[v])<<58 | p.Seed.Hash(uint64(v))>>38<<32 | uint64(v) }
	var takenFor []int32 // by colour, 1 more than the last vertex that could not have it
	err = newScanner(t, p.Level).eachShard(t, p.Level.Graph, p.Waiting, func(shard *graph.Shard, rows []int32) {
		for _, row := range rows {
			v := shard.First + row
			targets, _ := shard.Row(int(row))
			own := priority(v)
			if slices.ContainsFunc(targets, func(u int32) bool { return colours[u] == uncoloured && priority(u) > own }) {
				continue
			}
			takenFor = append(takenFor, make([]int32, max(0, len(targets)+1-len(takenFor)))...)
			for _, u := range targets {
				if colour := colours[u]; colour != uncoloured && int(colour) < len(takenFor) {
					takenFor[colour] = v + 1
				}
			}
			coloured.add(v, int32(slices.IndexFunc(takenFor, func(last int32) bool { return last != v+1 })))
		}
	})
	return coloured, err
})

// colour gives neighbours different colours, by Jones and Plassmann's method with the largest
// log-degree first (section 3.3). Ties break by chance. It takes a round for each vertex of the
// longest chain of falling priority.
func (s *search) colour(seed chance.Seed) ([]int32, error) {
	degrees, err := graph.Degrees(s.rt, s.Graph)
	if err != nil {
		return nil, err
	}
	colours, ranks, waiting := make([]int32, len(degrees)), make([]uint8, len(degrees)), make([]int32, len(degrees))
	for v, degree := range degrees {
		colours[v], ranks[v], waiting[v] = uncoloured, uint8(bits.Len32(degree)), int32(v)
	}
	p := colourParams{Level: s.level, Colours: mr.NewSide(s.rt, colours), Ranks: mr.NewSide(s.rt, ranks), Seed: seed}
	defer p.Colours.Drop(s.rt)
	defer p.Ranks.Drop(s.rt)
	for len(waiting) > 0 {
		p.Waiting = s.selected(waiting, s.arcsOf(waiting))
		shares, err := colourStage.Run(s.rt, s.Graph.TasksFor(p.Waiting.Arcs), p)
		p.Waiting.List.Drop(s.rt)
		if err != nil {
			return nil, err
		}
		for _, share := range shares {
			for i, v := range share.Vertices {
				colours[v] = share.Targets[i]
			}
		}
		waiting = slices.DeleteFunc(waiting, func(v int32) bool { return colours[v] != uncoloured })
	}
	return colours, nil
}

// classes lists the vertices by colour. Once a share of them is listed, the rest form one class:
// the paper's truncation (section 5.1).
func classes(colours []int32, share float64) [][]int32 {
	counts := make([]int, slices.Max(colours)+1)
	for _, colour := range colours {
		counts[colour]++
	}
	last, listed := 0, 0
	for ; last < len(counts)-1 && float64(listed) < share*float64(len(colours)); last++ {
		listed += counts[last]
	}
	byColour := make([][]int32, last+1)
	for v, colour := range colours {
		class := min(int(colour), last)
		byColour[class] = append(byColour[class], int32(v))
	}
	return byColour
}
