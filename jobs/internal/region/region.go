// Package region cuts subgraphs out of a sharded graph, for tasks that search one sequentially.
package region

import (
	"slices"

	"kerf/internal/graph"
	"kerf/jobs/internal/small"
	"kerf/mr"
)

// None marks a vertex that is in no region.
const None = -1

// A Set is the subgraphs that some disjoint sets of vertices induce. Their vertices keep their order.
type Set struct {
	// Count is the number of regions. Region r is in bundle r % Bundles().
	Count int
	Rows  mr.Dataset[rows]
}

// rows are some of the vertices of one bundle.
type rows struct {
	Regions []int32
	Sizes   []int64
	Ends    []uint32
	Targets []int32 // ranks within the region
	Weights []int64 // empty if each is 1
}

type extractParams struct {
	Graph          graph.Graph
	Regions, Ranks mr.Side[int32]
	Set            Set
}

// mostBundles keeps the batches few when there are thousands of regions.
const mostBundles = 64

// Extract shuffles each row to its vertex's region, in one pass over the edges.
// It returns the arcs that are inside regions.
func Extract(rt *mr.Runtime, g graph.Graph, regions []int32, count int) (set Set, arcs int64, err error) {
	ranks, seen := make([]int32, len(regions)), make([]int32, count)
	for v, region := range regions {
		if region != None {
			ranks[v] = seen[region]
			seen[region]++
		}
	}
	set = Set{count, mr.NewDataset[rows](rt, min(count, max(mostBundles, g.ShardCount())))}
	p := extractParams{g, mr.NewSide(rt, regions), mr.NewSide(rt, ranks), set}
	defer p.Regions.Drop(rt)
	defer p.Ranks.Drop(rt)
	shares, err := extractStage.Run(rt, g.TasksFor(g.Arcs), p)
	for _, share := range shares {
		arcs += share
	}
	return set, arcs, err
}

type extractBuffer struct{ bundles []rows }

var extractStage = mr.Register("region/extract", func(t *mr.Task, p extractParams) (arcs int64, err error) {
	regions, ranks, sizes := p.Regions.Values(t), p.Ranks.Values(t), p.Graph.VertexWeights(t)
	buffer := mr.Buffer[extractBuffer](t)
	for len(buffer.bundles) < p.Set.Bundles() {
		buffer.bundles = append(buffer.bundles, rows{})
	}
	err = p.Graph.EachShard(t, func(shard *graph.Shard) error {
		for row := range shard.Rows() {
			v := shard.First + int32(row)
			if regions[v] == None {
				continue
			}
			out := &buffer.bundles[int(regions[v])%p.Set.Bundles()]
			targets, weights := shard.Row(row)
			for i, u := range targets {
				if regions[u] == regions[v] {
					out.Targets = append(out.Targets, ranks[u])
					if len(weights) > 0 {
						out.Weights = append(out.Weights, weights[i])
					}
				}
			}
			out.Regions, out.Sizes = append(out.Regions, regions[v]), append(out.Sizes, sizes.At(v))
			out.Ends = append(out.Ends, uint32(len(out.Targets)))
		}
		return nil
	})
	for i := 0; i < p.Set.Bundles() && err == nil; i++ {
		if out := &buffer.bundles[i]; len(out.Regions) > 0 {
			arcs += int64(len(out.Targets))
			err = p.Set.Rows.Emit(t, i, out.take())
		}
	}
	return arcs, err
})

// take returns a copy of the rows and empties them.
func (r *rows) take() *rows {
	taken := &rows{slices.Clone(r.Regions), slices.Clone(r.Sizes), slices.Clone(r.Ends), slices.Clone(r.Targets), slices.Clone(r.Weights)}
	*r = rows{r.Regions[:0], r.Sizes[:0], r.Ends[:0], r.Targets[:0], r.Weights[:0]}
	return taken
}

// Bundles returns the number of groups in which the regions are stored and loaded.
func (s Set) Bundles() int { return s.Rows.Partitions }

// Load returns the subgraphs of regions bundle, bundle + Bundles(), and so on.
func (s Set) Load(t *mr.Task, bundle int) ([]small.Graph, error) {
	batches, err := s.Rows.All(t, bundle)
	if err != nil {
		return nil, err
	}
	graphs := make([]small.Graph, (s.Count-bundle+s.Bundles()-1)/s.Bundles())
	vertices, arcs := make([]int, len(graphs)), make([]int, len(graphs))
	s.eachRow(batches, func(index int, _ *rows, _ int, from, to uint32) {
		vertices[index]++
		arcs[index] += int(to - from)
	})
	for i := range graphs {
		graphs[i] = small.Graph{
			Offsets: make([]int32, 1, vertices[i]+1), Sizes: make([]int64, 0, vertices[i]),
			Targets: make([]int32, 0, arcs[i]), Weights: make([]int64, 0, arcs[i]),
		}
	}
	s.eachRow(batches, func(index int, batch *rows, row int, from, to uint32) {
		g := &graphs[index]
		g.Targets = append(g.Targets, batch.Targets[from:to]...)
		for arc := from; arc < to; arc++ {
			g.Weights = append(g.Weights, graph.Weights(batch.Weights).At(int32(arc)))
		}
		g.Offsets, g.Sizes = append(g.Offsets, int32(len(g.Targets))), append(g.Sizes, batch.Sizes[row])
	})
	return graphs, nil
}

func (s Set) eachRow(batches []*rows, visit func(index int, batch *rows, row int, from, to uint32)) {
	for _, batch := range batches {
		var from uint32
		for row, region := range batch.Regions {
			visit(int(region)/s.Bundles(), batch, row, from, batch.Ends[row])
			from = batch.Ends[row]
		}
	}
}

// Drop frees the subgraphs.
func (s Set) Drop(rt *mr.Runtime) { s.Rows.Drop(rt) }
