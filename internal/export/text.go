package export

import (
	"io"
	"strconv"
	"strings"

	"kerf/hdfsio"
	"kerf/internal/format"
	"kerf/internal/result"
)

// A textTable is a way to write rows as lines.
type textTable struct {
	separator byte
	header    bool
	// escapeFormulas keeps a spreadsheet from running an id as a formula.
	escapeFormulas bool
}

var textFormats = map[string]textTable{TSV: {separator: '\t'}, CSV: {separator: ',', header: true, escapeFormulas: true}}

func (t textTable) write(w io.Writer, table result.Rows) error {
	var text []byte
	return table(func(columns []hdfsio.TableColumn) error {
		text = text[:0]
		if t.header {
			for _, column := range columns {
				text = append(append(text, column.Name...), t.separator)
			}
			text[len(text)-1], t.header = '\n', false
		}
		for row := range result.Len(columns[0]) {
			for _, column := range columns {
				text = append(t.appendCell(text, column.Values, row), t.separator)
			}
			text[len(text)-1] = '\n'
		}
		_, err := w.Write(text)
		return err
	})
}

func (t textTable) appendCell(text []byte, values any, row int) []byte {
	switch values := values.(type) {
	case []int64:
		return strconv.AppendInt(text, values[row], 10)
	case []int32: // always a part
		if values[row] != result.NoPart {
			return strconv.AppendInt(text, int64(values[row]), 10)
		}
	case []float64:
		return strconv.AppendFloat(text, values[row], 'g', -1, 64)
	case []string:
		return t.appendText(text, values[row])
	}
	return text
}

// appendText writes an id so that kerf reads it back, and a spreadsheet keeps it in one cell, as text.
func (t textTable) appendText(text []byte, id string) []byte {
	if !t.escapeFormulas {
		return format.AppendField(text, id, t.separator)
	}
	if looksLikeFormula(id) {
		id = "'" + id
	}
	if strings.Contains(id, ";") { // in many countries a spreadsheet splits there
		return format.AppendField(text, id, ';')
	}
	return format.AppendField(text, id, t.separator)
}

// looksLikeFormula reports whether an id gets an apostrophe before it in CSV. One that would
// look like a formula without its own apostrophes gets one too, so that the rule can be undone.
func looksLikeFormula(id string) bool {
	bare := strings.TrimLeft(id, "' ")
	_, integer := format.ParseInteger([]byte(id))
	return bare != "" && strings.ContainsAny(bare[:1], "=+-@\t\r\n") && !integer
}
