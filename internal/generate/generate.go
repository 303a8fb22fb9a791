// Package generate streams random graphs of any size in constant memory.
// The edges depend on the options alone, on every platform.
package generate

import (
	"cmp"
	"context"
	"io"
	"maps"
	"math/bits"
	"slices"
	"strings"

	"kerf/hdfsio"
	"kerf/internal/chance"
	"kerf/internal/export"
	"kerf/internal/fault"
	"kerf/internal/result"
)

// The kinds of graph.
const (
	WattsStrogatz          = "watts-strogatz"
	PreferentialAttachment = "preferential-attachment"
	HolmeKim               = "holme-kim"
	Uniform                = "uniform"
	RMAT                   = "rmat"
	Planted                = "planted"
)

const (
	mostVertices = 1 << 40
	mostDegree   = 1 << 16
)

// Options describe a graph. Its ids run from 0 to Vertices-1; a vertex without edges does not appear.
type Options struct {
	Kind     string
	Vertices int
	Degree   int // the mean
	Seed     int64
	// Ordered keeps the model's own numbering, which gives its structure away.
	Ordered bool

	Rewire      float64 // Watts-Strogatz: the chance that a ring edge leads elsewhere instead
	Shortcuts   float64 // Watts-Strogatz: the chance that a ring edge brings a shortcut besides
	Triangles   float64 // Holme-Kim: the chance that a preferential link is followed by a triangle
	Communities int     // planted: how many, of equal size
	Mixing      float64 // planted: the share of edges between communities
}

// A model calls link for each edge, until link returns false.
type model func(o Options, seed chance.Seed, link func(u, v int) bool)

var models = map[string]model{
	WattsStrogatz:          wattsStrogatz,
	PreferentialAttachment: preferentialAttachment,
	HolmeKim:               holmeKim,
	Uniform:                uniform,
	RMAT:                   rmat,
	Planted:                planted,
}

// Kinds lists the kinds of graph.
func Kinds() []string { return slices.Sorted(maps.Keys(models)) }

// Check refuses options that describe no graph.
func (o Options) Check() error {
	switch {
	case models[o.Kind] == nil:
		return fault.BadInput("unknown kind of graph %q: choose one of %s", o.Kind, strings.Join(Kinds(), ", "))
	case o.Vertices < 3 || o.Vertices > mostVertices:
		return fault.BadInput("--vertices must be from 3 to %d", mostVertices)
	case o.Degree < 1 || o.Degree > min(2*reach(o.Vertices), mostDegree):
		return fault.BadInput("--degree must be from 1 to %d for %d vertices", min(2*reach(o.Vertices), mostDegree), o.Vertices)
	case o.Degree%2 != 0 && slices.Contains([]string{WattsStrogatz, PreferentialAttachment, HolmeKim}, o.Kind):
		return fault.BadInput("--degree must be even for %s, where each vertex starts half as many edges", o.Kind)
	case o.Kind == Planted && (o.Communities < 2 || o.Degree > 2*reach(o.Vertices/o.Communities)):
		return fault.BadInput("--communities must be 2 or more, each with more vertices than --degree")
	}
	for _, share := range []float64{o.Rewire, o.Shortcuts, o.Triangles, o.Mixing} {
		if share < 0 || share > 1 {
			return fault.BadInput("a chance must be from 0 to 1, not %v", share)
		}
	}
	return nil
}

// Rows returns the graph as a table of source and target, and adds the rows that it yields to edges.
func Rows(ctx context.Context, o Options, edges *int64) result.Rows {
	const batchRows = 1 << 14
	return func(visit func([]hdfsio.TableColumn) error) (err error) {
		if err := o.Check(); err != nil {
			return err
		}
		seed := chance.Seed(o.Seed)
		rename := shuffler(o.Vertices, seed.With(0))
		var sources, targets []int64
		flush := func() {
			*edges += int64(len(sources))
			err = cmp.Or(ctx.Err(), visit([]hdfsio.TableColumn{{Name: "source", Values: sources}, {Name: "target", Values: targets}}))
			sources, targets = sources[:0], targets[:0]
		}
		models[o.Kind](o, seed.With(1), func(u, v int) bool {
			if !o.Ordered {
				u, v = rename(u), rename(v)
			}
			if sources, targets = append(sources, int64(u)), append(targets, int64(v)); len(sources) == batchRows {
				flush()
			}
			return err == nil
		})
		if err == nil {
			flush()
		}
		return err
	}
}

// Write writes the graph as lines of "u<TAB>v", and returns their number.
func Write(ctx context.Context, w io.Writer, o Options) (edges int64, err error) {
	err = export.Table(w, export.TSV, Rows(ctx, o, &edges))
	return edges, err
}

// shuffler returns a random permutation of 0 to n-1 that needs no table: a Feistel network over the
// next power of four, applied again until it lands in range.
func shuffler(n int, seed chance.Seed) func(int) int {
	half := (bits.Len(uint(n-1)) + 1) / 2
	mask := uint64(1)<<half - 1
	return func(id int) int {
		for x := uint64(id); ; {
			left, right := x>>half, x&mask
			for round := range uint64(4) {
				left, right = right, left^seed.Hash(right<<2|round)&mask
			}
			if x = left<<half | right; x < uint64(n) {
				return int(x)
			}
		}
	}
}

// happens turns random bits into an event of the given chance.
func happens(random uint64, share float64) bool { return random>>11 < uint64(share*(1<<53)) }

// reach is how far ahead, on a ring of n, a vertex may link. Each pair is then in reach of
// only one of its two ends, so a vertex can avoid repeats without knowing the others' edges.
func reach(n int) int { return (n - 1) / 2 }
