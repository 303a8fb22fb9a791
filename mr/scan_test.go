package mr

import (
	"reflect"
	"testing"
)

var scan = Register("test/scan", func(t *Task, p gatherParams) (all []int64, err error) {
	err = p.From.Scan(t, t.Index, func(batch *numbers) error {
		all = append(all, batch.Values...)
		return nil
	})
	return all, err
})

func wantScanned(t *testing.T, rt *Runtime, data Dataset[numbers], tasks int) {
	t.Helper()
	if got := run(t, rt, scan, 2, gatherParams{From: data}); !reflect.DeepEqual(got, gathered(tasks, 2, 8<<10)) {
		t.Error("a scan saw other values than were emitted")
	}
}

func TestAScanSeesEveryBatch(t *testing.T) {
	onEveryEngine(t, func(t *testing.T, options Options) {
		rt := start(t, options)
		data := fill(t, rt, mebi)
		for range 3 {
			wantScanned(t, rt, data, 4)
		}
	})
}

func countPacked(rt *Runtime, data Dataset[numbers]) (packed, all int) {
	for stored := range rt.store.lookup(data.ID).all {
		if all++; stored.packed != nil {
			packed++
		}
	}
	return packed, all
}

func TestOnlyADatasetThatOutgrowsTheMemoryIsPacked(t *testing.T) {
	rt := start(t, Options{Memory: MemoryFor(2 * mebi)})
	small := fill(t, rt, mebi)
	wantScanned(t, rt, small, 4)
	if packed, _ := countPacked(rt, small); packed > 0 {
		t.Errorf("%d batches of a dataset that fits are packed", packed)
	}
	small.Drop(rt)

	large := fill(t, rt, 5*mebi)
	for range 3 {
		wantScanned(t, rt, large, 20)
	}
	if packed, all := countPacked(rt, large); packed < all || rt.store.loaded > mebi {
		t.Errorf("%d of %d batches are packed, in %d bytes", packed, all, rt.store.loaded)
	}
	wantGathered(t, rt, gatherParams{From: large}, 20, 8<<10)

	other := fill(t, rt, 2*mebi) // evicts the packed batches, some of which have no file yet
	wantScanned(t, rt, large, 20)
	large.Drop(rt)
	if other.Drop(rt); rt.store.loaded != 0 {
		t.Errorf("%d bytes are still counted", rt.store.loaded)
	}
}
