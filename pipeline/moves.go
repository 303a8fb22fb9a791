package pipeline

import (
	"slices"
	"strconv"
	"unicode/utf8"

	"kerf/hdfsio"
	"kerf/internal/result"
)

// movesTable has the columns vertex, from and to, with noPart for a vertex that is new or has left.
// Today's vertices come first, in order of id, and then those that left.
const movesTable = "_moves"

// writeMoves stores what changed since the previous partition, and adds its counts to metrics.
func (made *partition) writeMoves(s *session, draft *result.Draft, metrics result.Metrics) error {
	previous, ids := made.previous, made.input.ids
	var changed []int32
	for v, home := range previous.parts {
		if home != made.parts[v] {
			changed = append(changed, int32(v))
		}
	}
	added := len(made.parts) - previous.common
	metrics["moved"], metrics["common"] = len(changed)-added, previous.common
	metrics["moved_share"] = float64(len(changed)-added) / float64(max(previous.common, 1))
	metrics["added"], metrics["removed"] = added, len(previous.gone)

	asText := ids.AreStrings() || slices.ContainsFunc(previous.gone, func(d departure) bool { return !isPlainInteger(d.id) })
	binary := newIDColumns(ids).binary || slices.ContainsFunc(previous.gone, func(d departure) bool { return !utf8.ValidString(d.id) })
	return draft.WriteTable(s.ctx, movesTable, len(changed)+len(previous.gone), func(lo, hi int) []hdfsio.TableColumn {
		names, from, to := make([]string, hi-lo), make([]int32, hi-lo), make([]int32, hi-lo)
		for i := range names {
			if row := lo + i; row < len(changed) {
				v := int(changed[row])
				names[i], from[i], to[i] = ids.Name(v), previous.parts[v], made.parts[v]
			} else {
				left := previous.gone[row-len(changed)]
				names[i], from[i], to[i] = left.id, left.part, noPart
			}
		}
		vertex := hdfsio.TableColumn{Name: "vertex", Values: names, Binary: binary}
		if !asText {
			vertex.Values = parseIntegers(names)
		}
		return []hdfsio.TableColumn{vertex, {Name: "from", Values: from}, {Name: "to", Values: to}}
	})
}

// isPlainInteger reports whether text is an int64 as kerf would write it, which "007" is not.
func isPlainInteger(text string) bool {
	number, err := strconv.ParseInt(text, 10, 64)
	return err == nil && strconv.FormatInt(number, 10) == text
}

// parseIntegers parses texts that are known to be plain integers.
func parseIntegers(texts []string) []int64 {
	numbers := make([]int64, len(texts))
	for i, text := range texts {
		numbers[i], _ = strconv.ParseInt(text, 10, 64)
	}
	return numbers
}

// moveRows reads the moves of a result. In one that started from nothing, every vertex is new.
func moveRows(r *result.Result) rows {
	if len(r.Table(movesTable)) > 0 {
		return tableRows(r, movesTable)
	}
	vertices := tableRows(r, result.PartTable)
	return func(visit func([]hdfsio.TableColumn) error) error {
		return vertices(func(columns []hdfsio.TableColumn) error {
			from := slices.Repeat([]int32{noPart}, columnLength(columns[1]))
			return visit([]hdfsio.TableColumn{columns[0], {Name: "from", Values: from}, {Name: "to", Values: columns[1].Values}})
		})
	}
}
