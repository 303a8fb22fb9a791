package multilevel

import (
	"math/rand/v2"
	"slices"
	"testing"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/internal/testkit/graphtest"
	"kerf/mr"
)

func newRun(t *testing.T, options mr.Options) *Run {
	t.Helper()
	options.Scratch = t.TempDir()
	rt, err := mr.New(t.Context(), options)
	graphtest.Check(t, err)
	t.Cleanup(func() { graphtest.Check(t, rt.Close()) })
	return &Run{Runtime: rt, Stage: func(string) {}}
}

func grid(width, height int32) (edges []graphtest.Edge) {
	for v := range width * height {
		if v%width > 0 {
			edges = append(edges, graphtest.Edge{U: v - 1, V: v, Weight: 1})
		}
		if v >= width {
			edges = append(edges, graphtest.Edge{U: v - width, V: v, Weight: 1})
		}
	}
	return edges
}

func problemOf(t *testing.T, s *Run, n, k int, edges []graphtest.Edge) Problem {
	t.Helper()
	return Problem{Graph: graphtest.Build(t, s.Runtime, n, edges), K: k, Limits: graph.EvenLimits(k, int64(103*((n+k-1)/k)/100)), Seed: 1}
}

func read(t *testing.T, s *Run, parts graph.Labels) []int32 {
	t.Helper()
	values, err := parts.Read(s.Runtime)
	graphtest.Check(t, err)
	return values
}

func TestVCyclesGiveTheSamePartsAsTasksAndOneAfterAnother(t *testing.T) {
	var answers [][]int32
	for name, options := range map[string]mr.Options{"tasks": {}, "in turn": {Memory: mr.MemoryFor(1 << 20)}, "workers": {Workers: 2, Cluster: mr.InProcess()}} {
		s := newRun(t, options)
		p := problemOf(t, s, 40*40, 5, grid(40, 40))
		c, err := s.newVCycle(p, presetFor(Default, p.Graph).first)
		graphtest.Check(t, err)
		c.Repetitions = 1
		solved, err := c.fresh(p.Seed, 4)
		graphtest.Check(t, err)
		if asTasks := s.Runtime.Stats()["msp/propose"].Rounds == 0; asTasks == (name == "in turn") {
			t.Errorf("%s: the V-cycles ran as tasks: %v", name, asTasks)
		}
		var all []int32
		for _, d := range solved {
			all = append(all, read(t, s, d.parts)...)
		}
		if answers = append(answers, all); !slices.Equal(all, answers[0]) {
			t.Errorf("%s: other parts", name)
		}
	}
}

func TestATornCoreIsUnited(t *testing.T) {
	// Vertices 0 to 99 are a dense core, and each of the others hangs from one of them.
	const core, n, k = 100, 400, 4
	var edges []graphtest.Edge
	random, torn := rand.New(rand.NewPCG(1, 2)), make([]int32, n)
	for v := range int32(n) {
		if torn[v] = v % k; v >= core {
			edges = append(edges, graphtest.Edge{U: v % core, V: v, Weight: 1})
			continue
		}
		torn[v] = v % 2
		for u := range v {
			if random.IntN(2) == 0 {
				edges = append(edges, graphtest.Edge{U: u, V: v, Weight: 1})
			}
		}
	}
	s := newRun(t, mr.Options{})
	p := problemOf(t, s, n, k, edges)
	c, err := s.newVCycle(p, presetFor(Default, p.Graph).again)
	graphtest.Check(t, err)
	found, err := c.findCore()
	graphtest.Check(t, err)
	d, cut := &solution{parts: mr.ColumnOf(s.Runtime, torn)}, graphtest.Cut(edges, torn)
	d.Cut, d.Cost, d.Levels = cut, cut, levelColumns{After: []int64{cut}, Seconds: []float64{0}}
	united, err := c.uniteCore(found, d)
	if graphtest.Check(t, err); united == nil {
		t.Fatal("the tear was not seen")
	}
	if parts := read(t, s, united.parts); slices.Min(parts[:core]) != slices.Max(parts[:core]) || united.Cut != graphtest.Cut(edges, parts) {
		t.Errorf("the core is in parts %v, at a cut of %d", parts[:core], united.Cut)
	}
	if again, err := c.uniteCore(found, united); again != nil || err != nil {
		t.Errorf("a whole core was taken for torn: %v", err)
	}
}

func TestAGrowingGraphKeepsEveryBudgetThatBalanceAllows(t *testing.T) {
	const width, k, old, n = 12, 6, 12 * 40, 12 * 44
	s := newRun(t, mr.Options{})
	previous := slices.Repeat([]int32{NoPart}, n)
	for v := range old {
		previous[v] = int32(v * k / old)
	}
	p := problemOf(t, s, n, k, grid(width, n/width))
	for budget := 0; budget < 40; budget += 5 {
		p.Seed = chance.Seed(budget)
		answer, err := Repartition(s, p, Moves{Previous: mr.ColumnOf(s.Runtime, previous), Added: n - old, Budget: budget})
		graphtest.Check(t, err)
		moved, sizes := 0, make([]int64, k)
		for v, part := range read(t, s, answer.Parts) {
			if sizes[part]++; v < old && part != previous[v] {
				moved++
			}
		}
		if moved > budget || slices.Max(sizes) > p.Limits[0].Upper[0] {
			t.Errorf("%d moves on a budget of %d, and sizes %v", moved, budget, sizes)
		}
	}
}
