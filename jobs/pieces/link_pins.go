package pieces

import (
	"maps"
	"math"
	"slices"

	"kerf/internal/graph"
	"kerf/mr"
)

// linkParams are those of a breadth-first search from the main pieces of one part to its pinned strays.
type linkParams struct {
	Graph  graph.Graph
	Parts  graph.Labels
	Pieces labelled
	Part   int32
	// Fixed is not 0 for each vertex that is pinned or on an earlier path. No other part's path takes it.
	Fixed graph.Labels
	// Via has 1 + the vertex from which each was reached, or 0.
	Via graph.Labels
	// Front has the vertices to look at, or is zero in the first wave. Next takes their neighbours.
	Front, Next rowSet
}

// waved counts the vertices that a task sent on, and the pinned strays that it reached.
type waved struct{ Sent, Goals int64 }

var linkStage = mr.Register("pieces/link", func(t *mr.Task, p linkParams) (did waved, _ error) {
	parts, via, kinds := p.Parts.Values(t), p.Via.Values(t), p.Pieces.Kinds.Values(t)
	var reached, sources, next []int32
	err := p.Front.each(t, p.Graph, func(_ int, shard *graph.Shard, vertices []int32) error {
		from, to := shard.Span()
		labels, fixed, sent := p.Pieces.Labels.Range(t, from, to), p.Fixed.Range(t, from, to), len(next)
		for _, v := range vertices {
			row, own, before := v-shard.First, parts[v] == p.Part, v
			if via[v] != 0 || !own && fixed[row] != 0 || p.Front.Lists.ID == 0 && (!own || kinds[labels[row]] != mainPiece) {
				continue
			}
			for _, u := range neighbours(shard, v) {
				if via[u] == 0 {
					next = append(next, u)
				} else if before == v || parts[u] == p.Part {
					before = u
				}
			}
			if own && kinds[v] == pinnedStray {
				did.Goals++
			}
			reached, sources = append(reached, v), append(sources, before+1)
		}
		slices.Sort(next[sent:])
		next = next[:sent+len(slices.Compact(next[sent:]))]
		return nil
	})
	p.Via.Set(t, reached, sources)
	if did.Sent = int64(len(next)); err != nil {
		return did, err
	}
	return did, p.Next.send(t, p.Graph, next)
})

// traceStage gives the part the path back from each of its pinned strays that was reached.
var traceStage = mr.Register("pieces/trace", func(t *mr.Task, p linkParams) (bool, error) {
	parts, via, kinds, taken := p.Parts.Values(t), p.Via.Values(t), p.Pieces.Kinds.Values(t), map[int32]bool{}
	p.Graph.EachRange(t, func(from, to int) {
		for goal := int32(from); int(goal) < to; goal++ {
			if kinds[goal] == pinnedStray && parts[goal] == p.Part && via[goal] != 0 {
				for v := goal; !taken[v]; v = via[v] - 1 {
					taken[v] = true
				}
			}
		}
	})
	path := slices.Sorted(maps.Keys(taken))
	p.Fixed.Set(t, slices.Clone(path), slices.Repeat([]int32{1}, len(path)))
	p.Parts.Set(t, path, slices.Repeat([]int32{p.Part}, len(path)))
	return true, nil
})

// mostLinkings bounds the tries. One part's path may cut another part's pins off from each other.
const mostLinkings = 8

// linkPins lays shortest paths to the pinned strays, part after part, while that changes their
// number. It reports whether there were any.
func (f *Finder) linkPins(rt *mr.Runtime, parts graph.Labels) (linked bool, err error) {
	fixed, err := f.Graph.Copy(rt, f.Pinned)
	defer fixed.Drop(rt)
	for try, before, now := 0, int64(0), int64(math.MaxInt64); err == nil && try < mostLinkings && now > 0 && now != before; try++ {
		before = now
		now, err = f.linkOnce(rt, parts, fixed)
		linked = linked || now > 0
	}
	return linked, err
}

// linkOnce returns how many pinned strays there were before it.
func (f *Finder) linkOnce(rt *mr.Runtime, parts, fixed graph.Labels) (int64, error) {
	found, pieces, err := f.census(rt, parts, false)
	defer pieces.drop(rt)
	for _, part := range slices.Sorted(maps.Keys(found.Pinned)) {
		if err == nil {
			err = linkPart(rt, linkParams{Graph: f.Graph, Parts: parts, Pieces: pieces, Part: part, Fixed: fixed}, found.Pinned[part])
		}
	}
	return found.PinnedStrays(), err
}

func linkPart(rt *mr.Runtime, p linkParams, goals int64) error {
	g := p.Graph
	p.Via = mr.NewColumn[int32](rt, g.Vertices)
	defer p.Via.Drop(rt)
	defer func() { p.Next.drop(rt) }()
	for sent := int64(g.Vertices); sent > 0 && goals > 0; {
		p.Next = newRowSet(rt, g)
		shares, err := linkStage.Run(rt, tasksFor(rt, g, sent), p)
		p.Front.drop(rt)
		if p.Front, sent = p.Next, 0; err != nil {
			return err
		}
		for _, share := range shares {
			sent, goals = sent+share.Sent, goals-share.Goals
		}
	}
	p.Graph = g.Outline()
	_, err := traceStage.Run(rt, g.VertexTasks(rt), p)
	return err
}
