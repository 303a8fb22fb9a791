package ingest

import (
	"github.com/dustin/go-humanize"

	"kerf/internal/format"
	"kerf/internal/graph"
	"kerf/mr"
)

func sizeOf(raw *parsed, numbers *numbered, hubShare float64, opts Options) graph.Size {
	size := graph.Size{
		Vertices: numbers.total.Count, Arcs: raw.arcs(opts), EdgeWeights: raw.EdgeWeights || opts.SumRepeats,
		IDBytes: 8 + numbers.total.TextBytes/numbers.total.Count,
	}
	size.LargestDegree = min(size.Vertices-1, size.Arcs, int64(hubShare*float64(raw.ids)))
	return size
}

// arcBytes is what a task that sorts or copies rows holds for each arc, at its peak.
func arcBytes(weighted bool) int64 {
	if weighted {
		return 36
	}
	return 10
}

// mostBufferBytes are those of reading, routing and spilling, which a small input does not fill.
const mostBufferBytes = 7 << 20

// checkMemory refuses a graph that does not fit, before its edges are shuffled. The figure that it
// names is enough for all that follows.
func checkMemory(rt *mr.Runtime, size graph.Size, numbers *numbered, opts Options) error {
	buffers := min(size.Arcs, mostBufferBytes)
	least := mr.MemoryFor(buffers + numbers.heldBytes + max(numbers.taskBytes, size.ShardCost()*arcBytes(size.EdgeWeights)))
	if opts.Needs != nil {
		least = max(least, opts.Needs(size))
	}
	return rt.CheckMemory(least, humanize.Comma(size.Vertices)+" vertices", "")
}

// checkTableMemory is for a large table beside a graph so small that it needed next to nothing.
func checkTableMemory(rt *mr.Runtime, table *format.OpenedTable) error {
	const mostChunkBytes = 11 << 20
	var bytes int64
	for _, file := range table.Files {
		bytes += file.Size
	}
	return rt.CheckMemory(mr.MemoryFor(min(bytes, mostChunkBytes)), "a table of "+humanize.IBytes(uint64(bytes)), "")
}
