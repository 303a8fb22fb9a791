package ingest

import (
	"cmp"
	"slices"

	"kerf/internal/graph"
	"kerf/mr"
)

// A rowBatch is a range of clean rows, whose weights are still the user's.
type rowBatch struct {
	First   int32
	Offsets []uint32
	Targets []int32
	Weights []float64
}

type sortParams struct {
	In         routed
	SumRepeats bool
	Rows       mr.Dataset[rowBatch]
}

// TaskBytes is a bucket, or the row of a hub.
func (p sortParams) TaskBytes() int64 {
	vertices := int64(p.In.Buckets.Bounds[p.In.Buckets.count()])
	return arcBytes(p.In.Weighted) * min(slices.Max(p.In.Sizes), max(2*int64(p.In.Buckets.Arcs), vertices))
}

type sortResult struct {
	Costs   graph.CostRuns
	Weights weightStats
	Cached  bool // the rows were left with the worker, and the arcs stay for any other
}

// A sorter is a task's working memory.
type sorter struct {
	counts  []int64 // the arcs of each row, with repeats
	ends    []uint32
	targets []int32
	weights []float64 // beside targets, or empty
	pairs   []weightedArc
	sum     bool
}

type weightedArc struct {
	target int32
	weight float64
}

// A scan visits every batch of a bucket.
type scan func(visit func(*arcBatch) error) error

// sortStage is the reduce. Shards cannot be cut before all degrees are known, so the rows are needed
// once more, nearly always by the same worker. It keeps them if it can, which spares a cluster
// writing the whole graph once.
var sortStage = mr.Register("ingest/sort", func(t *mr.Task, p sortParams) (result sortResult, err error) {
	bounds := p.In.Buckets.Bounds
	err = p.sortBucket(t, t.Index, func(rows *rowBatch) (err error) {
		for row, end := range rows.Offsets[1:] {
			result.Costs.Add(rows.First+int32(row), end-rows.Offsets[row], p.In.Buckets.Shift)
		}
		result.Weights.addAll(rows.Weights)
		if whole := len(rows.Offsets)-1 == int(bounds[t.Index+1]-bounds[t.Index]); whole {
			p.In.Arcs.Unload(t, t.Index)
			result.Cached, err = p.Rows.Cache(t, t.Index, rows)
		}
		if result.Cached || err != nil {
			return err
		}
		return p.Rows.Emit(t, t.Index, rows)
	})
	if !result.Cached {
		p.In.Arcs.Drain(t, t.Index)
	}
	return result, err
})

// sortBucket is a counting sort of one bucket by source, then each row sorted and its repeats merged.
// A bucket far above its planned size is scanned once for each range of rows that fits.
func (p sortParams) sortBucket(t *mr.Task, bucket int, visit func(*rowBatch) error) error {
	first, most := p.In.Buckets.Bounds[bucket], 2*int64(p.In.Buckets.Arcs)
	each, err := scanOf(t, p.In.Arcs, bucket, p.In.Sizes[bucket] <= most)
	if err != nil {
		return err
	}
	s := mr.Buffer[sorter](t)
	s.sum = p.SumRepeats
	err = s.countRows(each, int(p.In.Buckets.Bounds[bucket+1]-first))
	for from := 0; from < len(s.counts) && err == nil; {
		var rows *rowBatch
		if s.counts[from] > most {
			rows, err = s.sortHeavyRow(each, from, &p.In)
		} else {
			rows, err = s.sortRange(each, from, most, p.In.Weighted)
		}
		if err == nil {
			rows.First, from = first+int32(from), from+len(rows.Offsets)-1
			err = visit(rows)
		}
	}
	return err
}

// scanOf holds a bucket that fits, so that a spilled one is read only once.
func scanOf(t *mr.Task, arcs mr.Dataset[arcBatch], bucket int, fits bool) (scan, error) {
	if !fits {
		return func(visit func(*arcBatch) error) error {
			return cmp.Or(t.Context().Err(), arcs.Each(t, bucket, visit))
		}, nil
	}
	batches, err := arcs.All(t, bucket)
	return func(visit func(*arcBatch) error) error {
		for _, batch := range batches {
			if err := visit(batch); err != nil {
				return err
			}
		}
		return nil
	}, err
}

func resize[T any](buffer []T, size int) []T { return slices.Grow(buffer[:0], size)[:size] }

func resizeKeeping[T any](buffer []T, size int) []T {
	return slices.Grow(buffer, size-len(buffer))[:size]
}

func (s *sorter) countRows(each scan, rows int) error {
	s.counts = resize(s.counts, rows)
	clear(s.counts)
	return each(func(batch *arcBatch) error {
		counts := s.counts
		for _, row := range batch.Rows {
			counts[row]++
		}
		return nil
	})
}

// sortRange sorts the rows from the given one on, as many as have at most so many arcs.
func (s *sorter) sortRange(each scan, from int, most int64, weighted bool) (*rowBatch, error) {
	arcs := int64(0)
	s.ends = s.ends[:0]
	for row := from; row < len(s.counts) && arcs+s.counts[row] <= most; row++ {
		s.ends = append(s.ends, uint32(arcs))
		arcs += s.counts[row]
	}
	s.targets, s.weights = resize(s.targets, int(arcs)), s.weights[:0]
	if weighted {
		s.weights = resize(s.weights, int(arcs))
	}
	if err := each(func(batch *arcBatch) error { s.place(batch, from); return nil }); err != nil {
		return nil, err
	}
	offsets, start := make([]uint32, len(s.ends)+1), 0
	for row, end := range s.ends {
		offsets[row+1] = uint32(s.sortRow(int(offsets[row]), start, int(end)))
		start = int(end)
	}
	return s.batch(offsets), nil
}

