package dls

import (
	"math/bits"
	"slices"

	"kerf/internal/graph"
	"kerf/jobs/internal/tally"
	"kerf/mr"
)

// A selection is the vertices that a map looks at.
type selection struct {
	// List has them in ascending order. The zero side stands for every vertex.
	List mr.Side[int32]
	// Arcs is about how many arcs they have.
	Arcs int64
}

// rowCost is what looking at a vertex costs beside its arcs, in arcs.
const rowCost = 8

// PassCost returns the work of looking at every vertex of g once, in arcs.
func PassCost(g graph.Graph) int64 { return g.Arcs + rowCost*int64(g.Vertices) }

func (s *search) everyVertex() selection { return selection{Arcs: PassCost(s.Graph)} }

// selected shares a list of vertices. The caller drops it.
func (s *search) selected(vertices []int32, arcs int64) selection {
	return selection{mr.NewSide(s.rt, vertices), arcs}
}

// A scanner sums one vertex's edges by part. It is a task's working memory.
type scanner struct {
	parts  []int32
	narrow []uint8
	sizes  graph.Weights
	links  []int64 // by part; zero between scans
	homes  homes
	few    bool
	at     tie
	near   []int32
	rows   []int32
	out    moves
}

const fewParts = 64

func newScanner(t *mr.Task, l level) *scanner {
	s := mr.Buffer[scanner](t)
	s.parts, s.sizes, s.homes = l.Parts.Values(t), l.Graph.VertexWeights(t), l.homes(t)
	s.narrow = l.Narrow.Values(t)
	if s.few = l.K <= fewParts; len(s.links) < l.K {
		s.links = make([]int64, max(l.K, fewParts))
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

// A tie is how a vertex is tied to the parts.
type tie struct {
	vertex, part, degree int32
	// own is the weight of its edges into its part, and strength that of all. edge is their mean.
	own, strength int64
	edge          float32
	others        []int32 // the other parts that it touches
}

// scan sums the edges of each row by part. visit must take each of the others.
func (s *scanner) scan(shard *graph.Shard, rows []int32, visit func(*tie)) {
	for len(rows) > 0 {
		near, taken := s.gather(shard, rows)
		s.near = near
		for _, row := range rows[:taken] {
			targets, weights := shard.Row(int(row))
			at, parts := &s.at, near[:len(targets)]
			near = near[len(targets):]
			at.vertex, at.degree, at.strength, at.edge = shard.First+row, int32(len(targets)), int64(len(targets)), 1
			at.part = s.parts[at.vertex]
			if len(weights) > 0 {
				at.strength = weights.Sum()
				at.edge = float32(at.strength) / float32(len(weights))
			}
			if s.few {
				at.others = s.sumFew(parts, weights, at.part)
			} else {
				at.others = s.sumMany(parts, weights, at.part)
			}
			at.own = s.take(at.part)
			visit(at)
		}
		rows = rows[taken:]
	}
}

func (s *scanner) gather(shard *graph.Shard, rows []int32) (near []int32, taken int) {
	if len(s.narrow) > 0 {
		return tally.Gather(s.near, shard, rows, s.narrow)
	}
	return tally.Gather(s.near, shard, rows, s.parts)
}

// sumFew adds up a row when the parts fit the bits of a word, and lists the others in its room.
func (s *scanner) sumFew(parts []int32, weights []int64, home int32) []int32 {
	links, met := (*[fewParts]int64)(s.links), uint64(0)
	if len(weights) == 0 {
		for _, part := range parts {
			links[part&(fewParts-1)]++
			met |= 1 << (part & (fewParts - 1))
		}
	} else {
		for i, part := range parts[:len(weights)] {
			links[part&(fewParts-1)] += weights[i]
			met |= 1 << (part & (fewParts - 1))
		}
	}
	count := 0
	for met &^= 1 << (home & (fewParts - 1)); met != 0; met &= met - 1 {
		parts[count] = int32(bits.TrailingZeros64(met))
		count++
	}
	return parts[:count]
}

// sumMany is sumFew for any number of parts. Whether a part is new cannot be predicted, so neither
// loop branches on it.
func (s *scanner) sumMany(parts []int32, weights graph.Weights, home int32) []int32 {
	links := s.links
	links[home]++
	for i, part := range parts {
		sum := links[part]
		links[part], parts[i] = sum+weights.At(int32(i)), part|int32(-sum>>63)
	}
	links[home]--
	count := 0
	for _, part := range parts {
		parts[count] = part
		count += int(uint32(^part) >> 31)
	}
	return parts[:count]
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
