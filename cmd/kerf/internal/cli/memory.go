package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

const (
	// unmanagedBytes is resident but outside the Go runtime's accounts: mostly the binary's own pages.
	unmanagedBytes = 30 << 20
	// Under a budget of tightBytes, those pages count.
	tightBytes = 1 << 30
	// The heap is mostly arrays without pointers, which cost next to nothing to mark. So it may grow
	// by a small share between collections, though by enough that a small run rarely collects.
	leastGCPercent   = 15
	leastGrowthBytes = 16 << 20
	// A worker's container is reserved whether or not it is used, so its heap may grow by more.
	workerGrowthBytes = 96 << 20
	smallestHeap      = 4 << 20 // the runtime's own floor at 100 per cent
)

var startPacing sync.Once

// boundMemory tunes the garbage collector to keep the process's resident size under budget bytes.
// GOMEMLIMIT and GOGC overrule it.
func boundMemory(budget int64, growthBytes uint64) {
	if os.Getenv("GOMEMLIMIT") == "" && budget > 0 {
		debug.SetMemoryLimit(max(budget-budget/20-unmanagedBytes, budget/2))
	}
	if budget > 0 && budget < tightBytes {
		releaseCodePages()
	}
	if os.Getenv("GOGC") == "" {
		startPacing.Do(func() { paceCollector(growthBytes) })
	}
}

// paceCollector sets how far the heap may grow from its present live size, and does so again after
// each collection.
func paceCollector(growthBytes uint64) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(max(leastGCPercent, int(100*growthBytes/max(live[0].Value.Uint64(), smallestHeap))))
	runtime.AddCleanup(new(*byte), paceCollector, growthBytes)
}
