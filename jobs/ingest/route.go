package ingest

import (
	"kerf/internal/format"
	"kerf/internal/graph"
	"kerf/mr"
)

// An arcBatch holds arcs of one bucket, in no order and with their repeats.
type arcBatch struct {
	Rows    []uint16 // each source, less the bucket's first vertex
	Targets []int32
	Weights []float64 // empty if the graph has none
}

// buckets cut the vertices into ranges that hold about the same number of arcs.
type buckets struct {
	Bounds  []int32
	Shift   uint8    // a bound is a multiple of 1<<Shift
	ByBlock []uint16 // the bucket of v is ByBlock[v>>Shift]
	Arcs    int      // what a bucket is meant to hold
}

const (
	mostBucketRows = 1 << 16

	// A bucket of cachedArcs is sorted within the cache. Larger ones keep the batches of a large shuffle few.
	cachedArcs     = 256 << 10
	leastArcs      = 32 << 10
	mostBucketArcs = 16 << 20
)

func bucketArcs(rt *mr.Runtime, arcs int64, opts Options) int {
	if opts.grain > 0 {
		return opts.grain
	}
	size := min(max(leastArcs, arcs/16), max(cachedArcs, min(arcs/128, mostBucketArcs)))
	if rt.Memory() > 0 {
		size = min(size, max(cachedArcs/2, rt.Memory()/1024))
	}
	return int(size)
}

// planBuckets draws the bounds from a sample of the sources, so that skewed ids do no harm.
func planBuckets(vertices int, sample []uint32, arcs int64, size int) buckets {
	b := buckets{Bounds: []int32{0}, Shift: graph.BlockShift(vertices), Arcs: size}
	b.ByBlock = make([]uint16, (vertices-1)>>b.Shift+1)
	hits := make([]int64, len(b.ByBlock))
	for _, v := range sample {
		hits[v>>b.Shift]++
	}
	full, load := max(1, int64(size)*int64(len(sample))/max(arcs, 1)), int64(0)
	for block := range b.ByBlock {
		first := int32(block << b.Shift)
		if load >= full || first-b.Bounds[len(b.Bounds)-1] == mostBucketRows {
			b.Bounds, load = append(b.Bounds, first), 0
		}
		b.ByBlock[block] = uint16(len(b.Bounds) - 1)
		load += hits[block]
	}
	b.Bounds = append(b.Bounds, int32(vertices))
	return b
}

func (b buckets) count() int { return len(b.Bounds) - 1 }

type routeParams struct {
	Records  mr.Dataset[format.Records]
	Groups   []int
	Numbers  numbering
	Buckets  buckets
	Directed bool
	Weighted bool
	// Whole makes the weights whole numbers by Scale, so that their sums do not depend on the order of lines.
	Whole bool
	Scale scale
	Out   mr.Dataset[arcBatch]
	// VertexWeights takes the weights that records give vertices, unless it is zero.
	VertexWeights vertexValues
}

type routeResult struct {
	Loops int64
	Arcs  []int64 // sent to each bucket
}

// A router gathers edges, so that the batches it emits are large and of their exact size.
type router struct {
	ends    []uint32
	weights []float64
}

// routeStage is the map: it turns records into arcs between vertices, drops the self-loops, and
// emits each arc to the bucket of its source. An undirected edge gives an arc each way.
var routeStage = mr.Register("ingest/route", func(t *mr.Task, p routeParams) (routeResult, error) {
	r := mr.Buffer[router](t)
	r.ends, r.weights = r.ends[:0], r.weights[:0]
	result := routeResult{Arcs: make([]int64, p.Buckets.count())}
	for partition := p.Groups[t.Index]; partition < p.Groups[t.Index+1]; partition++ {
		if err := r.route(t, &p, partition, &result); err != nil {
			return result, err
		}
	}
	drainGroup(t, p.Records, p.Groups)
	err := r.flush(t, &p, &result)
	return result, err
})

func (r *router) route(t *mr.Task, p *routeParams, partition int, result *routeResult) error {
	translate, err := p.Numbers.open(t, partition)
	if err != nil {
		return err
	}
	return p.Records.Each(t, partition, func(batch *format.Records) error {
		switch {
		case !batch.Vertices:
			r.ends = translate(r.ends, batch)
			r.gatherWeights(batch, p)
		case len(batch.Weights) > 0 && p.VertexWeights.Vertices > 0:
			return p.VertexWeights.send(t, &valueBatch{Vertices: convert[int32](translate(nil, batch)), Values: batch.Weights})
		}
		if len(r.ends) < 2*p.Buckets.Arcs {
			return t.Context().Err()
		}
		return r.flush(t, p, result)
	})
}

