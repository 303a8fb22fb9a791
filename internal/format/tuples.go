package format

import (
	"bytes"
	"fmt"
	"slices"
)

// A tupleStyle says how a program has printed rows in brackets: (1,2), [1,2], Edge(1,2,1) or Row(src=1, dst=2).
type tupleStyle struct {
	Are   bool
	Names []string // that stand before the members
	// Nested marks the members that are tuples of further columns, as the first of ((1,2),0.5) is.
	Nested []bool
}

// detectTuples needs every line to be a tuple of at least two members.
func detectTuples(text []byte, comments string) tupleStyle {
	var rows []row
	for _, line := range contentLines(text, comments, sampleRows) {
		opener, content := inside(line.fields[0])
		if opener == 0 && footer.Match(line.fields[0]) {
			continue
		}
		if line.fields = appendMembers(nil, content, ","); opener == 0 || opener == '{' || len(line.fields) < 2 || bytes.IndexByte(content, '\t') >= 0 {
			return tupleStyle{}
		}
		rows = append(rows, line)
	}
	style := tupleStyle{Are: len(rows) > 0}
	if !style.Are {
		return style
	}
	for column, member := range rows[0].fields {
		name, _, _ := bytes.Cut(member, []byte("="))
		if holdsOnly(rows, column, func(member []byte) bool { return bytes.HasPrefix(member, append(slices.Clip(name), '=')) }) {
			style.Names = append(style.Names, string(name))
		}
		_, content := inside(member)
		arity := len(appendMembers(nil, content, ","))
		style.Nested = append(style.Nested, holdsOnly(rows, column, func(member []byte) bool {
			_, content := inside(member)
			return arity > 1 && isGroup(member) && member[0] == '(' && len(appendMembers(nil, content, ",")) == arity
		}))
	}
	if len(style.Names) < len(rows[0].fields) {
		style.Names = nil
	}
	isPoint := func(member []byte) bool { return len(bytes.Trim(member, "(), -0123456789")) == 0 }
	if style.Nested[0] && style.Nested[1] && holdsOnly(rows, 0, isPoint) && holdsOnly(rows, 1, isPoint) {
		style.Nested[0], style.Nested[1] = false, false // the ends are points of a grid
	}
	return style
}

func (r *rowReader) splitTuple(line []byte) ([][]byte, error) {
	style := &r.layout.Tuples
	opener, content := inside(line)
	if opener == 0 {
		return nil, fmt.Errorf("%s does not stand in brackets, as the other lines do", excerpt(line))
	}
	r.members, r.fields = appendMembers(r.members[:0], content, ","), r.fields[:0]
	for i, member := range r.members {
		if i < len(style.Names) {
			var found bool
			if member, found = bytes.CutPrefix(member, []byte(style.Names[i]+"=")); !found {
				return nil, fmt.Errorf("%s lacks %s=, which the other lines have", excerpt(line), style.Names[i])
			}
		}
		if i < len(style.Nested) && style.Nested[i] {
			r.fields = appendFlattened(r.fields, member, maxNesting)
		} else {
			r.fields = append(r.fields, unquoteMember(member))
		}
	}
	return r.fields, nil
}

const maxNesting = 8

func appendFlattened(fields [][]byte, member []byte, depth int) [][]byte {
	if depth == 0 || !isGroup(member) || member[0] != '(' {
		return append(fields, unquoteMember(member))
	}
	_, content := inside(member)
	for _, inner := range appendMembers(nil, content, ",") {
		fields = appendFlattened(fields, inner, depth-1)
	}
	return fields
}
