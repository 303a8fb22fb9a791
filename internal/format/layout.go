package format

import (
	"bytes"
	"slices"
)

// A Layout says how the rows of a table are written, and which of its columns are used.
type Layout struct {
	Delimiter         byte
	Comments          string // the marks that begin a comment line
	AmbiguousComments bool   // ids may begin with such a mark too
	Tuples            bool   // a row stands in brackets
	Decimal           decimalMark

	Skip       int64    // lines at the top, down to the header
	HeaderLine int64    // 0 if there is none
	Header     []string // the columns' names
	FirstRow   []string // of a file that seems to have no header
	FirstLine  int64

	Width    int  // the fields of a usual row
	Ragged   bool // rows with more fields than that are usual too
	Integers bool // the ids at the top of the file are mostly integers
	// OnlyIntegers says that all of them are, but for what a spreadsheet or a database writes in an integer's place.
	OnlyIntegers bool
	FloatEnd     bool // one end's integers are written as 7.0

	Source, Target int // columns, from 0
	Weight         int // or noColumn
}

const noColumn = -1

func (l *Layout) isHeader(fields [][]byte) bool {
	return len(fields) == len(l.Header) &&
		slices.EqualFunc(fields, l.Header, func(field []byte, name string) bool { return string(field) == name })
}

// A row is one row from the top of a file.
type row struct {
	line, lastLine int64
	fields         [][]byte
}

// field returns nothing for a column that the row lacks.
func (r row) field(column int) []byte { return fieldAt(r.fields, column) }

func fieldAt(fields [][]byte, column int) []byte {
	if column < 0 || column >= len(fields) {
		return nil
	}
	return fields[column]
}

func (r row) texts() []string {
	texts := make([]string, len(r.fields))
	for i, field := range r.fields {
		texts[i] = string(field)
	}
	return texts
}

// sampleRows is how many rows decide a layout.
const sampleRows = 200

// splitSample returns the first rows that can be read with a layout.
func splitSample(text []byte, layout *Layout) []row {
	var rows []row
	reader := newRowReader(scanText(text), layout, true)
	for tried := 0; tried < sampleRows && reader.lines.more(); {
		fields, err := reader.next()
		if err != nil || len(fields) > 0 {
			tried++
		}
		if len(fields) > 0 {
			fields = slices.Clone(fields)
			for i := range fields {
				fields[i] = bytes.Clone(fields[i])
			}
			rows = append(rows, row{reader.line, reader.lines.number, fields})
		}
	}
	return rows
}

// detectLayout finds the delimiter, the header and the width of a table, and returns the rows below the header.
func detectLayout(text []byte, opts Options) (Layout, []row) {
	layout := Layout{Comments: opts.comments(), Weight: noColumn}
	layout.Delimiter = detectDelimiter(text, opts)
	if layout.Tuples = opts.Delimiter == "" && areTuples(text, layout.Comments); layout.Tuples {
		layout.Delimiter = ','
	}
	rows := splitSample(text, &layout)
	if at := findHeader(rows, opts); at >= 0 {
		layout.Header, layout.HeaderLine, layout.Skip = rows[at].texts(), rows[at].line, rows[at].lastLine
		rows = slices.DeleteFunc(rows[at+1:], func(r row) bool { return layout.isHeader(r.fields) })
		if hasRowNames(text, &layout, rows) {
			layout.Header = slices.Insert(layout.Header, 0, "")
		}
	} else if header := commentedHeader(text, &layout, rows); header.fields != nil && opts.Header == HeaderDetect {
		layout.Header, layout.HeaderLine, layout.Skip = header.texts(), header.line, header.line
	} else if len(rows) > 0 && opts.Header == HeaderDetect {
		layout.FirstRow, layout.FirstLine = rows[0].texts(), rows[0].line
	}
	width, count := usualWidth(rows)
	layout.Width, layout.Ragged = width, count < len(rows)
	if len(layout.Header) >= width || layout.Header != nil && layout.Delimiter != blanks {
		layout.Width = len(layout.Header)
	}
	return layout, rows
}

// usualWidth returns the commonest number of fields, the smaller on a tie, and how many rows have it.
func usualWidth(rows []row) (width, count int) {
	counts := map[int]int{}
	for _, r := range rows {
		w := len(r.fields)
		counts[w]++
		if counts[w] > count || counts[w] == count && w > 1 && (w < width || width == 1) {
			width, count = w, counts[w]
		}
	}
	return width, count
}

// delimiters are tried in this order: the rarer a mark is in names, the more it means.
var delimiters = []byte{ctrlA, '\t', '|', ';', ',', blanks}

// detectDelimiter picks the delimiter that gives the most rows of one width, of integers, or under known names.
func detectDelimiter(text []byte, opts Options) byte {
	if delimiter, given := opts.delimiter(); given {
		return delimiter
	}
	best, bestScore := byte(','), 0 // a single column, whose values may hold blanks
	for _, delimiter := range delimiters {
		if bytes.IndexByte(text, delimiter) < 0 {
			continue
		}
		rows := splitSample(text, &Layout{Delimiter: delimiter, Comments: opts.comments()})
		if score := scoreDelimiter(delimiter, rows); score > bestScore {
			best, bestScore = delimiter, score
		}
	}
	if best == blanks && isTitleAboveTabs(text, opts) {
		return '\t'
	}
	return best
}

// isTitleAboveTabs knows names between tabs below a line of words, which blanks would make an edge of.
func isTitleAboveTabs(text []byte, opts Options) bool {
	rows := splitSample(text, &Layout{Delimiter: '\t', Comments: opts.comments()})
	if len(rows) < 3 || len(rows[0].fields) > 1 || opts.Header == HeaderPresent || hasKnownNames(bytes.Fields(rows[0].fields[0])) {
		return false
	}
	return holdsOnly(rows[1:], 0, isText) && holdsOnly(rows[1:], 1, func(field []byte) bool { return len(field) > 0 })
}

func scoreDelimiter(delimiter byte, rows []row) int {
	width, _ := usualWidth(rows)
	score := 0
	for i, r := range rows {
		if len(r.fields) < 2 {
			continue
		}
		// NetworkX ends each line with a dictionary, whose commas mean nothing.
		dictionary := delimiter == blanks && bytes.HasPrefix(r.field(2), []byte("{"))
		switch {
		case i <= maxTitleRows && hasKnownNames(r.fields):
			score += 3 * sampleRows
		case dictionary:
			score += 4
		case isInteger(r.fields[0]) && isInteger(r.fields[1]) && !splitsAName(delimiter, r),
			delimiter == blanks && len(r.fields) == 3 && width == 3 && hasOnlyDecimalComma(r):
			score += 3
		case len(r.fields) == width:
			score += 2
		default:
			score++
		}
	}
	return score
}

// hasOnlyDecimalComma reports a row such as "ann bob 0,5".
func hasOnlyDecimalComma(r row) bool {
	return !bytes.ContainsAny(r.fields[0], ",;|") && !bytes.ContainsAny(r.fields[1], ",;|") &&
		isNumber(r.fields[2]) && bytes.Count(r.fields[2], []byte(",")) == 1
}

// splitsAName reports a row such as "12 34 Main St,56 78 High St", whose blanks are not the delimiter.
func splitsAName(delimiter byte, r row) bool {
	return delimiter == blanks && slices.ContainsFunc(r.fields[2:], func(field []byte) bool {
		return bytes.ContainsAny(field, ",;|") && !isNumber(field)
	})
}
