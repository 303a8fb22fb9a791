package mr

import (
	"slices"
	"testing"
)

type cachedBatch struct{ Values []int64 }

type cacheParams struct {
	Of     Dataset[cachedBatch]
	Values int
	Offset int
}

var fillCache = Register("test/fill-cache", func(t *Task, p cacheParams) (bool, error) {
	return p.Of.Cache(t, t.Index, &cachedBatch{make([]int64, p.Values)})
})

var takeCache = Register("test/take-cache", func(t *Task, p cacheParams) (bool, error) {
	partition := (t.Index + p.Offset) % t.Tasks
	found := p.Of.Cached(t, partition) != nil
	if found {
		p.Of.Drain(t, partition)
	}
	return found, nil
})

func TestOnlyTheWorkerThatCachedABatchFindsIt(t *testing.T) {
	run := func(rt *Runtime, stage Stage[cacheParams, bool], p cacheParams, want bool) {
		t.Helper()
		if got, err := stage.Run(rt, 2, p); err != nil || !slices.Equal(got, []bool{want, want}) {
			t.Errorf("%s with %+v: got %v, %v", stage.def.name, p, got, err)
		}
	}
	for _, cluster := range []*Cluster{nil, InProcess()} {
		rt, err := New(t.Context(), Options{Workers: 2, Cluster: cluster, Memory: MemoryFor(1 << 20), Scratch: t.TempDir()})
		if err != nil {
			t.Fatal(err)
		}
		of, onWorkers := NewDataset[cachedBatch](rt, 2), cluster != nil
		run(rt, fillCache, cacheParams{Of: of, Values: 1 << 20}, false)
		run(rt, fillCache, cacheParams{Of: of, Values: 100}, onWorkers)
		run(rt, takeCache, cacheParams{Of: of, Offset: 1}, false)
		run(rt, takeCache, cacheParams{Of: of}, onWorkers)
		run(rt, takeCache, cacheParams{Of: of}, false)
		if err := rt.Close(); err != nil {
			t.Error(err)
		}
	}
}
