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

type extractBuffer struct {
	bundles []rows
	near    []int32
}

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
		buffer.near = shard.Labels(buffer.near, regions)
		for row := range shard.Rows() {
			if region := regions[int(shard.First)+row]; region >= 0 {
				buffer.bundles[int(region)%len(sizes)].add(shard, row, region, buffer.near, columns)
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

// add keeps those of a row's arcs that stay in its region. near has the region of each of the shard's targets.
func (r *rows) add(shard *graph.Shard, row int, region int32, near []int32, sizes []graph.Weights) {
	targets, weights := shard.Row(row)
	near = near[shard.Offsets[row]:][:len(targets)]
	r.Targets = appendInside(r.Targets, targets, near, region)
	if len(weights) > 0 {
		r.Weights = appendInside(r.Weights, weights, near, region)
	}
	for _, column := range sizes {
		r.Sizes = append(r.Sizes, column.At(int32(row)))
	}
	r.Vertices, r.Regions, r.Ends = append(r.Vertices, shard.First+int32(row)), append(r.Regions, region), append(r.Ends, uint32(len(r.Targets)))
}

func appendInside[T int32 | int64](to, values []T, near []int32, region int32) []T {
	kept := len(to)
	to = slices.Grow(to, len(values))[:kept+len(values)]
	for i, value := range values {
		if to[kept] = value; near[i] == region {
			kept++
		}
	}
	return to[:kept]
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

type rankBuffer struct{ ranks, near []int32 }

// Load returns the regions bundle, bundle + Bundles(), and so on. It reads the batches twice, so
// that it need not hold them.
func (s Set) Load(t *mr.Task, bundle int) ([]Region, error) {
	regions, b := make([]Region, (s.Count-bundle+s.Bundles()-1)/s.Bundles()), mr.Buffer[rankBuffer](t)
	b.ranks = slices.Grow(b.ranks[:0], s.Vertices)[:s.Vertices]
	sizes := make([]bundleSize, len(regions))
	err := s.Rows.Each(t, bundle, func(batch *rows) error {
		var from uint32
		for row, to := range batch.Ends {
			size := &sizes[batch.Regions[row]/int32(s.Bundles())]
			b.ranks[batch.Vertices[row]] = int32(size.Vertices)
			size.Vertices, size.Arcs, from = size.Vertices+1, size.Arcs+int64(to-from), to
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for i, size := range sizes {
		regions[i] = newRegion(size, s.Constraints)
	}
	return regions, s.Rows.Each(t, bundle, func(batch *rows) error {
		b.near = graph.Lookup(b.near, b.ranks, batch.Targets)
		for row, region := range batch.Regions {
			regions[region/int32(s.Bundles())].put(b.ranks[batch.Vertices[row]], batch, row, b.near)
		}
		return nil
	})
}

func newRegion(size bundleSize, constraints int) Region {
	r := Region{Vertices: make([]int32, size.Vertices), Graph: small.Graph{
		Offsets: make([]int32, size.Vertices+1), Sizes: make([]int64, size.Vertices),
		Targets: make([]int32, size.Arcs), Weights: slices.Repeat([]int64{1}, int(size.Arcs)),
	}}
	for range constraints {
		r.Constraints = append(r.Constraints, make([]int64, size.Vertices))
	}
	return r
}

// put makes a batch's row that of the next vertex, v. ranks stand for the batch's targets.
func (r *Region) put(v int32, batch *rows, row int, ranks []int32) {
	from, to, weights := uint32(0), batch.Ends[row], batch.Sizes[row*(1+len(r.Constraints)):]
	if row > 0 {
		from = batch.Ends[row-1]
	}
	if len(batch.Weights) > 0 {
		copy(r.Weights[r.Offsets[v]:], batch.Weights[from:to])
	}
	r.Offsets[v+1] = r.Offsets[v] + int32(copy(r.Targets[r.Offsets[v]:], ranks[from:to]))
	r.Vertices[v], r.Sizes[v] = batch.Vertices[row], weights[0]
	for i := range r.Constraints {
		r.Constraints[i][v] = weights[1+i]
	}
}

// Drop frees the subgraphs.
func (s Set) Drop(rt *mr.Runtime) { s.Rows.Drop(rt) }
