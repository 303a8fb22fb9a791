package dls

import (
	"slices"

	"kerf/internal/graph"
	"kerf/mr"
)

// A selection is the vertices that a map looks at.
type selection struct {
	// List has them in ascending order. The zero side stands for every vertex.
	List mr.Side[int32]
	// Arcs is about how many arcs they have.
	Arcs int64
}

func (s *search) everyVertex() selection {
	return selection{Arcs: s.Graph.Arcs + int64(s.Graph.Vertices)}
}

// selected shares a list of vertices. The caller drops it.
func (s *search) selected(vertices []int32, arcs int64) selection {
	return selection{mr.NewSide(s.rt, vertices), arcs}
}

// A scanner sums one vertex's edges by part. It is a task's working memory.
type scanner struct {
	parts []int32
	sizes graph.Weights
	links []int64 // by part; zero between scans
	near  []int32
	rows  []int32
	out   moves
}

func newScanner(t *mr.Task, l level) *scanner {
	s := mr.Buffer[scanner](t)
	s.parts, s.sizes = l.Parts.Values(t), l.Graph.VertexWeights(t)
	if len(s.links) < l.K {
		s.links = make([]int64, l.K)
	}
	return s
}

// eachShard visits the task's shards, each with the rows that are selected in it.
func (s *scanner) eachShard(t *mr.Task, g graph.Graph, of selection, visit func(shard *graph.Shard, rows []int32)) error {
	list := of.List.Values(t)
	return g.EachShard(t, func(shard *graph.Shard) error {
		s.rows = s.rows[:0]
		if of.List.ID == 0 {
			s.rows = shard.AllRows(s.rows)
		}
		from, _ := slices.BinarySearch(list, shard.First)
		to, _ := slices.BinarySearch(list, shard.First+int32(shard.Rows()))
		for _, v := range list[from:to] {
			s.rows = append(s.rows, v-shard.First)
		}
		visit(shard, s.rows)
		return nil
	})
}

// scan returns a row's weight into its own part, and the other parts that it touches. The caller
// must take each of those.
func (s *scanner) scan(shard *graph.Shard, row int32) (own int64, others []int32) {
	targets, weights := shard.Row(int(row))
	if len(s.near) <= len(targets) {
		s.near = make([]int32, 2*len(targets)+1)
	}
	parts, links, near, count := s.parts, s.links, s.near, 0
	home := parts[shard.First+row]
	links[home] = 1 // so that it is never listed as new
	// Whether a part is new cannot be predicted, so these loops do not branch on it.
	if len(weights) == 0 {
		for _, u := range targets {
			part := parts[u]
			sum := links[part]
			near[count] = part
			count += int(uint64(sum-1) >> 63)
			links[part] = sum + 1
		}
	} else {
		for i, u := range targets {
			part := parts[u]
			sum := links[part]
			near[count] = part
			count += int(uint64(sum-1) >> 63)
			links[part] = sum + weights[i]
		}
	}
	return s.take(home) - 1, near[:count]
}

// take returns the scanned row's weight into a part, and forgets it.
func (s *scanner) take(part int32) int64 {
	sum := s.links[part]
	s.links[part] = 0
	return sum
}

// emit sends the moves found so far to the one reducer.
func (s *scanner) emit(t *mr.Task, to mr.Dataset[moves]) error {
	if len(s.out.Vertices) == 0 {
		return nil
	}
	return to.Emit(t, 0, s.out.take())
}

type neighbourParams struct {
	Level level
	Of    selection
}

var neighbourStage = mr.Register("dls/neighbours", func(t *mr.Task, p neighbourParams) (near []int32, err error) {
	err = newScanner(t, p.Level).eachShard(t, p.Level.Graph, p.Of, func(shard *graph.Shard, rows []int32) {
		for _, row := range rows {
			targets, _ := shard.Row(int(row))
			near = append(near, targets...)
		}
	})
	return near, err
})

// wake adds the neighbours of some vertices to a set.
func (s *search) wake(of selection, awake vertexSet) error {
	shares, err := neighbourStage.Run(s.rt, s.Graph.TasksFor(of.Arcs), neighbourParams{s.level, of})
	for _, near := range shares {
		awake.add(near)
	}
	return err
}
