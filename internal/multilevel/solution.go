package multilevel

import (
	"cmp"
	"slices"
	"time"

	"kerf/internal/graph"
	"kerf/internal/result"
	"kerf/jobs/dls"
	"kerf/mr"
)

// A solution is a partition of one level on its way to the answer.
type solution struct {
	parts graph.Labels
	// clusters has each vertex's super-vertex on a level that is small enough to draw.
	clusters graph.Labels
	figures
}

// figures are the rest of a solution, as a batch, so that a run that is killed can resume from it.
type figures struct {
	// Part p stands for Spans[p] final parts.
	Spans   []int32
	Prices  []float64
	Balance dls.Balance
	// Strays counts the pieces that pins keep apart from their parts, if those are to be connected.
	Strays int64
	// Cost is the objective: the cut, or on the input perhaps the volume. Work is the arcs that were read to get here.
	Cut, Cost, Work int64
	Levels          levelColumns
}

// drop does nothing to nil.
func (d *solution) drop(rt *mr.Runtime) {
	if d != nil {
		d.parts.Drop(rt)
		d.clusters.Drop(rt)
	}
}

// violates reports whether a limit is broken, or a part is in pieces that it may not be.
func (f figures) violates() bool { return f.Balance.Excess+f.Balance.Deficit+f.Strays > 0 }

// perfect reports whether d is balanced and cuts nothing, so that no V-cycle can improve it.
func (d *solution) perfect() bool { return d.Cut == 0 && !d.violates() }

// lostByClustering reports whether many edges are cut, and far more were before the input was refined.
func (d *solution) lostByClustering() bool {
	finest := len(d.Levels.After) - 1
	return 10*d.Cut > d.Levels.Edges[finest] && 5*(d.Levels.Before[finest]-d.Cut) > d.Cut
}

// compare puts first the solution that is nearer to balance, or else costs less.
func compare(a, b *solution) int {
	return cmp.Or(cmp.Compare(a.Strays, b.Strays), cmp.Compare(a.Balance.Excess, b.Balance.Excess), cmp.Compare(a.Balance.Deficit, b.Balance.Deficit), cmp.Compare(a.Cost, b.Cost))
}

// inherit gives a V-cycle's result the levels and the drawing of the solution that it started from, and
// that one's parts too unless its own are better.
func (d *solution) inherit(rt *mr.Runtime, g graph.Graph, parent *solution, took time.Duration) (err error) {
	if work := d.Work; compare(parent, d) <= 0 {
		d.parts.Drop(rt)
		d.figures, d.Work = parent.figures, work
		d.parts, err = g.Copy(rt, parent.parts)
	}
	if parent.clusters.ID != 0 && err == nil {
		d.clusters, err = g.Copy(rt, parent.clusters)
	}
	d.Levels = parent.Levels
	d.Levels.After, d.Levels.Seconds = slices.Clone(d.Levels.After), slices.Clone(d.Levels.Seconds)
	finest := len(d.Levels.After) - 1
	d.Levels.After[finest] = d.Cut
	d.Levels.Seconds[finest] += took.Seconds()
	return err
}

// better returns the better solution, or else a, with the work of both. It drops the other. a may be nil.
func (s *Run) better(a, b *solution) *solution {
	if a == nil {
		return b
	}
	if compare(b, a) < 0 {
		a, b = b, a
	}
	a.Work += b.Work
	b.drop(s.Runtime)
	return a
}

// drawnVertices is about the size of the level that a report draws.
const drawnVertices = 4000

// noteClusters makes g the level that is drawn, if it is small or the coarsest.
func (d *solution) noteClusters(rt *mr.Runtime, g graph.Graph) {
	if g.Vertices <= drawnVertices || len(d.Levels.Vertices) == 1 && g.Vertices <= 8*drawnVertices {
		numbers := make([]int32, g.Vertices)
		for v := range numbers {
			numbers[v] = int32(v)
		}
		d.clusters.Drop(rt)
		d.clusters = mr.ColumnOf(rt, numbers)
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

func (d *solution) answer() Answer {
	return Answer{Parts: d.parts, Levels: d.Levels.finestFirst(), Clusters: d.clusters}
}
