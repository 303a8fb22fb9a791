package columnar

import (
	"slices"
	"unsafe"
)

// A Vector is a run of values of one field, in the slice that its [Kind] names. A null has a zero value there.
type Vector struct {
	Ints   []int64
	Floats []float64
	Texts  [][]byte
	// Nulls lies beside the values. It is empty if none is null, except in a struct.
	Nulls []bool
	// Offsets say that list i is the values [Offsets[i], Offsets[i+1]) of Children[0].
	Offsets []int32
	// Children of a struct are as long as it is, and null where it is.
	Children []Vector
}

// Len returns the number of values.
func (v *Vector) Len() int {
	return max(len(v.Ints), len(v.Floats), len(v.Texts), len(v.Offsets)-1, len(v.Nulls))
}

// IsNull reports whether a row has no value.
func (v *Vector) IsNull(row int) bool { return row < len(v.Nulls) && v.Nulls[row] }

// A node is a field that a scan wants, with the vector that it fills.
type node struct {
	*Field
	*Vector
	children []*node // nil for a field that is not wanted
}

func newNode(field *Field, vector *Vector) *node {
	vector.Children = make([]Vector, len(field.Children))
	return &node{field, vector, make([]*node, len(field.Children))}
}

// want adds the field at a path, and all below it.
func (n *node) want(path []int) *node {
	if len(path) > 0 {
		return n.child(path[0]).want(path[1:])
	}
	for i := range n.children {
		n.child(i).want(nil)
	}
	return n
}

func (n *node) child(i int) *node {
	if n.children[i] == nil {
		n.children[i] = newNode(&n.Field.Children[i], &n.Vector.Children[i])
	}
	return n.children[i]
}

// wanted yields the children that are wanted, with their places.
func (n *node) wanted(yield func(int, *node) bool) {
	for i, child := range n.children {
		if child != nil && !yield(i, child) {
			return
		}
	}
}

func (n *node) reset() {
	n.Ints, n.Floats, n.Texts, n.Nulls, n.Offsets = n.Ints[:0], n.Floats[:0], n.Texts[:0], n.Nulls[:0], n.Offsets[:0]
	if n.IsList() {
		n.Offsets = append(n.Offsets, 0)
	}
	for _, child := range n.wanted {
		child.reset()
	}
}

// appendNull leaves Nulls short of the values that follow, until finish.
func (n *node) appendNull() {
	n.Nulls = append(extend(n.Nulls, n.Len()), true)
	switch {
	case n.Kind == Struct:
		for _, child := range n.wanted {
			child.appendNull()
		}
	case n.IsList():
		n.endList(0)
	case n.Kind == Float:
		n.Floats = append(n.Floats, 0)
	case n.hasTexts():
		n.Texts = append(n.Texts, nil)
	default:
		n.Ints = append(n.Ints, 0)
	}
}

// mostItems bounds the items of the lists of one run, which a damaged length could make endless.
const mostItems = 1 << 27

// endList appends a list of so many items.
func (n *node) endList(items int64) {
	last := int64(n.Offsets[len(n.Offsets)-1])
	if items < 0 || items > mostItems-last {
		panic(damaged("a list claims %d items", items))
	}
	n.Offsets = append(n.Offsets, int32(last+items))
}

// finish completes Nulls, and returns the bytes that the values take.
func (n *node) finish() int {
	if len(n.Nulls) > 0 {
		n.Nulls = extend(n.Nulls, n.Len())
	}
	size := 8*(len(n.Ints)+len(n.Floats)) + int(unsafe.Sizeof([]byte{}))*len(n.Texts)
	for _, text := range n.Texts {
		size += len(text)
	}
	for _, child := range n.wanted {
		size += child.finish()
	}
	return size
}

// spread moves the values, which are those of the rows that are not null, to their rows.
func (n *node) spread() {
	switch {
	case len(n.Nulls) == 0:
	case n.Kind == Float:
		n.Floats = spread(n.Floats, n.Nulls)
	case n.hasTexts():
		n.Texts = spread(n.Texts, n.Nulls)
	default:
		n.Ints = spread(n.Ints, n.Nulls)
	}
}

func spread[T any](values []T, nulls []bool) []T {
	present := len(values)
	values = extend(values, len(nulls))
	var zero T
	for row := len(nulls) - 1; row >= present; row-- {
		if nulls[row] {
			values[row] = zero
		} else {
			present--
			values[row] = values[present]
		}
	}
	return values
}

// extend appends zeros up to a length.
func extend[T any](values []T, length int) []T {
	return append(values, make([]T, length-len(values))...)
}

// resize returns a slice of a length, whose content is anything.
func resize[T any](values []T, length int) []T { return slices.Grow(values[:0], length)[:length] }

func appendIntegers[T int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64](wide []int64, values []T) []int64 {
	start := len(wide)
	wide = slices.Grow(wide, len(values))[:start+len(values)]
	for i, value := range values {
		wide[start+i] = int64(value)
	}
	return wide
}
