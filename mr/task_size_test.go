package mr

import (
	"slices"
	"sync/atomic"
	"testing"
	"time"
)

type sizedParams struct{ Bytes int64 }

func (p sizedParams) TaskBytes() int64 { return p.Bytes }

var sizedTasksRunning atomic.Int64

// sizedStage returns how many of its tasks were running when this one began.
var sizedStage = Register("test/sized", func(*Task, sizedParams) (int64, error) {
	defer sizedTasksRunning.Add(-1)
	running := sizedTasksRunning.Add(1)
	time.Sleep(5 * time.Millisecond)
	return running, nil
})

func TestOnlyTheTasksThatFitRunAtOnce(t *testing.T) {
	const taskBytes = 100 << 20
	rt, err := New(t.Context(), Options{Workers: 6, Memory: MemoryFor(2 * taskBytes)})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = rt.Close() }()
	running, err := sizedStage.Run(rt, 12, sizedParams{taskBytes})
	if err != nil || slices.Max(running) > 2 {
		t.Errorf("with room for two, so many tasks ran at once: %v, %v", running, err)
	}
	if rt.store.pinned != 0 {
		t.Errorf("%d bytes stay set aside", rt.store.pinned)
	}
}
