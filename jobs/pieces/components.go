// Package pieces finds the connected pieces of a partition's parts, and releases the stray
// ones. A partition counts as connected if no part has two pieces in one component of
// the graph. On a connected graph, each part is then one piece.
package pieces

import (
	"slices"

	"kerf/internal/graph"
	"kerf/mr"
)

type labelParams struct {
	Graph  graph.Graph
	Parts  graph.Labels // zero if every edge counts
	Labels graph.Labels
	// Open has the rows that may have a neighbour of another label, and Left takes those that do.
	Open, Left rowSet
}

// startStage points each vertex at its least neighbour in its part, or at itself if that is less.
var startStage = mr.Register("pieces/start", func(t *mr.Task, p labelParams) (bool, error) {
	parts := p.Parts.Values(t)
	return true, p.Graph.EachShard(t, func(shard *graph.Shard) error {
		labels := make([]int32, shard.Rows())
		for row := range labels {
			v := shard.First + int32(row)
			least := v
			for _, u := range neighbours(shard, v) {
				if u < least && parts[u] == parts[v] {
					least = u
				}
			}
			labels[row] = least
		}
		p.Labels.Fill(t, int(shard.First), labels)
		return nil
	})
})

// hookStage points each label at a lesser one that it touches, and counts the open rows.
var hookStage = mr.Register("pieces/hook", func(t *mr.Task, p labelParams) (open int64, err error) {
	parts, labels, hooks := p.Parts.Values(t), p.Labels.Values(t), map[int32]int32{}
	err = p.Open.each(t, p.Graph, func(index int, shard *graph.Shard, vertices []int32) error {
		var left []int32
		for _, v := range vertices {
			own, least, differs := labels[v], labels[v], false
			for _, u := range neighbours(shard, v) {
				if label := labels[u]; label != own && (parts == nil || parts[u] == parts[v]) {
					least, differs = min(least, label), true
				}
			}
			if differs {
				left = append(left, v)
			}
			if least < own {
				if earlier, hooked := hooks[own]; !hooked || least < earlier {
					hooks[own] = least
				}
			}
		}
		open += int64(len(left))
		return p.Left.put(t, index, left)
	})
	var from, to []int32
	for label := range hooks {
		from = append(from, label)
	}
	slices.Sort(from)
	for _, label := range from {
		to = append(to, hooks[label])
	}
	p.Labels.Set(t, from, to)
	return open, err
})

// mostJumps bounds the pointers that a vertex follows outside its shard in one round.
const mostJumps = 16

// jumpStage points each vertex at the end of its chain of labels, and counts those that fall short.
var jumpStage = mr.Register("pieces/jump", func(t *mr.Task, p labelParams) (short int64, _ error) {
	labels := p.Labels.Values(t)
	p.Graph.EachRange(t, func(from, to int) {
		own := slices.Clone(labels[from:to])
		var changed, ends []int32
		for row, end := range own {
			if int(end) >= from {
				end = own[int(end)-from]
			}
			for jumps := 0; labels[end] != end && jumps < mostJumps; jumps++ {
				end = labels[end]
			}
			if labels[end] != end {
				short++
			}
			if end != own[row] {
				own[row], changed, ends = end, append(changed, int32(from+row)), append(ends, end)
			}
		}
		p.Labels.Set(t, changed, ends)
	})
	return short, nil
})

// labelPieces returns a new column with the least vertex of each vertex's piece.
func labelPieces(rt *mr.Runtime, g graph.Graph, parts graph.Labels) (graph.Labels, error) {
	p := labelParams{Graph: g, Parts: parts, Labels: mr.NewColumn[int32](rt, g.Vertices)}
	if _, err := startStage.Run(rt, g.TasksFor(rt, g.Arcs), p); err != nil {
		return p.Labels, err
	}
	return p.Labels, merge(rt, p)
}

// labelComponents returns a new column with the least vertex of each vertex's component.
func labelComponents(rt *mr.Runtime, g graph.Graph, pieces graph.Labels) (graph.Labels, error) {
	labels, err := g.Copy(rt, pieces)
	if err != nil {
		return labels, err
	}
	return labels, merge(rt, labelParams{Graph: g, Labels: labels})
}

// merge hooks and jumps, after Shiloach and Vishkin, until neighbours agree. Which of several hooks
// wins depends on the tasks, but the end does not. The first round reads every edge, and each
// later one only the rows that were still open.
func merge(rt *mr.Runtime, p labelParams) error {
	g := p.Graph
	defer func() { p.Open.drop(rt) }()
	for open := int64(g.Vertices); open > 0; {
		for short := int64(1); short > 0; {
			shares, err := jumpStage.Run(rt, g.VertexTasks(rt), labelParams{Graph: g.Outline(), Labels: p.Labels})
			if err != nil {
				return err
			}
			short = graph.Weights(shares).Sum()
		}
		p.Left = newRowSet(rt, g)
		shares, err := hookStage.Run(rt, tasksFor(rt, g, open), p)
		p.Open.drop(rt)
		if p.Open, open = p.Left, graph.Weights(shares).Sum(); err != nil {
			return err
		}
	}
	return nil
}
