package edgestart

import (
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// mostPropagations bounds how far parts reach into a region of new vertices.
const mostPropagations = 32

type propagationParams struct {
	Options
	Rows    edgepart.Partition // undirected
	Degrees mr.Column[uint32]
	Parts   mr.Column[int32]
	// Shards are those that the round visits.
	Shards []int
}

// An assignedCount tells how many vertices of a shard got a part, and how many with an edge still lack one.
type assignedCount struct{ Assigned, Unassigned int }

// commonest returns the most frequent of the parts from 0 to k-1, or NoPart. It overwrites parts.
func commonest(copies *edgepart.Copies, parts []int32, k int) int32 {
	valid := parts[:0]
	for _, part := range parts {
		if part != edgepart.NoPart && int(part) < k {
			valid = append(valid, part)
		}
	}
	return copies.Of(valid).Master()
}

// mastersStage gives each vertex the part that has most of its edges.
var mastersStage = mr.Register("edges/previous/masters", func(t *mr.Task, p propagationParams) (count assignedCount, err error) {
	shard, parts, err := p.Rows.Shard(t, t.Index)
	if err != nil {
		return count, err
	}
	var copies edgepart.Copies
	var near []int32
	masters, degrees := make([]int32, shard.Rows()), make([]uint32, shard.Rows())
	for row := range masters {
		near = append(near[:0], parts[shard.Offsets[row]:shard.Offsets[row+1]]...)
		masters[row], degrees[row] = commonest(&copies, near, p.K), uint32(len(near))
		if masters[row] != edgepart.NoPart {
			count.Assigned++
		} else if len(near) > 0 {
			count.Unassigned++
		}
	}
	p.Parts.Fill(t, int(shard.First), masters)
	p.Degrees.Fill(t, int(shard.First), degrees)
	return count, nil
})

// propagateStage gives each vertex without a part that of most of its neighbours.
var propagateStage = mr.Register("edges/previous/propagate", func(t *mr.Task, p propagationParams) (count assignedCount, err error) {
	shard, err := p.Rows.Graph.Shard(t, p.Shards[t.Index])
	if err != nil {
		return count, err
	}
	var copies edgepart.Copies
	var near, vertices, chosen []int32
	parts := p.Parts.Values(t)
	for row := range shard.Rows() {
		v := shard.First + int32(row)
		if parts[v] != edgepart.NoPart || shard.Degree(row) == 0 {
			continue
		}
		targets, _ := shard.Row(row)
		near = near[:0]
		for _, u := range targets {
			near = append(near, parts[u])
		}
		if part := commonest(&copies, near, p.K); part != edgepart.NoPart {
			vertices, chosen = append(vertices, v), append(chosen, part)
		} else {
			count.Unassigned++
		}
	}
	count.Assigned = len(vertices)
	p.Parts.Set(t, vertices, chosen)
	return count, nil
})

var newEdgePlacer = edgepart.RegisterPlacer("edges/previous/place", func(t *mr.Task, p propagationParams) edgepart.Rule {
	degrees, parts := p.Degrees.Values(t), p.Parts.Values(t)
	return func(u, v int32) int32 {
		if part := parts[owner(degrees, p.Seed, u, v)]; part != edgepart.NoPart {
			return part
		}
		return int32(p.Seed.Bucket(min(u, v), p.K))
	}
})

// FromPrevious places the edges that previous leaves out, or has in a part from K on, and keeps
// the others' parts. As in [Owners], an edge goes where its end of lower degree is: to the part with
// most of that vertex's edges, or for a new vertex, of its neighbours. What no part reaches is hashed.
// It heeds Seed, and knows no limit.
func FromPrevious(rt *mr.Runtime, previous edgepart.Partition, o Options) (edgepart.Partition, error) {
	rows, release, err := edgepart.BothWays(rt, previous)
	if err != nil {
		return edgepart.Partition{}, err
	}
	defer release()
	vertices := rows.Graph.Vertices
	p := propagationParams{Options: o, Rows: rows, Degrees: mr.NewColumn[uint32](rt, vertices), Parts: mr.NewColumn[int32](rt, vertices)}
	defer p.Degrees.Drop(rt)
	defer p.Parts.Drop(rt)
	for shard := range rows.Graph.ShardCount() {
		p.Shards = append(p.Shards, shard)
	}
	counts, err := mastersStage.Run(rt, len(p.Shards), p)
	for round := 0; err == nil && round < mostPropagations && p.keepUnfinished(counts); round++ {
		counts, err = propagateStage.Run(rt, len(p.Shards), p)
	}
	if err != nil {
		return edgepart.Partition{}, err
	}
	return newEdgePlacer.Complete(rt, previous, o.K, p)
}

// keepUnfinished keeps the shards with unplaced vertices, and reports whether another round may place any.
func (p *propagationParams) keepUnfinished(counts []assignedCount) bool {
	var unfinished []int
	assigned := 0
	for i, count := range counts {
		if assigned += count.Assigned; count.Unassigned > 0 {
			unfinished = append(unfinished, p.Shards[i])
		}
	}
	p.Shards = unfinished
	return assigned > 0 && len(unfinished) > 0
}
