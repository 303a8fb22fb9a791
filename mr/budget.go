package mr

import "math"

const (
	// processBytes is for the binary's pages and the Go runtime. A small run touches less of both, so
	// only leastProcessBytes are set aside whatever its size.
	processBytes, leastProcessBytes = 33 << 20, 24 << 20
	slotBytes                       = 48 << 20 // the share of the memory that earns one more task at a time
)

// dataBudget is the room for datasets and columns. The other half is for running tasks and
// for garbage not yet collected.
func dataBudget(memory int64) int64 {
	if memory <= 0 {
		return math.MaxInt64
	}
	return max((memory-processBytes)/2, (memory-leastProcessBytes)/4, 0)
}

func taskSlots(workers int, memory int64) int {
	if memory <= 0 {
		return workers
	}
	return int(max(1, min(int64(workers), memory/slotBytes)))
}

// MemoryFor returns the least [Options.Memory] with room for arrays of so many bytes.
func MemoryFor(arrayBytes int64) int64 {
	return min(processBytes+2*arrayBytes, leastProcessBytes+4*arrayBytes)
}
