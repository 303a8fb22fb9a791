// Package edgesearch lowers the number of vertex copies in an edge partition, by local search.
//
// The copies in one set of parts do not depend on the other parts. So a round splits the parts into
// groups, a task searches each group's edges, and the gains add up exactly. The next round has
// other groups. Every entry point uses up the partition that it is given.
package edgesearch

import (
	"context"
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// Options configure a search.
type Options struct {
	// Limit is the most edges that a part may hold. It must leave room for all.
	Limit int64
	Seed  chance.Seed
	// Rounds bounds the rounds, and Sweeps is the annealer's passes over the vertices in each.
	Rounds, Sweeps int
	// Migration, if set, limits the edges that leave their previous parts.
	Migration *Migration
	// Deprecated: Workers has no effect. The runtime knows how many tasks run at once.
	Workers int

	taskEdges int64 // stands in for mostTaskEdges in tests
}

// A method is what a task does to its group's edges.
type method int

const (
	rebalancing method = iota
	annealing
	annealingFromPrevious
	greedyBlocks
	flowBlocks
)

type roundParams struct {
	Method                method
	From, To              mr.Dataset[edgepart.Edges] // by part
	Groups                [][]int32
	Sizes                 edgepart.PartSizes
	Moves                 *moveBudget
	Vertices              int
	Limit, TaskEdges      int64
	Seed                  chance.Seed
	Round, Rounds, Sweeps int
	Bytes                 int64
}

// TaskBytes tells the engine how many of the round's tasks fit into a process.
func (p roundParams) TaskBytes() int64 { return p.Bytes }

type roundResult struct {
	Loads, Kept []int64 // of the group's parts
	Saved       int64   // copies
}

var roundStage = mr.Register("edges/search", func(t *mr.Task, p roundParams) (roundResult, error) {
	// A pooled buffer would stay in memory after the task that was counted for it.
	g, group := new(subgraph), p.Groups[t.Index]
	if err := g.load(t, p); err != nil {
		return roundResult{}, err
	}
	before := g.copies()
	switch ctx := t.Context(); p.Method {
	case rebalancing:
		g.unloadOverfull()
	case annealing:
		g.anneal(ctx, p.Round*p.Sweeps, p.Sweeps, p.Rounds*p.Sweeps)
	case annealingFromPrevious:
		g.annealWithinBudget(ctx, p.Sweeps)
	case greedyBlocks:
		g.moveBlocksGreedily(ctx)
	case flowBlocks:
		g.moveBlocksByFlow(ctx)
	}
	if err := context.Cause(t.Context()); err != nil {
		return roundResult{}, err
	}
	return roundResult{slices.Clone(g.loads[:len(group)]), slices.Clone(g.kept[:len(group)]), before - g.copies()}, g.store(t, p)
})

// A search is the driver's state between rounds.
type search struct {
	Options
	rt     *mr.Runtime
	source edgepart.Source
	lists  mr.Dataset[edgepart.Edges] // as [edgepart.ByPart] makes them
	edgepart.PartSizes
	grouper   *grouper
	roundsRun int // rounds so far
}

// newSearch shuffles the edges by part.
func newSearch(rt *mr.Runtime, start edgepart.Partition, o Options) (*search, error) {
	s := &search{Options: o, rt: rt, source: start.Source}
	if s.taskEdges == 0 {
		s.taskEdges = mostTaskEdges
	}
	var err error
	if s.grouper, err = newGrouper(rt, start, groupCount(start.K, start.Edges(), s.taskEdges)); err != nil {
		return nil, err
	}
	var previous edgepart.Partition
	if o.Migration != nil {
		previous = o.Migration.Previous
	}
	s.lists, s.PartSizes, err = edgepart.ByPart(rt, start, previous)
	return s, err
}

// round runs one round of a method and returns the copies that it saved.
func (s *search) round(m method, round int) (saved int64, err error) {
	s.roundsRun++
	seed := s.Seed.With(s.roundsRun)
	p := roundParams{
		Method: m, From: s.lists, To: mr.NewDataset[edgepart.Edges](s.rt, len(s.Loads)),
		Groups: s.grouper.regroup(seed), Sizes: s.PartSizes, Moves: s.moveBudget(), Vertices: s.source.Graph.Vertices,
		Limit: s.Limit, TaskEdges: s.taskEdges, Seed: seed, Round: round, Rounds: s.Rounds, Sweeps: s.Sweeps,
	}
	size := s.source.Size(len(s.Loads), s.Limit)
	size.Previous = s.Migration != nil
	for _, group := range p.Groups {
		p.Bytes = max(p.Bytes, taskBytes(m, size, newWindow(p, group).room))
	}
	results, err := roundStage.Run(s.rt, len(p.Groups), p)
	s.replace(p.To)
	for group, result := range results {
		saved += result.Saved
		for i, part := range p.Groups[group] {
			s.Loads[part], s.Kept[part] = result.Loads[i], result.Kept[i]
		}
	}
	return saved, err
}

func (s *search) replace(lists mr.Dataset[edgepart.Edges]) {
	s.lists.Drop(s.rt)
	s.lists = lists
}

// finish returns the search's partition in place of its start.
func (s *search) finish(start edgepart.Partition) (edgepart.Partition, error) {
	start.Drop(s.rt)
	return edgepart.AssembleByPart(s.rt, s.source, s.lists)
}
