package result

import (
	"context"
	"slices"
	"unicode/utf8"

	"kerf/hdfsio"
	"kerf/internal/format"
	"kerf/internal/graph"
)

// movesTable has the columns vertex, from and to, with NoPart for a vertex that is new or has left.
// Today's vertices come first, in order of id, and then those that left.
const movesTable = "_moves"

// NoPart is the part of a vertex that a partition does not have.
const NoPart = -1

// A RemovedVertex was in the previous partition, and is not in today's graph.
type RemovedVertex struct {
	ID   string
	Part int32
}

// WriteMoves stores what changed since the previous parts, and adds its counts to metrics.
func (d *Draft) WriteMoves(ctx context.Context, ids *graph.IDs, previous, parts []int32, removed []RemovedVertex, metrics Metrics) error {
	var changed []int32
	added := 0
	for v, part := range previous {
		if part != parts[v] {
			changed = append(changed, int32(v))
		}
		if part == NoPart {
			added++
		}
	}
	moved, common := len(changed)-added, len(parts)-added
	metrics["moved"], metrics["common"], metrics["moved_share"] = moved, common, float64(moved)/float64(max(common, 1))
	metrics["added"], metrics["removed"] = added, len(removed)

	asText := ids.AreStrings() || slices.ContainsFunc(removed, func(v RemovedVertex) bool { return !isInteger(v.ID) })
	binary := NewIDColumns(ids).binary || slices.ContainsFunc(removed, func(v RemovedVertex) bool { return !utf8.ValidString(v.ID) })
	return d.WriteTable(ctx, movesTable, len(changed)+len(removed), func(lo, hi int) []hdfsio.TableColumn {
		names, from, to := make([]string, hi-lo), make([]int32, hi-lo), make([]int32, hi-lo)
		for i := range names {
			if row := lo + i; row < len(changed) {
				v := int(changed[row])
				names[i], from[i], to[i] = ids.Name(v), previous[v], parts[v]
			} else {
				left := removed[row-len(changed)]
				names[i], from[i], to[i] = left.ID, left.Part, NoPart
			}
		}
		vertex := hdfsio.TableColumn{Name: "vertex", Values: names, Binary: binary}
		if !asText {
			numbers := make([]int64, len(names))
			for i, name := range names {
				numbers[i], _ = format.ParseInteger([]byte(name))
			}
			vertex.Values = numbers
		}
		return []hdfsio.TableColumn{vertex, {Name: "from", Values: from}, {Name: "to", Values: to}}
	})
}

func isInteger(text string) bool {
	_, plain := format.ParseInteger([]byte(text))
	return plain
}

// Moves reads the moves of a result. In one that started from nothing, every vertex or edge is new.
func (r *Result) Moves() Rows {
	if len(r.Table(movesTable)) > 0 {
		return r.Rows(movesTable)
	}
	placed := r.Rows(PartTable)
	return func(visit func([]hdfsio.TableColumn) error) error {
		return placed(func(columns []hdfsio.TableColumn) error {
			ids, parts := columns[:len(columns)-1], columns[len(columns)-1]
			from := slices.Repeat([]int32{NoPart}, Len(parts))
			return visit(slices.Concat(ids, []hdfsio.TableColumn{{Name: "from", Values: from}, {Name: "to", Values: parts.Values}}))
		})
	}
}
