package ingest

import (
	"math/bits"
	"slices"

	"kerf/internal/graph"
	"kerf/mr"
)

// A place is a row of the user's files: the file's index, and then the line in lineBits.
type place = int64

const lineBits = 40

// A valueBatch gives vertices a number each.
type valueBatch struct {
	Vertices []int32
	Values   []float64
	Places   []place // empty unless two rows can disagree
}

// vertexValues are numbers on their way to the owners of their vertices, each of whom has 1<<Shift.
type vertexValues struct {
	Vertices int
	Shift    uint8
	Batches  mr.Dataset[valueBatch]
}

func newVertexValues(rt *mr.Runtime, vertices int, opts Options) vertexValues {
	shift := uint8(max(17, bits.Len(uint(vertices/mostOwners))))
	if opts.grain > 0 {
		shift = uint8(bits.Len(uint(vertices / 4)))
	}
	return vertexValues{vertices, shift, mr.NewDataset[valueBatch](rt, max(vertices-1, 0)>>shift+1)}
}

// send leaves out the rows whose vertex is negative.
func (x vertexValues) send(t *mr.Task, all *valueBatch) error {
	owners := x.Batches.Partitions
	groups := graph.Group(len(all.Vertices), owners+1, func(i int) int {
		if all.Vertices[i] < 0 {
			return owners
		}
		return int(all.Vertices[i] >> x.Shift)
	})
	for owner, rows := range groups[:owners] {
		if len(rows) == 0 {
			continue
		}
		if err := x.Batches.Emit(t, owner, &valueBatch{pick(all.Vertices, rows), pick(all.Values, rows), pick(all.Places, rows)}); err != nil {
			return err
		}
	}
	return nil
}

// pick returns the values at these places, and nothing of nothing.
func pick[T any](values []T, places []int32) []T {
	if len(values) == 0 {
		return nil
	}
	picked := make([]T, len(places))
	for i, at := range places {
		picked[i] = values[at]
	}
	return picked
}

// A conflict is two rows that give a vertex different values. The zero conflict is none.
type conflict struct {
	Vertex int32
	Values [2]float64
	Places [2]place
}

// keepFirst keeps the conflict that a reader of the files would meet first.
func (c *conflict) keepFirst(other conflict) {
	if *c == (conflict{}) || other != (conflict{}) && other.Places[1] < c.Places[1] {
		*c = other
	}
}

// coverage is how well the rows cover some vertices.
type coverage struct {
	Missing      int64 // vertices without a value
	FirstMissing int32
	Conflict     conflict
}

// merge takes that of the vertices that follow.
func (c *coverage) merge(next coverage) {
	if c.Missing == 0 {
		c.FirstMissing = next.FirstMissing
	}
	c.Missing += next.Missing
	c.Conflict.keepFirst(next.Conflict)
}

// receive returns the value of each of a task's vertices: the largest, or -1 if it has none.
func (x vertexValues) receive(t *mr.Task) (first int, values []float64, c coverage, err error) {
	first = t.Index << x.Shift
	values = slices.Repeat([]float64{-1}, min(1<<x.Shift, x.Vertices-first))
	places := make([]place, len(values))
	err = x.Batches.Each(t, t.Index, func(batch *valueBatch) error {
		for i, v := range batch.Vertices {
			row, value := int(v)-first, batch.Values[i]
			if len(batch.Places) > 0 && values[row] < 0 {
				places[row] = batch.Places[i]
			} else if len(batch.Places) > 0 && values[row] != value {
				c.Conflict.keepFirst(conflict{v, [2]float64{values[row], value}, [2]place{places[row], batch.Places[i]}})
			}
			values[row] = max(values[row], value)
		}
		return nil
	})
	x.Batches.Drain(t, t.Index)
	for row, value := range slices.Backward(values) {
		if value < 0 {
			c.Missing, c.FirstMissing = c.Missing+1, int32(first+row)
		}
	}
	return first, values, c, err
}
