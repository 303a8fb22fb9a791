package multilevel

import (
	"time"

	"kerf/internal/graph"
	"kerf/internal/result"
	"kerf/jobs/dls"
)

// A solution is a partition of one level on its way to the answer. It is a batch, so that a run that
// is killed can resume from it.
type solution struct {
	// Part p stands for Spans[p] final parts.
	Parts, Spans []int32
	Prices       []float64
	// Excess is the weight over the limits, and Work the arcs that were read to get here.
	Cut, Excess, Work int64
	// Clusters has each vertex's super-vertex on a level that is small enough to draw.
	Clusters []int32
	Levels   levelColumns
}

// perfect reports whether d is balanced and cuts nothing, so that no V-cycle can improve it.
func (d *solution) perfect() bool { return d.Cut == 0 && d.Excess == 0 }

// better returns the solution that is nearer to balance, or else cuts less, or else is a.
// It carries the work of both.
func better(a, b *solution) *solution {
	if b.Excess < a.Excess || b.Excess == a.Excess && b.Cut < a.Cut {
		a, b = b, a
	}
	a.Work += b.Work
	return a
}

// drawnVertices is about the size of the level that a report draws.
const drawnVertices = 4000

func (d *solution) noteClusters() {
	if len(d.Levels.Vertices) == 1 && len(d.Parts) > 8*drawnVertices {
		return // never coarsened enough
	}
	if d.Clusters == nil || len(d.Parts) <= drawnVertices {
		d.Clusters = make([]int32, len(d.Parts))
		for v := range d.Clusters {
			d.Clusters[v] = int32(v)
		}
	}
}

// levelColumns are the figures of each level, coarsest first.
type levelColumns struct {
	Vertices, Edges, Before, After []int64
	Seconds                        []float64
}

func (l *levelColumns) add(g graph.Graph, cuts dls.Cuts, took time.Duration) {
	l.Vertices, l.Edges = append(l.Vertices, int64(g.Vertices)), append(l.Edges, g.Arcs/2)
	l.Before, l.After = append(l.Before, cuts.Before), append(l.After, cuts.After)
	l.Seconds = append(l.Seconds, took.Seconds())
}

// finestFirst returns the figures as a result has them.
func (l *levelColumns) finestFirst() (levels []result.Level) {
	for i := len(l.Vertices) - 1; i >= 0; i-- {
		levels = append(levels, result.Level{
			Vertices: l.Vertices[i], Edges: l.Edges[i], CutBefore: l.Before[i], CutAfter: l.After[i], Seconds: l.Seconds[i],
		})
	}
	return levels
}

func (d *solution) Answer() Answer {
	return Answer{Parts: d.Parts, Levels: d.Levels.finestFirst(), Clusters: d.Clusters}
}
