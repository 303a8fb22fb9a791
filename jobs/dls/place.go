package dls

import (
	"cmp"
	"slices"
	"sort"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

type placeParams struct {
	Level         level
	Waiting, Left selection
}

// A wave is what one task of a round of placing did.
type wave struct {
	Change weightChange
	// Left has the weight that still waits in each of the task's shards.
	Left []int64
}

// placeStage gives each vertex of the last part, which stands for none, its strongest other part.
var placeStage = mr.Register("dls/place", func(t *mr.Task, p placeParams) (wave, error) {
	s, none := newScanner(t, p.Level), int32(p.Level.K-1)
	first, end := t.Share(p.Level.Graph.ShardCount())
	left := make([]int64, end-first)
	err := s.eachShard(t, p.Waiting, func(index int, shard *graph.Shard, rows []int32) error {
		s.kept = s.kept[:0]
		rows = slices.DeleteFunc(rows, func(row int32) bool { return s.partOf(shard.First+row) != none })
		s.scan(shard, rows, func(at *connectivity) {
			if part, _ := s.strongest(at.others, chance.Seed(at.vertex)); part >= 0 {
				s.out.add(&s.ownColumns, at.vertex, none, part, 0)
			} else {
				s.kept, left[index-first] = append(s.kept, at.row), left[index-first]+s.weights[0].At(at.row)
			}
		})
		return p.Left.put(t, index, s.kept)
	})
	return wave{s.moveAll(t), left}, err
})

// moveAll makes the moves that the scanner has found, whatever the limits.
func (s *scanner) moveAll(t *mr.Task) weightChange {
	m, constraints := &s.out, len(s.level.Graph.Balanced())
	change := newWeightChange(s.level.K, constraints)
	for i := range m.Vertices {
		change.book(m.From[i], m.To[i], m.weightsOf(i, constraints), 0)
	}
	s.level.publish(t, m.Vertices, m.To)
	m.reset()
	return change
}

// Place gives a part to each vertex whose part is negative: wave by wave, the one that most of its
// placed neighbours are in. Those that no wave reaches fill the parts that have room. It may leave
// parts overfull. A wave reads the rows of the vertices still waiting, and mostWaves bounds them,
// which a long path of new vertices would make endless.
func (r *Refinement) Place(rt *mr.Runtime, mostWaves int) error {
	withNone := &Refinement{Graph: r.Graph, Parts: r.Parts}
	for _, l := range r.Limits {
		withNone.Limits = append(withNone.Limits, graph.Limits{Lower: append(slices.Clone(l.Lower), 0), Upper: append(slices.Clone(l.Upper), 0)})
	}
	s, err := newSearch(rt, withNone)
	defer s.close()
	p, waiting := placeParams{Level: s.level, Waiting: s.everyVertex()}, &s.Now.Counts[s.K-1]
	defer func() { p.Waiting.Rows.Drop(rt) }()
	var left []int64
	for waves, before := 0, int64(0); err == nil && waves < mostWaves && *waiting > 0 && *waiting != before; waves++ {
		var did []wave
		p.Left, left, before = s.newSelection(), nil, *waiting
		did, err = placeStage.Run(rt, s.Graph.TasksFor(rt, s.arcsOf(before)), p)
		p.Waiting.Rows.Drop(rt)
		p.Waiting = p.Left
		for _, share := range did {
			s.add(share.Change)
			left = append(left, share.Left...)
		}
	}
	if err == nil && *waiting > 0 {
		err = s.fillRoom(p.Waiting, left)
	}
	if err != nil {
		return err
	}
	return s.keep()
}

type fillParams struct {
	Level   level
	Waiting selection
	// In order of id the vertices lie end to end, those of shard i from Starts[i] on. The weight up to
	// Ends[j] goes to Parts[j].
	Starts, Ends []int64
	Parts        []int32
}

var fillStage = mr.Register("dls/fill", func(t *mr.Task, p fillParams) (bool, error) {
	s := newScanner(t, p.Level)
	err := s.eachShard(t, p.Waiting, func(index int, shard *graph.Shard, rows []int32) error {
		end := p.Starts[index]
		for _, row := range rows {
			end += s.weights[0].At(row)
			at := sort.Search(len(p.Ends)-1, func(j int) bool { return p.Ends[j] >= end })
			s.out.add(&s.ownColumns, shard.First+row, int32(p.Level.K-1), p.Parts[at], 0)
		}
		return nil
	})
	s.moveAll(t)
	return true, err
})

// fillRoom deals out the waiting vertices, of these weights by shard: first to the parts under their
// lower limits, and then to the roomiest.
func (s *search) fillRoom(waiting selection, weights []int64) error {
	p := fillParams{Level: s.level, Waiting: waiting, Starts: make([]int64, len(weights)+1)}
	for i, weight := range weights {
		p.Starts[i+1] = p.Starts[i] + weight
	}
	parts := make([]int32, s.K-1)
	for part := range parts {
		parts[part] = int32(part)
	}
	slices.SortStableFunc(parts, func(a, b int32) int { return cmp.Compare(s.room(int(b)), s.room(int(a))) })
	var end int64
	for _, lacking := range []bool{true, false} {
		for _, part := range parts {
			share := max(0, -s.spare(int(part)))
			if !lacking {
				share = min(max(0, s.room(int(part))-share), p.Starts[len(weights)])
			}
			if end <= p.Starts[len(weights)] && (share > 0 || len(p.Parts) == 0 && !lacking) {
				end += share
				p.Ends, p.Parts = append(p.Ends, end), append(p.Parts, part)
			}
		}
	}
	_, err := fillStage.Run(s.rt, s.Graph.VertexTasks(s.rt), p)
	return err
}
