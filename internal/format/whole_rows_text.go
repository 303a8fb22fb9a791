package format

import (
	"bytes"
	"fmt"
	"slices"
	"unicode/utf8"

	"kerf/internal/columnar"
	"kerf/internal/table"
)

// placesOf returns the place of each of a table's columns among a file's, or -1.
func placesOf(columns table.Schema, names []string) (places []int) {
	for _, column := range columns {
		places = append(places, slices.Index(names, column.Name))
	}
	return places
}

// appendFields appends values that are written as text. A nil is a null.
func appendFields(row []byte, columns table.Schema, places []int, fields [][]byte) (_ []byte, err error) {
	for i := 0; i < len(columns) && err == nil; i++ {
		switch field := fieldAt(fields, places[i]); {
		case field == nil:
			row = table.AppendNull(row)
		case columns[i].Kind == columnar.Text:
			row, err = appendText(row, &columns[i], field)
		default:
			row, err = appendJSON(row, &columns[i], field) // a number
		}
	}
	return row, err
}

func appendText(row []byte, column *columnar.Field, text []byte) ([]byte, error) {
	if !utf8.Valid(text) {
		return nil, fmt.Errorf("the column %q is not UTF-8; name the file's encoding, as in --encoding windows-1252", column.Name)
	}
	return table.AppendText(row, text), nil
}

// eachLine calls read, which consumes a line or more, until the split ends.
func (r *rowScan) eachLine(read func() error) error {
	return r.run(func(*parser) (err error) {
		for count := 0; err == nil && r.lines.more(); count++ {
			if err = read(); err == nil && count%4096 == 0 {
				err = r.ctx.Err()
			}
		}
		return err
	})
}

// eachFields visits the rows of delimited text as they are written, with nil for a null.
func (r *rowScan) eachFields(visit func(fields [][]byte) error) error {
	layout := &r.file.Layout
	var rows *rowReader
	return r.eachLine(func() error {
		if rows == nil {
			rows = r.rows()
			rows.verbatim = layout.Delimiter != blanks && layout.Delimiter != '|' && !layout.Tuples.Are && !layout.Brackets // others pad for the eye
		}
		fields, err := rows.next()
		if err != nil || len(fields) == 0 {
			return nil //nolint:nilerr // ReadNumbered has judged the line
		}
		if layout.Delimiter == blanks {
			fields = joinFreeText(fields, len(layout.Header))
		}
		for i, field := range fields {
			if len(field) == 0 && !rows.verbatim || layout.Delimiter != ',' && string(field) == hiveNull {
				fields[i] = nil
			}
		}
		for len(fields) > 0 && fields[len(fields)-1] == nil {
			fields = fields[:len(fields)-1]
		}
		return visit(fields)
	})
}

// joinFreeText makes one field of NetworkX's dictionary, or of the words under the header's last name.
func joinFreeText(fields [][]byte, named int) [][]byte {
	last := named - 1
	if named == 0 && bytes.HasPrefix(fieldAt(fields, 2), []byte("{")) {
		last = 2
	}
	if last < 0 || len(fields) <= last+1 {
		return fields
	}
	return append(fields[:last], bytes.Join(fields[last:], []byte(" ")))
}

func (l *Layout) columnNames(width int) []string {
	names := make([]string, max(width, len(l.Header)))
	copy(names, l.Header)
	return table.Name(names)
}

// describeFields reads the rows only if no header says how wide they are. Every column is text.
func describeFields(r *rowScan) (columns table.Schema, err error) {
	width := 0
	if r.file.Layout.Header == nil {
		err = r.eachFields(func(fields [][]byte) error {
			width = max(width, len(fields))
			return nil
		})
	}
	for _, name := range r.file.Layout.columnNames(width) {
		columns = append(columns, inferredField(name, columnar.Text))
	}
	return columns, err
}

func readFields(r *rowScan) error {
	width := len(r.file.Layout.Header)
	if width == 0 {
		width = len(r.columns)
	}
	places := placesOf(r.columns, r.file.Layout.columnNames(width))
	return r.eachFields(func(fields [][]byte) error {
		return r.offer(r.lines.number, func(row []byte) ([]byte, error) {
			if len(fields) > width {
				return nil, fmt.Errorf("the row has %d fields, and the header names only %d", len(fields), width)
			}
			return appendFields(row, r.columns, places, fields)
		})
	})
}
