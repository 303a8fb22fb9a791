// Package edgestart makes edge partitions from nothing: the baselines that users know, the papers'
// methods, and the step from a vertex partition to one of edges.
package edgestart

import (
	"cmp"
	"math"
	"slices"

	"github.com/dustin/go-humanize"

	"kerf/internal/chance"
	"kerf/internal/fault"
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// Options say what to make. Each method heeds those that its comment names.
type Options struct {
	// K is the number of parts, from 1 to the number of edges.
	K int
	// Limit is the most edges that a part may hold. It must leave room for all.
	Limit int64
	Seed  chance.Seed
	// Lambda weighs balance against copies in HDRF.
	Lambda float64
	// HighDegree is the share of the largest degree above which a degree is high.
	HighDegree float64
	// Capacity is degree-greedy's number of vertices to a part, in multiples of vertices / K.
	Capacity float64
}

// soloParams are those of a method that is sequential, and so one task.
type soloParams struct {
	Options
	Source  edgepart.Source
	Degrees mr.Side[uint32]
	// In has the edges in the order of a stream, if the method reads one.
	In, Out mr.Dataset[edgepart.Edges]
}

// runSolo runs a sequential method, which emits its placed edges to Out by [placed].
func runSolo(rt *mr.Runtime, stage mr.Stage[soloParams, bool], p soloParams) (edgepart.Partition, error) {
	p.Out = mr.NewDataset[edgepart.Edges](rt, p.Source.Graph.ShardCount())
	defer p.Out.Drop(rt)
	if _, err := stage.Run(rt, 1, p); err != nil {
		return edgepart.Partition{}, err
	}
	return edgepart.Assemble(rt, p.Source, p.K, p.Out)
}

// placed takes a sequential method's edges, and spreads them over the tasks that assemble them.
type placed struct {
	*edgepart.Router
	count, partitions int
}

func newPlaced(t *mr.Task, p soloParams) *placed {
	return &placed{Router: edgepart.NewRouter(t, p.Out), partitions: p.Out.Partitions}
}

func (p *placed) add(u, v, part int32) {
	const runBits = 16
	p.Send(p.count>>runBits%p.partitions, u, v, part)
	p.count++
}

// checkRoom refuses a sequential method whose task needs more than the memory allows.
func checkRoom(rt *mr.Runtime, method, holds string, bytes int64) error {
	if least := mr.MemoryFor(bytes); rt.Memory() > 0 && rt.Memory() < least {
		return fault.BadInput("%s is sequential and holds %s in one task: give it --memory %dMiB or more, not %s, or use --algorithm multilevel",
			method, holds, least>>20+1, humanize.IBytes(uint64(rt.Memory())))
	}
	return nil
}

// shareDegrees counts the degrees and shares them with tasks.
func shareDegrees(rt *mr.Runtime, s edgepart.Source) (mr.Side[uint32], error) {
	degrees, err := edgepart.Degrees(rt, s)
	return mr.NewSide(rt, degrees), err
}

// highDegree returns the degree above which one is high.
func (o Options) highDegree(degrees []uint32) uint32 {
	return uint32(min(o.HighDegree*float64(slices.Max(degrees)), math.MaxUint32))
}

// rankByDegree orders the vertices by falling degree and then by id, and returns each one's rank too.
func rankByDegree(degrees []uint32) (order, ranks []int32) {
	order, ranks = make([]int32, len(degrees)), make([]int32, len(degrees))
	for v := range order {
		order[v] = int32(v)
	}
	slices.SortFunc(order, func(u, v int32) int { return cmp.Or(cmp.Compare(degrees[v], degrees[u]), cmp.Compare(u, v)) })
	for rank, v := range order {
		ranks[v] = int32(rank)
	}
	return order, ranks
}

// orient reads an edge as an arc. An undirected one leaves its end of higher degree, or else u.
func orient(s edgepart.Source, degrees []uint32, u, v int32) (source, target int32) {
	if !s.Directed && degrees[v] > degrees[u] {
		return v, u
	}
	return u, v
}
