package mr

import (
	"reflect"
	"testing"
)

type innerParams struct {
	Data   Dataset[numbers]
	Column Column[int32]
}

type innerResult struct {
	Gathered [][]int64
	Column   []int32
}

var gatherInside = Register("test/gather-inside", func(t *Task, p innerParams) (found innerResult, _ error) {
	err := t.Inner(func(rt *Runtime) error {
		lent, err := p.Data.Lend(t, rt)
		if err == nil {
			found.Column, err = p.Column.Lend(t, rt).Read(rt)
		}
		if err == nil {
			found.Gathered, err = gather.Run(rt, lent.Partitions, gatherParams{From: lent, Drain: true})
		}
		return err
	})
	return found, err
})

func TestAnInnerRuntimeReadsWhatItIsLentAndLeavesIt(t *testing.T) {
	onEveryEngine(t, func(t *testing.T, options Options) {
		rt := start(t, options)
		p := innerParams{fill(t, rt, mebi/2), ColumnOf(rt, []int32{3, 1, 4})}
		for _, got := range run(t, rt, gatherInside, 3, p) {
			if !reflect.DeepEqual(got, innerResult{gathered(2, 2, 8<<10), []int32{3, 1, 4}}) {
				t.Error("the inner runtime saw other values")
			}
		}
		wantGathered(t, rt, gatherParams{From: p.Data}, 2, 8<<10)
	})
}
