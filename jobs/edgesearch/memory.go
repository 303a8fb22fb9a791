package edgesearch

import (
	"math"
	"sync"

	"github.com/dustin/go-humanize"

	"kerf/internal/fault"
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// A task holds about mostTaskEdges at most, and needs taskBytesPerEdge for each.
const (
	mostTaskEdges    = 5 << 19
	taskBytesPerEdge = 40
)

func taskBytes(edges int64, groups int, taskEdges int64) int64 {
	return min(edges/int64(groups)+1, taskEdges) * taskBytesPerEdge
}

// CheckRoom refuses a search among k parts if the memory cannot hold even one of its tasks.
func CheckRoom(rt *mr.Runtime, s edgepart.Source, k int) error {
	least := mr.MemoryFor(0) + taskBytes(s.Edges(), groupCount(k, s.Edges(), mostTaskEdges), mostTaskEdges)
	if rt.Memory() > 0 && rt.Memory() < least {
		return fault.BadInput("a task of the search holds the edges of several parts: give it --memory %dMiB or more, not %s, or use --refine none",
			least>>20+1, humanize.IBytes(uint64(rt.Memory())))
	}
	return nil
}

// tasksThatFit returns how many tasks of so many bytes one process may run at once.
func tasksThatFit(memory, bytes int64) int {
	if memory <= 0 {
		return math.MaxInt
	}
	return int(max(1, (memory-mr.MemoryFor(0))/(2*bytes)))
}

// A gate holds back tasks for which a process has a core but not the memory. The runtime cannot, as
// it reckons with tasks of one shard.
type gate struct {
	changed *sync.Cond
	inside  int
}

func newGate() *gate { return &gate{changed: sync.NewCond(new(sync.Mutex))} }

// enter waits until fewer than most are inside.
func (g *gate) enter(most int) {
	g.changed.L.Lock()
	defer g.changed.L.Unlock()
	for g.inside >= most {
		g.changed.Wait()
	}
	g.inside++
}

func (g *gate) leave() {
	g.changed.L.Lock()
	defer g.changed.L.Unlock()
	g.inside--
	g.changed.Broadcast()
}
