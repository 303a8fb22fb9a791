package generate

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"kerf/internal/fault"
)

func options(kind string) Options {
	return Options{Kind: kind, Vertices: 3001, Degree: 10, Seed: 1, Ordered: true, Rewire: 0.1, Triangles: 0.8, Communities: 8, Mixing: 0.1}
}

func text(t *testing.T, o Options) string {
	t.Helper()
	var out bytes.Buffer
	count, err := Write(t.Context(), &out, o)
	if lines := int64(strings.Count(out.String(), "\n")); err != nil || count != lines {
		t.Fatalf("reported %d edges for %d lines: %v", count, lines, err)
	}
	return out.String()
}

func edges(t *testing.T, o Options) (list [][2]int) {
	t.Helper()
	for line := range strings.Lines(text(t, o)) {
		var u, v int
		if _, err := fmt.Sscanf(line, "%d\t%d\n", &u, &v); err != nil {
			t.Fatal(err)
		}
		list = append(list, [2]int{min(u, v), max(u, v)})
	}
	return list
}

func share(list [][2]int, counts func(u, v int) bool) float64 {
	count := 0
	for _, e := range list {
		if counts(e[0], e[1]) {
			count++
		}
	}
	return float64(count) / float64(len(list))
}

func neighbours(n int, list [][2]int) [][]int {
	rows := make([][]int, n)
	for _, e := range list {
		rows[e[0]], rows[e[1]] = append(rows[e[0]], e[1]), append(rows[e[1]], e[0])
	}
	return rows
}

func TestEveryKindIsSimpleSeededAndOfTheSizeAsked(t *testing.T) {
	for _, kind := range Kinds() {
		t.Run(kind, func(t *testing.T) {
			o := options(kind)
			o.Ordered = false
			list, seen := edges(t, o), map[[2]int]bool{}
			for _, e := range list {
				if e[0] == e[1] || e[0] < 0 || e[1] >= o.Vertices || (seen[e] && kind != RMAT) {
					t.Fatalf("edge %v is a loop, out of range or repeated", e)
				}
				seen[e] = true
			}
			if want := o.Vertices * o.Degree / 2; len(list) > want || len(list) < want*9/10 {
				t.Errorf("%d edges, want about %d", len(list), want)
			}
			first, again := text(t, o), text(t, o)
			if o.Seed++; first != again || first == text(t, o) {
				t.Error("the graph must depend on the seed, and on nothing else")
			}
		})
	}
}

func TestPlantedAndRewiredSharesAreAsAsked(t *testing.T) {
	o := options(Planted)
	community := func(u int) int { return min(u/(o.Vertices/o.Communities), o.Communities-1) }
	crossing := share(edges(t, o), func(u, v int) bool { return community(u) != community(v) })
	long := share(edges(t, options(WattsStrogatz)), func(u, v int) bool { return min(v-u, o.Vertices+u-v) > o.Degree/2 })
	if math.Abs(crossing-o.Mixing) > 0.01 || math.Abs(long-o.Rewire) > 0.01 {
		t.Errorf("%.3f of the edges cross and %.3f are rewired, want 0.1 each", crossing, long)
	}
}

func TestOnlySkewedKindsHaveHubs(t *testing.T) {
	for kind, hubs := range map[string]bool{PreferentialAttachment: true, HolmeKim: true, RMAT: true, Uniform: false} {
		o := options(kind)
		largest := len(slices.MaxFunc(neighbours(o.Vertices, edges(t, o)), func(a, b []int) int { return len(a) - len(b) }))
		if (largest > 8*o.Degree) != hubs {
			t.Errorf("%s: the largest degree is %d", kind, largest)
		}
	}
}

func TestHolmeKimClosesTriangles(t *testing.T) {
	inTriangles := func(kind string) float64 {
		list := edges(t, options(kind))
		rows := neighbours(options(kind).Vertices, list)
		return share(list, func(u, v int) bool {
			return slices.ContainsFunc(rows[v], func(w int) bool { return slices.Contains(rows[u], w) })
		})
	}
	if with, without := inTriangles(HolmeKim), inTriangles(PreferentialAttachment); with < 0.7 || without > 0.4 {
		t.Errorf("%.2f of the edges lie in triangles, against %.2f without triangle steps", with, without)
	}
}

func TestShufflerIsAPermutation(t *testing.T) {
	for _, n := range []int{3, 4, 5, 64, 1000} {
		rename, seen := shuffler(n, 7), make([]bool, n)
		for id := range n {
			seen[rename(id)] = true
		}
		if slices.Contains(seen, false) {
			t.Errorf("n=%d: an id is lost", n)
		}
	}
}

func TestAHugeGraphStreamsUntilCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, kind := range Kinds() {
		o := options(kind)
		o.Vertices, o.Ordered = mostVertices, false
		if count, err := Write(ctx, io.Discard, o); count == 0 || !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %d edges, then %v", kind, count, err)
		}
	}
}

func TestImpossibleOptionsAreRefused(t *testing.T) {
	for name, spoil := range map[string]func(*Options){
		"kind":        func(o *Options) { o.Kind = "lattice" },
		"vertices":    func(o *Options) { o.Vertices = 2 },
		"dense":       func(o *Options) { o.Degree = o.Vertices },
		"odd":         func(o *Options) { o.Kind, o.Degree = HolmeKim, 5 },
		"communities": func(o *Options) { o.Communities = 1000 },
		"chance":      func(o *Options) { o.Mixing = 1.5 },
	} {
		o := options(Planted)
		if spoil(&o); fault.KindOf(o.Check()) != fault.KindBadInput {
			t.Errorf("%s: accepted", name)
		}
	}
}
