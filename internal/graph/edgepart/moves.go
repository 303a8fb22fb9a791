package edgepart

import (
	"kerf/internal/graph"
	"kerf/mr"
)

// Changes count how a partition differs from that of an earlier version of the graph.
type Changes struct {
	// Common edges are in both, and Moved are those of them that have changed part.
	Common, Moved int64
}

type compareParams struct{ Previous, Now Partition }

// EachChanged visits the edges that lead from a shard and are new or have left their previous part.
func (p Partition) EachChanged(scope mr.Scope, previous Partition, index int, visit func(u, v, from, to int32)) error {
	shard, parts, err := p.Shard(scope, index)
	if err != nil {
		return err
	}
	before, err := previous.Columns.One(scope, index)
	if err != nil {
		return err
	}
	p.eachEdgeArc(shard, func(u, v int32, arc uint32) {
		if before.Parts[arc] != parts[arc] {
			visit(u, v, before.Parts[arc], parts[arc])
		}
	})
	return nil
}

// compareStage returns a shard's added and moved edges.
var compareStage = mr.Register("edges/compare", func(t *mr.Task, p compareParams) (counts [2]int64, err error) {
	err = p.Now.EachChanged(t, p.Previous, t.Index, func(_, _, from, _ int32) {
		if from == NoPart {
			counts[0]++
		} else {
			counts[1]++
		}
	})
	return counts, err
})

// Compare counts the changes from previous, which [AssembleChanged] made, to now.
func Compare(rt *mr.Runtime, previous, now Partition) (Changes, error) {
	shares, err := compareStage.Run(rt, now.Graph.ShardCount(), compareParams{previous, now})
	changes := Changes{Common: now.Edges()}
	for _, counts := range shares {
		changes.Common -= counts[0]
		changes.Moved += counts[1]
	}
	return changes, err
}

var commonStage = mr.Register("edges/common", func(t *mr.Task, p Partition) (common int64, err error) {
	err = p.EachWithPart(t, t.Index, func(_, _, part int32) {
		if part != NoPart {
			common++
		}
	})
	return common, err
})

// Common counts the edges that have a part in previous.
func Common(rt *mr.Runtime, previous Partition) (common int64, err error) {
	shares, err := commonStage.Run(rt, previous.Graph.ShardCount(), previous)
	for _, share := range shares {
		common += share
	}
	return common, err
}

// NamedEdges is a batch of assigned edges under the user's ids. Ints, Text and Ends are a [graph.IDs]
// with each edge's source and then its target.
type NamedEdges struct {
	Ints, Ends []int64
	Text       []byte
	Parts      []int32
}

// IDs returns the ids of the edges' ends.
func (b *NamedEdges) IDs() *graph.IDs { return &graph.IDs{Ints: b.Ints, Text: b.Text, Ends: b.Ends} }

// Vanished are the edges of a partition that have an end which the graph lacks.
type Vanished struct {
	Edges mr.Dataset[NamedEdges]
	Count int64
	// Strings says that one of their ids is not an integer, and Binary that one is not UTF-8.
	Strings, Binary bool
}

// A Previous is the partition of an earlier version of a graph, laid over the present one.
type Previous struct {
	// Partition has NoPart for each new edge.
	Partition
	// Removed has, by shard, the edges that have gone although both their ends remain.
	Removed  mr.Dataset[Edges]
	Vanished Vanished
}
