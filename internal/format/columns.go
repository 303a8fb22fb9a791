package format

import (
	"fmt"
	"slices"
	"strconv"

	"kerf/internal/format/meaning"
)

// A sampledTable is the top of a table of any format, with its values spelt as text.
type sampledTable struct {
	*meaning.Table
	rows  []row
	lists []listStyle // of each column
	types []string    // of each column, if the format has types
}

// sampleTable sets the layout as far as it does not depend on what the table is for.
func (f *File) sampleTable(head sample, opts Options) (t sampledTable, err error) {
	switch {
	case f.Format.isColumnar():
		return f.sampleColumns()
	case f.Format == JSONLines:
		t.rows, err = f.sampleJSON(head, opts)
	default:
		t.rows = f.detectLayout(head.text, opts)
	}
	t.Table = tableOf(f.Layout.Header, f.Layout.Width, t.rows)
	t.Whole = head.whole && len(t.rows) < profileRows
	t.findLists()
	return t, err
}

func tableOf(header []string, width int, rows []row) *meaning.Table {
	t := &meaning.Table{Columns: make([]meaning.Column, min(width, maxNamedColumns)), Named: header != nil}
	for i := range t.Columns {
		column := &t.Columns[i]
		if i < len(header) {
			column.Name = header[i]
		}
		column.Values = make([]string, len(rows))
		for j, r := range rows {
			column.Values[j] = string(r.field(i))
		}
	}
	return t
}

// givenColumn resolves the value of a flag, or returns otherwise if the flag is not set.
func (l *Layout) givenColumn(flag, given string, otherwise int) (int, error) {
	if given == "" {
		return otherwise, nil
	}
	if column := meaning.Named(l.Header, given); column != noColumn {
		return column, nil
	}
	if number, err := strconv.Atoi(given); err == nil && number >= 1 && (number <= l.Width || l.Ragged) {
		return number - 1, nil
	}
	if l.Header == nil {
		return 0, fmt.Errorf("%s %s: there is no header, and the columns are numbered 1 to %d", flag, given, l.Width)
	}
	return 0, fmt.Errorf("%s %s: there is no such column among %s", flag, given, l.listColumns())
}

func (l *Layout) listColumns() string {
	const most = 20
	list := fmt.Sprintf("%q", l.Header[:min(most, len(l.Header))])
	if len(l.Header) > most {
		list += " and more"
	}
	return list
}

func (l *Layout) name(column int) string {
	if column < 0 || column >= len(l.Header) {
		return ""
	}
	return l.Header[column]
}

// usedColumns returns those of the source, the target and the weight that there are.
func (l *Layout) usedColumns() []int {
	return slices.DeleteFunc([]int{l.Source, l.Target, l.Weight}, func(column int) bool { return column == noColumn })
}

// checkTypes refuses columns that a typed table lacks, or whose type can hold no id or number.
func (t *sampledTable) checkTypes(layout *Layout, columns ...int) error {
	for _, column := range columns {
		if column < len(t.types) && t.Columns[column].Opaque {
			return fmt.Errorf("column %s holds the type %s, not numbers or strings", layout.describeColumn(column), t.types[column])
		}
	}
	return nil
}

// holdsOnly reports whether a column has rows, and all their values pass a test.
func holdsOnly(rows []row, column int, test func([]byte) bool) bool {
	return len(rows) > 0 && !holdsSome(rows, column, func(field []byte) bool { return !test(field) })
}

func holdsSome(rows []row, column int, test func([]byte) bool) bool {
	return slices.ContainsFunc(rows, func(r row) bool { return test(r.field(column)) })
}

func valuesOf(rows []row, column int) map[string]bool {
	values := map[string]bool{}
	for _, r := range rows {
		values[string(r.field(column))] = true
	}
	return values
}

// eachRow visits the fields that some columns have in each row of a table of any format. A null is empty.
// What visit returns makes the row a bad line.
func (p *parser) eachRow(columns []int, visit func(line int64, fields [][]byte) error) error {
	layout := &p.file.Layout
	switch {
	case layout.Width == 0:
		return nil
	case p.file.Format.isColumnar():
		return p.eachTypedRow(columns, visit)
	case p.file.Format == JSONLines:
		p.eachObject(columns, func(values [][]byte) error { return visit(p.lines.number, values) })
		return nil
	}
	chosen := make([][]byte, len(columns))
	for rows := p.rows(); p.more(); {
		fields, err := rows.next()
		switch {
		case len(fields) > layout.Width && !p.file.VerticesOnly:
			err = fmt.Errorf("%s does not have the %d fields of the other lines", layout.show(fields), layout.Width)
		case len(fields) > 0:
			for i, column := range columns {
				chosen[i] = fieldAt(fields, column)
			}
			err = visit(rows.line, chosen)
		case err == errNeedsWhole: //nolint:errorlint // it is never wrapped
			p.stats.NeedsWhole = true
			return nil
		}
		p.reject(rows.line, err)
	}
	return nil
}
