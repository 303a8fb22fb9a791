package edgepart

import (
	"slices"

	"kerf/mr"
)

// A Span tells how many vertices some edges touch, and how many connected pieces they form.
type Span struct{ Vertices, Pieces int64 }

type spanParams struct {
	Lists    mr.Dataset[Edges]
	Vertices int
	Bytes    int64
}

// TaskBytes tells the engine how many of the tasks fit into a process.
func (p spanParams) TaskBytes() int64 { return p.Bytes }

// SpanBytes is what a task of [Spans] needs for a list of so many edges.
func SpanBytes(vertices int, edges int64) int64 {
	return VertexIndexBytes(vertices) + 4*min(int64(vertices), 2*edges)
}

// A forest is a union-find over the vertices of an index.
type forest struct {
	VertexIndex
	parents []int32
}

func (f *forest) root(v int32) int32 {
	for f.parents[v] != v {
		f.parents[v] = f.parents[f.parents[v]]
		v = f.parents[v]
	}
	return v
}

// SpanOf returns the span of the task's partition of lists, which it drains.
func SpanOf(t *mr.Task, lists mr.Dataset[Edges], vertices int) (Span, error) {
	f := mr.Buffer[forest](t)
	f.Reset(vertices)
	if err := EachListed(t, lists, t.Index, func(u, v, _ int32) { f.Add(u); f.Add(v) }); err != nil {
		return Span{}, err
	}
	count := f.Seal()
	f.parents = slices.Grow(f.parents[:0], count)[:count]
	for v := range f.parents {
		f.parents[v] = int32(v)
	}
	span := Span{int64(count), int64(count)}
	err := EachListed(t, lists, t.Index, func(u, v, _ int32) {
		if u, v = f.root(f.Of(u)), f.root(f.Of(v)); u != v {
			f.parents[max(u, v)] = min(u, v)
			span.Pieces--
		}
	})
	lists.Drain(t, t.Index)
	return span, err
}

var spanStage = mr.Register("edges/pieces", func(t *mr.Task, p spanParams) (Span, error) { return SpanOf(t, p.Lists, p.Vertices) })

// Spans returns the span of each list, of which the longest has so many edges. It uses up the lists.
func Spans(rt *mr.Runtime, lists mr.Dataset[Edges], vertices int, longest int64) ([]Span, error) {
	defer lists.Drop(rt)
	return spanStage.Run(rt, lists.Partitions, spanParams{lists, vertices, SpanBytes(vertices, longest)})
}

// partSpans returns the span of each part.
func partSpans(rt *mr.Runtime, p Partition) ([]Span, error) {
	lists, sizes, err := ByPart(rt, p, Partition{})
	defer lists.Drop(rt)
	if err != nil {
		return nil, err
	}
	return Spans(rt, lists, p.Graph.Vertices, slices.Max(sizes.Loads))
}
