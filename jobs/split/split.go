// Package split cuts a partitioned graph into what each part's server loads: its vertices, its edges,
// and the tables of Liu, Zhou and Guan, "A Feasible Graph Partition Framework for Random Walks
// Implemented by Parallel Computing in Big Graph", section 4.3.
package split

import (
	"slices"

	"kerf/internal/graph"
	"kerf/internal/graph/placement"
	"kerf/mr"
)

// rows is a batch of vertices, each with all its arcs and the parts that they lead to.
type rows struct {
	Vertices, Masters []int32
	Sizes             []int64 // empty if each vertex weighs 1
	Ends              []uint32
	Targets, Parts    []int32
	Weights           []int64 // empty if each arc weighs 1
}

func (r *rows) add(shard *placement.Shard, row int, master int32, sizes graph.Weights) {
	if len(sizes) > 0 {
		r.Sizes = append(r.Sizes, sizes[row])
	}
	targets, weights := shard.Row(row)
	r.Vertices, r.Masters = append(r.Vertices, shard.First+int32(row)), append(r.Masters, master)
	r.Targets, r.Weights = append(r.Targets, targets...), append(r.Weights, weights...)
	for arc := shard.Offsets[row]; arc < shard.Offsets[row+1]; arc++ {
		r.Parts = append(r.Parts, shard.ArcPart(arc))
	}
	r.Ends = append(r.Ends, uint32(len(r.Targets)))
}

type routeParams struct {
	Placement placement.Placement
	To        mr.Dataset[rows]
}

// heldArcs is how many arcs a task gathers before it emits them.
const heldArcs = 1 << 18

// routeStage sends each row to every part that has a copy of its vertex, and reports whether the
// shard has weights.
var routeStage = mr.Register("split/route", func(t *mr.Task, p routeParams) (weighted bool, err error) {
	shard, err := p.Placement.Shard(t, t.Index)
	if err != nil {
		return false, err
	}
	sizes := p.Placement.Graph.Weights.Range(t, int(shard.First), int(shard.First)+shard.Rows())
	batches, held := make([]rows, p.Placement.K), 0
	for row := range shard.Rows() {
		master, parts := shard.Copies(row)
		for i, part := range parts {
			batches[part].add(shard, row, master, sizes)
			held += 1 + shard.Degree(row)
			if held >= heldArcs || row == shard.Rows()-1 && i == len(parts)-1 {
				if held, err = 0, emit(t, p.To, batches); err != nil {
					return false, err
				}
			}
		}
	}
	return len(shard.Weights) > 0, nil
})

func emit(t *mr.Task, to mr.Dataset[rows], batches []rows) error {
	defer clear(batches)
	for part := range batches {
		if len(batches[part].Vertices) > 0 {
			if err := to.Emit(t, part, new(batches[part])); err != nil {
				return err
			}
		}
	}
	return nil
}

// Options say what the tables hold.
type Options struct {
	// Weighted gives the edges a weight even if each weighs 1.
	Weighted bool
}

// Subgraphs are a graph's rows, shuffled by part.
type Subgraphs struct {
	partition placement.Placement
	weighted  bool
	// given has the arcs as the graph has them, and both has each at both its ends.
	// They differ only in a directed graph.
	given, both mr.Dataset[rows]
}

// Shuffle sends each vertex's row to its parts. A vertex of an edge partition has its whole row in
// every copy, as the paper's tables demand, so the shuffle is as large as the sum of copies x degree.
func Shuffle(rt *mr.Runtime, partition placement.Placement, options Options) (*Subgraphs, error) {
	both, release, err := partition.BothWays(rt)
	if err != nil {
		return nil, err
	}
	defer release()
	s := &Subgraphs{partition: partition, both: mr.NewDataset[rows](rt, partition.K)}
	s.given = s.both
	weighted, err := routeStage.Run(rt, both.Graph.ShardCount(), routeParams{both, s.both})
	if err == nil && partition.Directed {
		s.given = mr.NewDataset[rows](rt, partition.K)
		weighted, err = routeStage.Run(rt, partition.Graph.ShardCount(), routeParams{partition, s.given})
	}
	if err != nil {
		s.Drop(rt)
		return nil, err
	}
	s.weighted = options.Weighted || slices.Contains(weighted, true)
	return s, nil
}

// Drop frees the rows.
func (s *Subgraphs) Drop(rt *mr.Runtime) {
	s.given.Drop(rt)
	s.both.Drop(rt)
}
