package mr

import (
	"strings"

	"github.com/dustin/go-humanize"

	"kerf/internal/fault"
)

// Share returns the task's even share of n things, as a range.
func (t *Task) Share(n int) (from, to int) { return n * t.Index / t.Tasks, n * (t.Index + 1) / t.Tasks }

// admitTasks returns how many of a round's tasks a process with so many slots runs at once, and sets
// their memory aside until release is called. Tasks count as one shard's work, unless the round's
// parameters have a method "TaskBytes() int64" that says what one of them holds.
func (s *store) admitTasks(r *round, slots int) (atOnce int, release func(), err error) {
	sized, ok := r.params.(interface{ TaskBytes() int64 })
	if !ok {
		return slots, func() {}, nil
	}
	atOnce = int(min(int64(slots), max(1, s.budget/max(1, sized.TaskBytes()))))
	bytes := int64(atOnce) * sized.TaskBytes()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pinned += bytes
	return atOnce, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.pinned -= bytes
	}, s.evict(0, s.round+1)
}

// CheckMemory refuses, as bad input, work that needs an [Options.Memory] of at least least bytes.
// The message names the work, the memory that would do, and any flag that needs less.
func (rt *Runtime) CheckMemory(least int64, work, otherwise string) error {
	// Small work gets by with any room at all, since the pages of the binary vary by more than it needs.
	const smallWork, anyRoom = leastProcessBytes + 8<<20, leastProcessBytes + 1<<20
	if rt.Memory() <= 0 || rt.Memory() >= least || least <= smallWork && rt.Memory() >= anyRoom {
		return nil
	}
	if otherwise != "" {
		otherwise = ", or use " + otherwise
	}
	// The advice leaves headroom, since at the very least budget the binary's own pages pass the bound.
	const headroom = 24 << 20
	return fault.BadInput("--memory %s is too small for %s; --memory %dMiB would do%s",
		strings.ReplaceAll(humanize.IBytes(uint64(rt.Memory())), " ", ""), work, (least+headroom)>>20, otherwise)
}
