package graph

import (
	"math/big"
	"slices"

	"kerf/mr"
)

// Measures are the basic figures of a vertex partition.
type Measures struct {
	// Cut is the weight of the edges between parts, and CutEdges their number.
	Cut, CutEdges int64
	// EdgeWeight is the weight of all edges.
	EdgeWeight int64
	// Loads and DegreeSums have each part's vertex weight and number of arcs.
	Loads, DegreeSums []int64
	// Sizes has each part's number of vertices.
	Sizes []int64
}

// PartSums are sums over the rows of one part's vertices. Strength is the weight of all their arcs,
// and Cut that of the arcs that leave the part.
type PartSums struct {
	Vertices, Weight, Arcs, Strength, CutArcs, Cut int64
}

// Add adds more to the sums.
func (s *PartSums) Add(more PartSums) {
	s.Vertices += more.Vertices
	s.Weight += more.Weight
	s.Arcs += more.Arcs
	s.Strength += more.Strength
	s.CutArcs += more.CutArcs
	s.Cut += more.Cut
}

// A Tally has the sums of each part. It is the one place where a cut is counted.
type Tally []PartSums

// addShard counts a shard's rows. own and sizes have each row's part and weight, and near has the
// part of each arc's target, as [Shard.Labels] gives it.
func (t Tally) addShard(shard *Shard, own []int32, sizes Weights, near []int32) {
	for row, part := range own {
		from, to := shard.Offsets[row], shard.Offsets[row+1]
		sums := PartSums{Vertices: 1, Weight: sizes.At(int32(row)), Arcs: int64(to - from)}
		for _, other := range near[from:to] {
			sums.CutArcs += differs(other, part)
		}
		if len(shard.Weights) == 0 {
			sums.Strength, sums.Cut = sums.Arcs, sums.CutArcs
		} else {
			for i, weight := range shard.Weights[from:to] {
				sums.Strength, sums.Cut = sums.Strength+weight, sums.Cut+weight*differs(near[int(from)+i], part)
			}
		}
		t[part].Add(sums)
	}
}

// differs is a number, since a branch on it would be hard to predict.
func differs(a, b int32) int64 {
	if a != b {
		return 1
	}
	return 0
}

// Merge adds another task's sums.
func (t Tally) Merge(other Tally) {
	for part, sums := range other {
		t[part].Add(sums)
	}
}

// Total adds up the parts.
func (t Tally) Total() (all PartSums) {
	for _, sums := range t {
		all.Add(sums)
	}
	return all
}

// Measures returns the figures of an undirected graph all of whose rows were counted.
func (t Tally) Measures() Measures {
	all := t.Total()
	m := Measures{Cut: all.Cut / 2, CutEdges: all.CutArcs / 2, EdgeWeight: all.Strength / 2}
	for _, sums := range t {
		m.Loads, m.DegreeSums = append(m.Loads, sums.Weight), append(m.DegreeSums, sums.Arcs)
		m.Sizes = append(m.Sizes, sums.Vertices)
	}
	return m
}

// Imbalance returns largest / mean - 1 for k parts with these largest and total loads, rounded once.
func Imbalance(largest, total int64, k int) float64 {
	if total == 0 {
		return 0
	}
	excess := new(big.Rat).Mul(big.NewRat(largest, total), big.NewRat(int64(k), 1))
	imbalance, _ := excess.Sub(excess, big.NewRat(1, 1)).Float64()
	return imbalance
}

// ImbalanceOf is the [Imbalance] of parts with these loads.
func ImbalanceOf(loads []int64) float64 {
	return Imbalance(slices.Max(loads), Weights(loads).Sum(), len(loads))
}

// TallyTasks returns how many tasks should share a pass in which each returns sums for k parts.
func (g Graph) TallyTasks(k int) int {
	const mostTasks, mostSums = 128, 1 << 17
	return max(1, min(g.ShardCount(), mostTasks, mostSums/k))
}

type measureParams struct {
	Graph Graph
	Parts mr.Column[int32]
	K     int
}

type measureBuffer struct{ near []int32 }

// Count adds a shard to the tally, and returns the part of each arc's target in the task's buffer.
func (t Tally) Count(task *mr.Task, g Graph, shard *Shard, parts []int32) (near []int32) {
	first, end := int(shard.First), int(shard.First)+shard.Rows()
	sizes, b := g.Weights.Range(task, first, end), mr.Buffer[measureBuffer](task)
	b.near = shard.Labels(b.near, parts)
	t.addShard(shard, parts[first:end], sizes, b.near)
	return b.near
}

var measureStage = mr.Register("graph/measure", func(t *mr.Task, p measureParams) (Tally, error) {
	tally := make(Tally, p.K)
	return tally, p.Graph.EachShard(t, func(shard *Shard) error {
		tally.Count(t, p.Graph, shard, p.Parts.Values(t))
		return nil
	})
})

// Measure recounts a partition of an undirected graph into k parts, in one pass over the edges.
func Measure(rt *mr.Runtime, g Graph, parts []int32, k int) (Measures, error) {
	side := mr.ColumnOf(rt, parts)
	defer side.Drop(rt)
	return MeasureColumn(rt, g, side, k)
}

// MeasureColumn is [Measure] for parts that the driver does not hold.
func MeasureColumn(rt *mr.Runtime, g Graph, parts mr.Column[int32], k int) (Measures, error) {
	tallies, err := measureStage.Run(rt, g.TallyTasks(k), measureParams{g, parts, k})
	sum := make(Tally, k)
	for _, tally := range tallies {
		sum.Merge(tally)
	}
	return sum.Measures(), err
}
