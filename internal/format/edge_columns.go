package format

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
)

var (
	dateOrArrow = regexp.MustCompile(`^(\d{4}-\d\d-\d\d([ T]\d\d:\d\d.*)?|<?[-=]+>|--)$`)
	wholeFloat  = regexp.MustCompile(`^-?\d{1,15}\.0$`)
)

// holdsOnly reports whether a column has rows, and all their values pass a test.
func holdsOnly(rows []row, column int, test func([]byte) bool) bool {
	return len(rows) > 0 && !slices.ContainsFunc(rows, func(r row) bool { return !test(r.field(column)) })
}

// holdsNoIDs knows the columns to pass over in looking for an edge's ends:
// a data frame's index, an empty margin, dates, and the arrow of "1 -> 2".
func (l *Layout) holdsNoIDs(rows []row, column int) bool {
	switch {
	case l.Width > 2 && column < 2 && holdsOnly(rows, column, dateOrArrow.Match):
		return column == 0 || !holdsOnly(rows, 0, dateOrArrow.Match)
	case l.Header != nil:
		return column < len(l.Header) && (l.Header[column] == "" || l.Header[column] == "Unnamed: 0")
	}
	return column == 0 && l.Width > 2 && len(rows) > 1 && holdsOnly(rows, 0, func(field []byte) bool { return len(field) == 0 })
}

// checkFirstColumns refuses the tables whose first two columns, though nothing names others, are plainly no edges.
func (l *Layout) checkFirstColumns(rows []row, opts Options) error {
	source, target := usualEnds(l.Header)
	switch {
	case opts.Format == EdgeList || opts.namesColumns() || source != noColumn && target != noColumn:
	case l.Header == nil && isDenseMatrix(rows, l.Width):
		return errors.New("this looks like an adjacency matrix; write one edge a line, or say --input-format edges if it has that already")
	case l.Source == 0 && l.Target == 1 && l.Weight != 2 && areTriples(rows):
		return errors.New("column 2 holds no id of column 1, and column 3 does, so column 2 may be the kind of an edge; " +
			"say --source-column 1 and --target-column 3, or 2")
	}
	return nil
}

func isDenseMatrix(rows []row, width int) bool {
	if width < 5 || len(rows) != min(width, sampleRows) {
		return false
	}
	for i, r := range rows {
		if len(r.fields) != width || !isNumber(r.fields[i]) || len(bytes.Trim(r.fields[i], "0.e+")) > 0 {
			return false
		}
	}
	return true
}

// areTriples knows "ann likes bob" by a second column of few words, none of them in the first,
// and a third that shares ids with the first.
func areTriples(rows []row) bool {
	if !holdsOnly(rows, 1, isText) || isInteger(rows[0].field(0)) != isInteger(rows[0].field(2)) {
		return false
	}
	firsts := valuesOf(rows, 0)
	isNew := func(id []byte) bool { return !firsts[string(id)] }
	return holdsOnly(rows, 1, isNew) && !holdsOnly(rows, 2, isNew) && len(valuesOf(rows, 1)) < len(valuesOf(rows, 2))
}

func valuesOf(rows []row, column int) map[string]bool {
	values := map[string]bool{}
	for _, r := range rows {
		values[string(r.field(column))] = true
	}
	return values
}

// hasFloatEnd reports whether one end is integers and the other the same with ".0",
// as pandas writes a column that once had a gap.
func (l *Layout) hasFloatEnd(rows []row) bool {
	is := func(integers, floats int) bool {
		return holdsOnly(rows, integers, isInteger) && holdsOnly(rows, floats, wholeFloat.Match)
	}
	return len(rows) > 1 && (is(l.Source, l.Target) || is(l.Target, l.Source))
}
