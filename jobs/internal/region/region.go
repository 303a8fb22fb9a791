// Package region cuts subgraphs out of a sharded graph, for tasks that search one sequentially.
package region

import (
	"slices"

	"kerf/internal/graph"
	"kerf/jobs/internal/small"
	"kerf/mr"
)

// A Set is the subgraphs that the parts of a graph induce. Their vertices keep their order.
type Set struct {
	// Count is the number of regions. Region r is in bundle r % Bundles().
	Count int
	Rows  mr.Dataset[rows]
	// Vertices and Constraints are those of the whole graph.
	Vertices, Constraints int
	// Arcs is those inside regions, and LoadBytes the most that loading one bundle takes.
	Arcs, LoadBytes int64
}

// rows are some of the vertices of one bundle.
type rows struct {
	Vertices, Regions []int32
	Sizes             []int64 // of each vertex: its weight, and then that under each constraint
	Ends              []uint32
	Targets           []int32
	Weights           []int64 // empty if each is 1
}

type extractParams struct {
	Graph   graph.Graph
	Regions graph.Labels
	Set     Set
}

// mostBundles keeps the batches few when there are thousands of regions.
const mostBundles = 64

// Extract shuffles each row to its vertex's region, unless that is negative, in one pass over the edges.
func Extract(rt *mr.Runtime, g graph.Graph, regions graph.Labels, count int) (Set, error) {
	set := Set{Count: count, Vertices: g.Vertices, Constraints: len(g.Constraints)}
	set.Rows = mr.NewDataset[rows](rt, min(count, max(mostBundles, g.ShardCount())))
	shares, err := extractStage.Run(rt, g.TasksFor(rt, g.Arcs), extractParams{g, regions, set})
	for bundle := range set.Bundles() {
		var sum bundleSize
		for _, share := range shares {
			sum = bundleSize{sum.Vertices + share[bundle].Vertices, sum.Arcs + share[bundle].Arcs}
		}
		set.Arcs, set.LoadBytes = set.Arcs+sum.Arcs, max(set.LoadBytes, LoadBytes(sum.Vertices, sum.Arcs))
	}
	return set, err
}

// LoadBytes returns the memory of a loaded subgraph.
func LoadBytes(vertices, arcs int64) int64 { return 20*vertices + 12*arcs }

type bundleSize struct{ Vertices, Arcs int64 }

type extractBuffer struct{ bundles []rows }

// batchArcs is how many arcs a task holds before it hands them to the shuffle.
const batchArcs = 1 << 18