func (r *router) gatherWeights(batch *format.Records, p *routeParams) {
	if !p.Weighted {
		return
	}
	for i := range batch.Len() {
		weight := 1.0
		if len(batch.Weights) > 0 {
			weight = batch.Weights[i]
		}
		if p.Whole {
			weight = float64(p.Scale.apply(weight))
		}
		r.weights = append(r.weights, weight)
	}
}

// An openBatch is a batch that is being filled.
type openBatch struct {
	arcBatch
	first uint32
	size  int
}

func (f *openBatch) add(source, target uint32) {
	f.Rows[f.size], f.Targets[f.size] = uint16(source-f.first), int32(target)
	f.size++
}

func (r *router) flush(t *mr.Task, p *routeParams, result *routeResult) error {
	sizes, loops := countArcs(r.ends, &p.Buckets, p.Directed)
	result.Loops += loops
	batches := make([]openBatch, len(sizes))
	for bucket, size := range sizes {
		result.Arcs[bucket] += int64(size)
		batches[bucket] = openBatch{arcBatch{Rows: make([]uint16, size), Targets: make([]int32, size)}, uint32(p.Buckets.Bounds[bucket]), 0}
		if p.Weighted {
			batches[bucket].Weights = make([]float64, size)
		}
	}
	r.scatter(batches, &p.Buckets, p.Directed)
	r.ends, r.weights = r.ends[:0], r.weights[:0]
	for bucket := range batches {
		if batch := batches[bucket].arcBatch; len(batch.Rows) > 0 {
			if err := p.Out.Emit(t, bucket, &batch); err != nil {
				return err
			}
		}
	}
	return nil
}

func countArcs(ends []uint32, b *buckets, directed bool) (sizes []int, loops int64) {
	sizes = make([]int, b.count())
	byBlock, shift := b.ByBlock, b.Shift&31
	for i := 1; i < len(ends); i += 2 {
		u, v := ends[i-1], ends[i]
		if u == v {
			loops++
			continue
		}
		sizes[byBlock[u>>shift]]++
		if !directed {
			sizes[byBlock[v>>shift]]++
		}
	}
	return sizes, loops
}

func (r *router) scatter(batches []openBatch, b *buckets, directed bool) {
	ends, weights, byBlock, shift := r.ends, r.weights, b.ByBlock, b.Shift&31
	for i := 1; i < len(ends); i += 2 {
		u, v := ends[i-1], ends[i]
		if u == v {
			continue
		}
		batch := &batches[byBlock[u>>shift]]
		if len(weights) > 0 {
			batch.Weights[batch.size] = weights[i/2]
		}
		batch.add(u, v)
		if directed {
			continue
		}
		batch = &batches[byBlock[v>>shift]]
		if len(weights) > 0 {
			batch.Weights[batch.size] = weights[i/2]
		}
		batch.add(v, u)
	}
}

// routed is the graph as arcs in buckets.
type routed struct {
	Arcs     mr.Dataset[arcBatch]
	Buckets  buckets
	Sizes    []int64
	Weighted bool
	loops    int64
	scale    scale // what the weights have been multiplied by
}

func routeArcs(rt *mr.Runtime, raw *parsed, numbers *numbered, weights vertexValues, opts Options) (*routed, error) {
	arcs := raw.arcs(opts)
	size := bucketArcs(rt, arcs, opts)
	p := routeParams{
		Records: raw.Records, Groups: raw.groups(min(raw.ids/int64(2*size), mostSplits)), Numbers: numbers.numbering, VertexWeights: weights,
		Buckets: planBuckets(numbers.ids.Len(), numbers.sample, arcs, size), Directed: opts.Directed,
		Weighted: raw.EdgeWeights || opts.SumRepeats, Whole: opts.SumRepeats, Scale: raw.Weights.scale(),
	}
	p.Out = mr.NewDataset[arcBatch](rt, p.Buckets.count())
	results, err := routeStage.Run(rt, len(p.Groups)-1, p)
	if err != nil {
		p.Out.Drop(rt)
		return nil, err
	}
	out := &routed{Arcs: p.Out, Buckets: p.Buckets, Sizes: make([]int64, p.Buckets.count()), Weighted: p.Weighted, scale: p.Scale}
	for _, result := range results {
		out.loops += result.Loops
		for bucket, size := range result.Arcs {
			out.Sizes[bucket] += size
		}
	}
	return out, nil
}
