package ingest

import (
	"bytes"
	"container/heap"
	"slices"

	"kerf/internal/chance"
	"kerf/internal/format"
	"kerf/internal/graph"
	"kerf/mr"
)

type distinctParams struct {
	Records mr.Dataset[format.Records]
	Groups  []int
	AsText  bool
	Spread  mr.Dataset[graph.IDs] // partitioned by hash
	Runs    mr.Dataset[graph.IDs] // each partition sorted and distinct
}

// An idCombiner deals ids out to partitions by their hash.
type idCombiner struct {
	recent  [1 << 12]key // the combiner: it drops an id whose place here it still holds
	batches []graph.IDs
	bytes   int
}

// spreadBytes is how much a idCombiner gathers before it emits.
const spreadBytes = 3 << 20

// spreadStage is the map: it sends the ids of some records to partitions, without near repeats.
var spreadStage = mr.Register("ingest/spread-ids", func(t *mr.Task, p distinctParams) (bool, error) {
	s := &idCombiner{batches: make([]graph.IDs, p.Spread.Partitions)}
	err := eachInGroup(t, p.Records, p.Groups, func(batch *format.Records) error {
		s.add(batch, p.AsText)
		if s.bytes < spreadBytes {
			return nil
		}
		return s.flush(t, p.Spread)
	})
	if err != nil {
		return false, err
	}
	return true, s.flush(t, p.Spread)
})

func (s *idCombiner) add(batch *format.Records, asText bool) {
	clear(s.recent[:]) // its keys would keep earlier batches in memory
	eachKeys(batch, asText, func(_ int, keys []key) {
		for i := range keys {
			k := &keys[i]
			if recent := &s.recent[k.hash%uint64(len(s.recent))]; !recent.equals(k) {
				*recent = *k
				appendKey(&s.batches[chance.Below(k.hash, len(s.batches))], *k)
				s.bytes += 8 + len(k.text)
			}
		}
	})
}

func (s *idCombiner) flush(t *mr.Task, out mr.Dataset[graph.IDs]) error {
	s.bytes = 0
	for partition, ids := range s.batches {
		if ids.Len() == 0 {
			continue
		}
		s.batches[partition] = graph.IDs{Ints: ids.Ints[:0], Text: ids.Text[:0], Ends: ids.Ends[:0]}
		batch := &graph.IDs{Ints: slices.Clone(ids.Ints), Text: slices.Clone(ids.Text), Ends: slices.Clone(ids.Ends)}
		if err := out.Emit(t, partition, batch); err != nil {
			return err
		}
	}
	return nil
}

// newIDs returns room for so many ids: strings if they have any text, and else integers.
func newIDs(count, textBytes int) *graph.IDs {
	if textBytes == 0 {
		return &graph.IDs{Ints: make([]int64, 0, count)}
	}
	return &graph.IDs{Text: make([]byte, 0, textBytes), Ends: make([]int64, 0, count)}
}

type runSize struct{ IDs, TextBytes int64 }

// sortIDsStage is the reduce: it emits the distinct ids of one partition in order.
var sortIDsStage = mr.Register("ingest/sort-ids", func(t *mr.Task, p distinctParams) (runSize, error) {
	var table idTable
	err := p.Spread.Each(t, t.Index, func(batch *graph.IDs) error {
		for v := range batch.Len() {
			table.add(keyAt(batch, v))
		}
		return nil
	})
	if err != nil {
		return runSize{}, err
	}
	p.Spread.Drain(t, t.Index)
	run := sortedIDs(&table.ids)
	return runSize{int64(run.Len()), int64(len(run.Text))}, p.Runs.Emit(t, t.Index, run)
})

func sortedIDs(ids *graph.IDs) *graph.IDs {
	sorted := newIDs(ids.Len(), len(ids.Text))
	if !ids.AreStrings() {
		sorted.Ints = append(sorted.Ints, ids.Ints...)
		slices.Sort(sorted.Ints)
		return sorted
	}
	order := make([]int32, ids.Len())
	for v := range order {
		order[v] = int32(v)
	}
	slices.SortFunc(order, func(a, b int32) int { return bytes.Compare(ids.Bytes(int(a)), ids.Bytes(int(b))) })
	for _, v := range order {
		appendKey(sorted, key{text: ids.Bytes(int(v))})
	}
	return sorted
}

const (
	idsPerTask  = 256 << 10
	mostIDTasks = 64
)

// distinctIDs returns the records' ids in order, through a shuffle.
func distinctIDs(rt *mr.Runtime, raw *parsed) (*graph.IDs, error) {
	tasks := int(min(raw.ids/idsPerTask+1, mostIDTasks))
	params := distinctParams{
		Records: raw.Records, Groups: raw.groups(raw.ids / int64(tasks)), AsText: raw.TextID != "",
		Spread: mr.NewDataset[graph.IDs](rt, tasks), Runs: mr.NewDataset[graph.IDs](rt, tasks),
	}
	defer params.Spread.Drop(rt)
	defer params.Runs.Drop(rt)
	if _, err := spreadStage.Run(rt, len(params.Groups)-1, params); err != nil {
		return nil, err
	}
	sizes, err := sortIDsStage.Run(rt, tasks, params)
	if err != nil {
		return nil, err
	}
	var total runSize
	for _, size := range sizes {
		total = runSize{total.IDs + size.IDs, total.TextBytes + size.TextBytes}
	}
	if err := checkRoom(rt, total.IDs, total.TextBytes); err != nil {
		return nil, err
	}
	var runs runHeap
	for partition := range tasks {
		run, err := params.Runs.One(rt, partition)
		if err != nil {
			return nil, err
		}
		if run.Len() > 0 {
			runs = append(runs, &runCursor{run: run, head: plainKey(run, 0)})
		}
	}
	return runs.merge(newIDs(int(total.IDs), int(total.TextBytes))), nil
}

// plainKey is keyAt without the hash.
func plainKey(ids *graph.IDs, v int) key {
	if ids.AreStrings() {
		return key{text: ids.Bytes(v)}
	}
	return key{integer: ids.Ints[v]}
}

type runCursor struct {
	run  *graph.IDs
	at   int
	head key
}

// A runHeap has the run with the least next id on top.
type runHeap []*runCursor

func (h *runHeap) merge(into *graph.IDs) *graph.IDs {
	for heap.Init(h); len(*h) > 0; {
		least := (*h)[0]
		appendKey(into, least.head)
		if least.at++; least.at == least.run.Len() {
			heap.Pop(h)
			continue
		}
		least.head = plainKey(least.run, least.at)
		heap.Fix(h, 0)
	}
	return into
}

func (h *runHeap) Len() int      { return len(*h) }
func (h *runHeap) Swap(i, j int) { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *runHeap) Push(c any)    { *h = append(*h, c.(*runCursor)) }

func (h *runHeap) Less(i, j int) bool {
	a, b := &(*h)[i].head, &(*h)[j].head
	return a.integer < b.integer || a.text != nil && bytes.Compare(a.text, b.text) < 0
}

func (h *runHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
