package mr

import (
	"reflect"
	"slices"
	"time"

	"kerf/hdfsio"
)

// fewRecords take a task less time than a trip to the workers takes the driver. A round's parameters
// may have a method "Records() int64" that says how many it will read. That is surer than its
// history, whose times include the workers' waiting.
const fewRecords = 1 << 19

// A stageHistory is what a stage's past rounds say of its next.
type stageHistory struct {
	// reads has the kinds of dataset that it has been seen to read. Parameters name others too,
	// as when a reduce shares those of its map.
	reads []reflect.Type
	// work is the task time of its last round, and bytes the size of that one's input.
	work  time.Duration
	bytes int64
}

func (h stageHistory) inputBytes(r *round) (total int64) {
	for id, bytes := range r.sizes {
		if _, isColumn := r.handles[id].(interface{ Len(Scope) int }); isColumn || slices.Contains(h.reads, reflect.TypeOf(r.handles[id])) {
			total += bytes
		}
	}
	return total
}

// predictsSmall reports whether a round should stay in the driver: if its input is small enough for
// the driver to keep, and its tasks will add up to less than a few round trips.
func (h stageHistory) predictsSmall(r *round, limits tuning, room int64) bool {
	bytes := h.inputBytes(r)
	if counted, ok := r.params.(interface{ Records() int64 }); ok {
		// Such rounds come in long runs over one input, which repays the driver's loading more of it.
		return counted.Records() <= fewRecords && bytes <= min(4*limits.smallBytes, room)
	}
	return bytes <= min(limits.smallBytes, room) && float64(h.work)*float64(bytes+1)/float64(h.bytes+1) < float64(limits.smallWork)
}

func (h stageHistory) after(r *round, outputs []taskOutput) stageHistory {
	h.work = 0
	for _, done := range outputs {
		h.work += done.elapsed
		for _, id := range done.read {
			if kind := reflect.TypeOf(r.handles[id]); !slices.Contains(h.reads, kind) {
				h.reads = append(h.reads, kind)
			}
		}
	}
	h.bytes = h.inputBytes(r)
	return h
}

func (s *store) sizesOf(handles map[uint64]handle) map[uint64]int64 {
	sizes := map[uint64]int64{}
	for id := range handles {
		switch named := s.lookup(id); {
		case named == nil:
		case named.column != nil:
			if !named.column.side {
				sizes[id] = named.column.bytes()
			}
		default:
			for stored := range named.all {
				sizes[id] += stored.bytes
			}
		}
	}
	return sizes
}

func (e *clusterEngine) usesLocalFiles(params any) bool {
	user, ok := params.(interface{ Locations() []string })
	if !ok {
		return false
	}
	for _, location := range user.Locations() {
		if !onHDFS(location) {
			if !e.warned {
				e.rt.notice("%s is not on HDFS, so the driver alone reads it", location)
			}
			e.warned = true
			return true
		}
	}
	return false
}

func onHDFS(location string) bool { return !hdfsio.IsLocal(location) }