var extractStage = mr.Register("region/extract", func(t *mr.Task, p extractParams) ([]bundleSize, error) {
	regions, buffer := p.Regions.Values(t), mr.Buffer[extractBuffer](t)
	for len(buffer.bundles) < p.Set.Bundles() {
		buffer.bundles = append(buffer.bundles, rows{})
	}
	sizes, held := make([]bundleSize, p.Set.Bundles()), 0
	flush := func() (err error) {
		for i := 0; i < len(sizes) && err == nil; i++ {
			if out := &buffer.bundles[i]; len(out.Regions) > 0 {
				sizes[i] = bundleSize{sizes[i].Vertices + int64(len(out.Regions)), sizes[i].Arcs + int64(len(out.Targets))}
				err = p.Set.Rows.Emit(t, i, out.take())
			}
		}
		held = 0
		return err
	}
	err := p.Graph.EachShard(t, func(shard *graph.Shard) error {
		columns := []graph.Weights{shard.Own(t, p.Graph.Weights)}
		for _, c := range p.Graph.Constraints {
			columns = append(columns, shard.Own(t, c.Weights))
		}
		for row := range shard.Rows() {
			if region := regions[int(shard.First)+row]; region >= 0 {
				buffer.bundles[int(region)%len(sizes)].add(shard, row, regions, columns)
			}
		}
		if held += len(shard.Targets) + shard.Rows(); held > batchArcs {
			return flush()
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return sizes, flush()
})

func (r *rows) add(shard *graph.Shard, row int, regions []int32, sizes []graph.Weights) {
	v := shard.First + int32(row)
	targets, weights := shard.Row(row)
	for i, u := range targets {
		if regions[u] == regions[v] {
			r.Targets = append(r.Targets, u)
			if len(weights) > 0 {
				r.Weights = append(r.Weights, weights[i])
			}
		}
	}
	for _, column := range sizes {
		r.Sizes = append(r.Sizes, column.At(int32(row)))
	}
	r.Vertices, r.Regions, r.Ends = append(r.Vertices, v), append(r.Regions, regions[v]), append(r.Ends, uint32(len(r.Targets)))
}

// take returns a copy of the rows and empties them.
func (r *rows) take() *rows {
	taken := &rows{
		slices.Clone(r.Vertices), slices.Clone(r.Regions), slices.Clone(r.Sizes), slices.Clone(r.Ends), slices.Clone(r.Targets), slices.Clone(r.Weights),
	}
	*r = rows{r.Vertices[:0], r.Regions[:0], r.Sizes[:0], r.Ends[:0], r.Targets[:0], r.Weights[:0]}
	return taken
}

// Bundles returns the number of groups in which the regions are stored and loaded.
func (s Set) Bundles() int { return s.Rows.Partitions }

// A Region is a subgraph, and which of the whole graph's vertices it has.
type Region struct {
	small.Graph
	Vertices []int32
}

type rankBuffer struct{ ranks []int32 }

// Load returns the regions bundle, bundle + Bundles(), and so on. It reads the batches twice, so
// that it need not hold them.
func (s Set) Load(t *mr.Task, bundle int) ([]Region, error) {
	regions, b := make([]Region, (s.Count-bundle+s.Bundles()-1)/s.Bundles()), mr.Buffer[rankBuffer](t)
	b.ranks = slices.Grow(b.ranks[:0], s.Vertices)[:s.Vertices]
	sizes := make([]bundleSize, len(regions))
	err := s.eachRow(t, bundle, func(index int, batch *rows, row int, from, to uint32) {
		b.ranks[batch.Vertices[row]] = int32(sizes[index].Vertices)
		sizes[index].Vertices++
		sizes[index].Arcs += int64(to - from)
	})
	if err != nil {
		return nil, err
	}
	for i, size := range sizes {
		regions[i] = Region{Vertices: make([]int32, 0, size.Vertices), Graph: small.Graph{
			Offsets: make([]int32, 1, size.Vertices+1), Sizes: make([]int64, 0, size.Vertices), Constraints: make([][]int64, s.Constraints),
			Targets: make([]int32, 0, size.Arcs), Weights: make([]int64, 0, size.Arcs),
		}}
	}
	return regions, s.eachRow(t, bundle, func(index int, batch *rows, row int, from, to uint32) {
		r, weights := &regions[index], batch.Sizes[row*(1+s.Constraints):]
		for arc := from; arc < to; arc++ {
			r.Targets, r.Weights = append(r.Targets, b.ranks[batch.Targets[arc]]), append(r.Weights, graph.Weights(batch.Weights).At(int32(arc)))
		}
		r.Vertices, r.Offsets, r.Sizes = append(r.Vertices, batch.Vertices[row]), append(r.Offsets, int32(len(r.Targets))), append(r.Sizes, weights[0])
		for i := range r.Constraints {
			r.Constraints[i] = append(r.Constraints[i], weights[1+i])
		}
	})
}

func (s Set) eachRow(t *mr.Task, bundle int, visit func(index int, batch *rows, row int, from, to uint32)) error {
	return s.Rows.Each(t, bundle, func(batch *rows) error {
		var from uint32
		for row, region := range batch.Regions {
			visit(int(region)/s.Bundles(), batch, row, from, batch.Ends[row])
			from = batch.Ends[row]
		}
		return nil
	})
}

// Drop frees the subgraphs.
func (s Set) Drop(rt *mr.Runtime) { s.Rows.Drop(rt) }
