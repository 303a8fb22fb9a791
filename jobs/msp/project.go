package msp

import (
	"kerf/internal/graph"
	"kerf/mr"
)

type projectParams struct {
	Fine     graph.Graph
	Supers   graph.Labels
	From, To []graph.Labels
}

var projectStage = mr.Register("msp/project", func(t *mr.Task, p projectParams) (bool, error) {
	for i, coarse := range p.From {
		values := coarse.Values(t)
		p.Fine.EachRange(t, func(from, to int) {
			projected := make([]int32, to-from)
			for row, super := range p.Supers.Range(t, from, to) {
				projected[row] = values[super]
			}
			p.To[i].Fill(t, from, projected)
		})
	}
	return true, nil
})

// Project replaces columns of the coarse graph by ones in which each fine vertex has the value of its
// super-vertex. A zero column stays so.
func (c Contraction) Project(rt *mr.Runtime, columns ...*graph.Labels) error {
	p := projectParams{Fine: c.fine, Supers: c.supers}
	for _, column := range columns {
		if column.ID != 0 {
			defer column.Drop(rt)
			p.From, *column = append(p.From, *column), mr.NewColumn[int32](rt, c.fine.Vertices)
			p.To = append(p.To, *column)
		}
	}
	_, err := projectStage.Run(rt, c.fine.VertexTasks(rt), p)
	return err
}

// Restrict returns a new column with the value that each super-vertex's members share. A zero column
// stays so.
func (c Contraction) Restrict(rt *mr.Runtime, fine graph.Labels) (graph.Labels, error) {
	if fine.ID == 0 {
		return fine, nil
	}
	return restrict(rt, c, restrictLabels, fine, false)
}

// Sum returns a new column with the sum of the values of each super-vertex's members.
func (c Contraction) Sum(rt *mr.Runtime, fine graph.Labels) (graph.Labels, error) {
	return restrict(rt, c, restrictLabels, fine, true)
}

type memberValues[T int32 | int64] struct {
	Supers []int32
	Values []T
}

type restrictParams[T int32 | int64] struct {
	Fine     graph.Graph
	Supers   graph.Labels
	From, To mr.Column[T] // a zero From stands for ones
	Ranges   nameRanges
	Members  mr.Dataset[memberValues[T]]
	Sum      bool
}

// A restriction shuffles the members' values to the owners of their super-vertices.
type restriction[T int32 | int64] struct {
	mapper, reducer mr.Stage[restrictParams[T], bool]
}

var (
	restrictLabels  = registerRestriction[int32]("msp/restrict-labels")
	restrictWeights = registerRestriction[int64]("msp/restrict-weights")
)

func registerRestriction[T int32 | int64](name string) restriction[T] {
	return restriction[T]{mr.Register(name+"/map", sendMembers[T]), mr.Register(name+"/reduce", mergeMembers[T])}
}

func restrict[T int32 | int64](rt *mr.Runtime, c Contraction, job restriction[T], fine mr.Column[T], sum bool) (mr.Column[T], error) {
	p := restrictParams[T]{Fine: c.fine, Supers: c.supers, From: fine, Ranges: newNameRanges(rt, c.Coarse.Vertices), Sum: sum}
	p.To, p.Members = mr.NewColumn[T](rt, c.Coarse.Vertices), mr.NewDataset[memberValues[T]](rt, p.Ranges.Count)
	defer p.Members.Drop(rt)
	_, err := job.mapper.Run(rt, c.fine.VertexTasks(rt), p)
	if err == nil {
		_, err = job.reducer.Run(rt, p.Ranges.Count, p)
	}
	return p.To, err
}

func sendMembers[T int32 | int64](t *mr.Task, p restrictParams[T]) (_ bool, err error) {
	byRange := make([]memberValues[T], p.Ranges.Count)
	p.Fine.EachRange(t, func(from, to int) {
		values, value := p.From.Range(t, from, to), T(1)
		for row, super := range p.Supers.Range(t, from, to) {
			if values != nil {
				value = values[row]
			}
			out := &byRange[p.Ranges.of(super)]
			out.Supers, out.Values = append(out.Supers, super), append(out.Values, value)
		}
	})
	for i := 0; i < len(byRange) && err == nil; i++ {
		if len(byRange[i].Supers) > 0 {
			err = p.Members.Emit(t, i, &byRange[i])
		}
	}
	return true, err
}

func mergeMembers[T int32 | int64](t *mr.Task, p restrictParams[T]) (bool, error) {
	from, to := p.Ranges.span(t.Index, p.To.Len(t))
	merged := make([]T, to-from)
	err := p.Members.Each(t, t.Index, func(batch *memberValues[T]) error {
		for i, super := range batch.Supers {
			if p.Sum {
				merged[int(super)-from] += batch.Values[i]
			} else {
				merged[int(super)-from] = batch.Values[i]
			}
		}
		return nil
	})
	p.To.Fill(t, from, merged)
	return true, err
}