// place moves each arc of the range to the end of its row.
func (s *sorter) place(batch *arcBatch, from int) {
	ends, targets, weights, arriving := s.ends, s.targets, s.weights, batch.Targets[:len(batch.Rows)]
	for i, row := range batch.Rows {
		if row := uint(int(row) - from); row < uint(len(ends)) {
			at := ends[row]
			targets[at], ends[row] = arriving[i], at+1
			if len(weights) > 0 {
				weights[at] = batch.Weights[i]
			}
		}
	}
}

// sortHeavyRow merges repeats whenever its room is full, so its memory follows the row's clean size.
// That room is its own, and goes into the batch.
func (s *sorter) sortHeavyRow(each scan, row int, in *routed) (*rowBatch, error) {
	heavy, vertices := &sorter{sum: s.sum}, int64(in.Buckets.Bounds[in.Buckets.count()])
	heavy.targets = make([]int32, 0, min(s.counts[row], max(2*int64(in.Buckets.Arcs), vertices+vertices/2)))
	if in.Weighted {
		heavy.weights = make([]float64, 0, cap(heavy.targets))
	}
	shrink := func() {
		size := heavy.sortRow(0, 0, len(heavy.targets))
		heavy.targets, heavy.weights = heavy.targets[:size], heavy.weights[:min(size, len(heavy.weights))]
	}
	err := each(func(batch *arcBatch) error {
		for i, source := range batch.Rows {
			if int(source) != row {
				continue
			}
			if len(heavy.targets) == cap(heavy.targets) {
				shrink()
			}
			if heavy.targets = append(heavy.targets, batch.Targets[i]); in.Weighted {
				heavy.weights = append(heavy.weights, batch.Weights[i])
			}
		}
		return nil
	})
	shrink()
	offsets := []uint32{0, uint32(len(heavy.targets))}
	if len(heavy.targets) < cap(heavy.targets) {
		return heavy.batch(offsets), err
	}
	return &rowBatch{Offsets: offsets, Targets: heavy.targets, Weights: heavy.weights}, err
}

// sortRow sorts the row from start to end, merges its repeats, moves it down to into, and returns its new end.
func (s *sorter) sortRow(into, start, end int) int {
	row := s.targets[start:end]
	if !isIncreasing(row) {
		if len(s.weights) > 0 {
			return s.sortWeightedRow(into, start, end)
		}
		slices.Sort(row)
		row = slices.Compact(row)
	}
	if into < start {
		copy(s.targets[into:], row)
		if len(s.weights) > 0 {
			copy(s.weights[into:], s.weights[start:end])
		}
	}
	return into + len(row)
}

func isIncreasing(row []int32) bool {
	for i := 1; i < len(row); i++ {
		if row[i-1] >= row[i] {
			return false
		}
	}
	return true
}

func (s *sorter) sortWeightedRow(into, start, end int) int {
	s.pairs = slices.Grow(s.pairs[:0], end-start)
	for i := start; i < end; i++ {
		s.pairs = append(s.pairs, weightedArc{s.targets[i], s.weights[i]})
	}
	slices.SortFunc(s.pairs, func(a, b weightedArc) int { return int(a.target - b.target) })
	for i, arc := range s.pairs {
		switch {
		case i == 0 || arc.target != s.pairs[i-1].target:
			s.targets[into], s.weights[into] = arc.target, arc.weight
			into++
		case s.sum:
			s.weights[into-1] += arc.weight
		default:
			s.weights[into-1] = max(s.weights[into-1], arc.weight)
		}
	}
	return into
}

// batch copies clean rows out of the working memory.
func (s *sorter) batch(offsets []uint32) *rowBatch {
	size := int(offsets[len(offsets)-1])
	return &rowBatch{
		Offsets: offsets,
		Targets: slices.Clone(s.targets[:size]),
		Weights: slices.Clone(s.weights[:min(size, len(s.weights))]),
	}
}

// sorted is the clean graph, still cut as the buckets were.
type sorted struct {
	Sort    sortParams
	Cached  []bool // by bucket
	costs   graph.CostRuns
	weights weightStats
}

// each visits a bucket's rows, and sorts them again if they were left with another worker.
func (s *sorted) each(t *mr.Task, bucket int, visit func(*rowBatch) error) error {
	if !s.Cached[bucket] {
		return s.Sort.Rows.Each(t, bucket, visit)
	}
	if rows := s.Sort.Rows.Cached(t, bucket); rows != nil {
		return visit(rows)
	}
	t.Count(sortedAgain, 1)
	return s.Sort.sortBucket(t, bucket, visit)
}

const sortedAgain = "ingest/buckets sorted again"

func sortRows(rt *mr.Runtime, arcs *routed, opts Options) (*sorted, error) {
	rows := &sorted{Sort: sortParams{*arcs, opts.SumRepeats, mr.NewDataset[rowBatch](rt, arcs.Buckets.count())}}
	results, err := sortStage.Run(rt, arcs.Buckets.count(), rows.Sort)
	if err != nil {
		rows.Sort.Rows.Drop(rt)
		return nil, err
	}
	for _, result := range results {
		rows.Cached = append(rows.Cached, result.Cached)
		rows.costs.Append(result.Costs)
		rows.weights.merge(result.Weights)
	}
	return rows, nil
}
