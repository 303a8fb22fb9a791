package format

import (
	"bytes"
	"fmt"
	"slices"
)

// looksLikeAdjacency needs lines of many lengths, each about another vertex, whose further words
// are vertices too. Where integers may as well be edges with a further column, it asks.
func looksLikeAdjacency(file *File, head sample, opts Options) (bool, error) {
	s := sampleAdjacency(head.text, opts)
	width, usual := usualWidth(s.rows)
	if s.repeats || len(s.rows) < 2 || hasKnownNames(s.rows[0].fields) || s.layout.HeaderLine > 0 && hasKnownHeader(head, opts) {
		return false, nil
	}
	widths, vertices := map[int]bool{}, map[string]bool{}
	for _, r := range s.rows {
		widths[len(r.fields)], vertices[string(bytes.TrimSuffix(r.fields[0], []byte(":")))] = true, true
	}
	further, known := s.countFurther(vertices)
	if !s.layout.Integers {
		return len(widths) > 1 && known >= 3 && 2*known > further, nil
	}
	if further == 0 || len(widths) == 1 {
		return head.whole && width > 2 && s.isSymmetric() || isListAfterKey(s.lines), nil
	}
	if len(widths) > 2 && 10*usual < 9*len(s.rows) || s.isSymmetric() && head.whole || isListAfterKey(s.lines) {
		return true, nil
	}
	odd := s.rows[slices.IndexFunc(s.rows, func(r row) bool { return len(r.fields) != width })]
	if len(odd.fields) < 2 && width == 2 || s.layout.HeaderLine > 0 || opts.SkipBadLines > 0 || hasEmptyCells(head.text, opts) {
		return false, nil // a table, whose bad lines are reported as such
	}
	return false, file.at(odd.line, fmt.Errorf("this line has %d numbers where others have %d, so the file may be "+
		"edges with further columns or an adjacency list; say --input-format edges or --input-format adjacency", len(odd.fields), width))
}

// hasKnownHeader reports whether the first line names an edge's ends, or more columns than a vertex and its list.
func hasKnownHeader(head sample, opts Options) bool {
	first, _ := firstContentLine(head.text, opts.comments())
	words := numberSeparators.first(first, maxFields)
	return len(words) > 2 || hasKnownNames(words)
}

// hasEmptyCells reports whether lines of unequal length all have the same number of delimiters.
func hasEmptyCells(text []byte, opts Options) bool {
	lines := slices.DeleteFunc(bytes.FieldsFunc(text, func(r rune) bool { return r == '\n' || r == '\r' }),
		func(line []byte) bool { return isComment(line, opts.comments()) })
	return slices.ContainsFunc(delimiters, func(delimiter byte) bool {
		count := func(line []byte) int { return bytes.Count(line, []byte{delimiter}) }
		return delimiter != blanks && count(lines[0]) > 1 &&
			!slices.ContainsFunc(lines, func(line []byte) bool { return count(line) != count(lines[0]) })
	})
}

// countFurther counts the words beyond the second of a line, and those of them that are among the vertices.
func (s *adjacencySample) countFurther(vertices map[string]bool) (further, known int) {
	for _, r := range s.rows {
		for _, word := range r.fields[min(2, len(r.fields)):] {
			if further++; vertices[string(trim(word))] {
				known++
			}
		}
	}
	return further, known
}

// isSymmetric reports whether each neighbour that is listed lists the vertex in turn.
func (s *adjacencySample) isSymmetric() bool {
	arcs := map[[2]string]bool{}
	for _, r := range s.rows {
		for _, neighbour := range r.fields[1:] {
			arcs[[2]string{string(r.fields[0]), string(neighbour)}] = true
		}
	}
	for arc := range arcs {
		if !arcs[[2]string{arc[1], arc[0]}] || arc[0] == arc[1] {
			return false
		}
	}
	return true
}

// isListAfterKey knows "1: 2 3" and, as MapReduce jobs write it, "1<tab>2,3".
func isListAfterKey(lines []row) bool {
	return slices.ContainsFunc(lines, func(r row) bool {
		line := r.fields[0]
		key := len(line) - len(bytes.TrimLeft(line, "-0123456789"))
		list := bytes.Trim(line[key:], "\t ")
		return key < len(line) && (line[key] == ':' && !bytes.Contains(line, []byte("::")) || line[key] == '\t' && !bytes.ContainsAny(list, "\t ") && bytes.ContainsAny(list, ",["))
	})
}
