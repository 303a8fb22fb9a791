package dls

import (
	"math/bits"
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

type colourParams struct {
	Graph         graph.Graph
	Waiting, Left selection
	Colours       graph.Labels     // 1 more than each, so that 0 is none
	Ranks         mr.Column[uint8] // the logarithms of the degrees
	Seed          chance.Seed
}

var rankStage = mr.Register("dls/rank", func(t *mr.Task, p colourParams) (bool, error) {
	return true, p.Graph.EachShard(t, func(shard *graph.Shard) error {
		ranks := make([]uint8, shard.Rows())
		for row := range ranks {
			ranks[row] = uint8(bits.Len(uint(shard.Degree(row))))
		}
		p.Ranks.Fill(t, int(shard.First), ranks)
		return nil
	})
})

// colourStage gives the least free colour to each vertex whose betters all have theirs, and returns
// how many got each.
var colourStage = mr.Register("dls/colour", func(t *mr.Task, p colourParams) (counts []int64, err error) {
	colours, ranks := p.Colours.Values(t), p.Ranks.Values(t)
	priority := func(v int32) uint64 { return uint64(ranks[v])<<58 | p.Seed.Hash(uint64(v))>>38<<32 | uint64(v) }
	var coloured committed
	var takenFor []int32 // by colour, 1 more than the last vertex that could not have it
	err = eachSelected(t, p.Graph, p.Waiting, func(index int, shard *graph.Shard, rows []int32) error {
		left := rows[:0]
		for _, row := range rows {
			v := shard.First + row
			targets, _ := shard.Row(int(row))
			own := priority(v)
			if slices.ContainsFunc(targets, func(u int32) bool { return colours[u] == 0 && priority(u) > own }) {
				left = append(left, row)
				continue
			}
			takenFor = append(takenFor, make([]int32, max(0, len(targets)+1-len(takenFor)))...)
			for _, u := range targets {
				if colour := int(colours[u]) - 1; colour >= 0 && colour < len(takenFor) {
					takenFor[colour] = v + 1
				}
			}
			colour := slices.IndexFunc(takenFor, func(last int32) bool { return last != v+1 })
			counts = append(counts, make([]int64, max(0, colour+1-len(counts)))...)
			counts[colour]++
			coloured.add(v, int32(colour+1))
		}
		return p.Left.put(t, index, left)
	})
	p.Colours.Set(t, coloured.Vertices, coloured.Parts)
	return counts, err
})

// colour gives neighbours different colours, by Jones and Plassmann's method with the largest
// log-degree first (section 3.3), and returns how many vertices have each. Ties break by chance.
// It takes a round for each vertex of the longest chain of falling priority.
func (s *search) colour(colours graph.Labels, seed chance.Seed) (counts []int64, err error) {
	p := colourParams{Graph: s.Graph, Waiting: s.everyVertex(), Colours: colours, Ranks: mr.NewColumn[uint8](s.rt, s.Graph.Vertices), Seed: seed}
	defer p.Ranks.Drop(s.rt)
	defer func() { p.Waiting.Rows.Drop(s.rt) }()
	_, err = rankStage.Run(s.rt, s.Graph.VertexTasks(s.rt), p)
	for waiting := int64(s.Graph.Vertices); waiting > 0 && err == nil; {
		var shares [][]int64
		p.Left = s.newSelection()
		shares, err = colourStage.Run(s.rt, s.Graph.TasksFor(s.rt, s.arcsOf(waiting)), p)
		p.Waiting.Rows.Drop(s.rt)
		p.Waiting = p.Left
		for _, share := range shares {
			counts = append(counts, make([]int64, max(0, len(share)-len(counts)))...)
			for colour, count := range share {
				counts[colour], waiting = counts[colour]+count, waiting-count
			}
		}
	}
	return counts, err
}

// truncate returns the sizes of the classes that move in turn. Once a share of the vertices has
// moved by colour, the rest form one class: the paper's truncation (section 5.1).
func truncate(counts []int64, share float64) []int64 {
	last, listed, all := 0, int64(0), graph.Weights(counts).Sum()
	for ; last < len(counts)-1 && float64(listed) < share*float64(all); last++ {
		listed += counts[last]
	}
	return append(slices.Clone(counts[:last]), all-listed)
}

type classParams struct {
	Graph   graph.Graph
	Colours graph.Labels
	Classes int
	Lists   selection
}

// classStage lists each shard's rows by class.
var classStage = mr.Register("dls/classes", func(t *mr.Task, p classParams) (_ bool, err error) {
	for i, end := t.Share(p.Graph.ShardCount()); i < end && err == nil; i++ {
		colours := p.Colours.Range(t, int(p.Graph.Bounds[i]), int(p.Graph.Bounds[i+1]))
		rows, ends := make([]int32, len(colours)), make([]int32, p.Classes+2)
		for _, colour := range colours {
			ends[min(int(colour), p.Classes)+1]++
		}
		for class := range p.Classes {
			ends[class+2] += ends[class+1]
		}
		for row, colour := range colours {
			next := &ends[min(int(colour), p.Classes)]
			rows[*next], *next = int32(row), *next+1
		}
		err = p.Lists.Rows.Emit(t, i, &rowList{rows, ends})
	}
	return true, err
})

// classes fills lists with the vertices of each class, and returns the classes' sizes.
func (s *search) classes(lists selection, truncation float64, seed chance.Seed) ([]int64, error) {
	colours := mr.NewColumn[int32](s.rt, s.Graph.Vertices)
	defer colours.Drop(s.rt)
	counts, err := s.colour(colours, seed)
	if err != nil {
		return nil, err
	}
	counts = truncate(counts, truncation)
	_, err = classStage.Run(s.rt, s.Graph.VertexTasks(s.rt), classParams{s.Graph.Outline(), colours, len(counts), lists})
	return counts, err
}
