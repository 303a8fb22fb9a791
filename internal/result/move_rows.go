package result

import (
	"maps"
	"slices"

	"kerf/internal/graph"
	"kerf/mr"
)

// NoPart is the part of a vertex that a partition does not have.
const NoPart = -1

// MoveRows are a batch of rows on their way into the table of moves.
type MoveRows struct {
	// The ids, as in [graph.IDs].
	Ints, Ends []int64
	Text       []byte
	From, To   []int32
	// Order, unless it is empty, sorts the rows of all batches in a partition.
	Order []int64
}

// NewRemovedRows returns rows for vertices that had these parts, and are not in today's graph.
func NewRemovedRows(ids *graph.IDs, parts []int32, order []int64) *MoveRows {
	return &MoveRows{ids.Ints, ids.Ends, ids.Text, parts, slices.Repeat([]int32{NoPart}, len(parts)), order}
}

// IDs returns the rows' ids.
func (r *MoveRows) IDs() *graph.IDs { return &graph.IDs{Ints: r.Ints, Text: r.Text, Ends: r.Ends} }

// Count sums up rows that go to a partition.
func (r *MoveRows) Count(partition int) RemovedCounts {
	integers, _ := r.IDs().AsIntegers()
	return RemovedCounts{map[int]int64{partition: int64(len(r.From))}, integers.Len() < len(r.Ends), r.IDs().AreBinary()}
}

// RemovedCounts sum up the rows of vertices that have left.
type RemovedCounts struct {
	ByPartition map[int]int64
	// Strings says that some id is no integer, and Binary that one is not UTF-8.
	Strings, Binary bool
}

// Merge adds further rows.
func (c *RemovedCounts) Merge(more RemovedCounts) {
	if c.ByPartition == nil {
		c.ByPartition = map[int]int64{}
	}
	for partition, rows := range more.ByPartition {
		c.ByPartition[partition] += rows
	}
	c.Strings, c.Binary = c.Strings || more.Strings, c.Binary || more.Binary
}

// Len returns the number of rows.
func (c RemovedCounts) Len() (rows int64) {
	for some := range maps.Values(c.ByPartition) {
		rows += some
	}
	return rows
}

// Removed names the vertices of the previous partition that are not in today's graph.
type Removed struct {
	Rows mr.Dataset[MoveRows]
	RemovedCounts
}

// Each visits the rows in the order in which the previous partition had them.
func (r Removed) Each(scope mr.Scope, visit func(*MoveRows) error) (err error) {
	for partition := 0; partition < r.Rows.Partitions && err == nil; partition++ {
		err = eachInOrder(scope, r.Rows, partition, visit)
	}
	return err
}

// eachInOrder visits a partition's rows. It holds them all only if they must be sorted.
func eachInOrder(scope mr.Scope, rows mr.Dataset[MoveRows], partition int, visit func(*MoveRows) error) error {
	var ids graph.IDs
	var parts []int32
	var order []int64
	err := rows.Each(scope, partition, func(batch *MoveRows) error {
		if len(batch.Order) == 0 {
			return visit(batch)
		}
		ids.AddRange(batch.IDs(), 0, len(batch.From))
		parts, order = append(parts, batch.From...), append(order, batch.Order...)
		return nil
	})
	if err != nil || len(order) == 0 {
		return err
	}
	places, sorted := (&graph.IDs{Ints: order}).Order(), make([]int32, len(parts))
	for i, at := range places {
		sorted[i] = parts[at]
	}
	return visit(NewRemovedRows(ids.Pick(places), sorted, nil))
}
