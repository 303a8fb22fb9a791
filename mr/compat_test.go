package mr

import "testing"

var lastOfSide = Register("test/last-of-side", func(t *Task, p struct{ It Side[int32] }) (int32, error) {
	return p.It.Values(t)[2], nil
})

func TestASideStillReachesEveryTask(t *testing.T) {
	onEveryEngine(t, func(t *testing.T, options Options) {
		rt, values := start(t, options), []int32{1, 2, 3}
		side := NewSide(rt, values)
		defer side.Drop(rt)
		for _, values[2] = range []int32{3, 9} {
			if got := run(t, rt, lastOfSide, 4, struct{ It Side[int32] }{side}); got[0] != values[2] || got[3] != values[2] {
				t.Errorf("the tasks saw %v, want %d", got, values[2])
			}
		}
	})
}
