package edgestart

import (
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// Follow is [Owners.Place] for parts that the driver holds.
//
// Deprecated: use [Owners.Place].
func (o *Owners) Follow(rt *mr.Runtime, parts []int32, k int) (edgepart.Partition, error) {
	side := mr.ColumnOf(rt, parts)
	defer side.Drop(rt)
	return o.Place(rt, side, k)
}
