package format

import (
	"bytes"
	"slices"

	"kerf/internal/format/meaning"
)

// A Layout says how the rows of a table are written, and which of its columns are used.
type Layout struct {
	Delimiter         byte
	Comments          string // the marks that begin a comment line
	AmbiguousComments bool   // ids may begin with such a mark too
	Brackets          bool   // a field in brackets may hold the delimiter
	Tuples            tupleStyle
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
	FloatIDs     bool // some of those are written as 7.0
	// Nulls are the ids that stand for no vertex. "" is also Hive's \N and a typed null.
	Nulls []string
	// Sides are the prefixes of the sources' and the targets' ids, where these are of two spaces.
	Sides [2]string
	// Counts are those in the lines above the edges.
	Counts counts

	Source, Target int       // columns, from 0
	Weight         int       // or noColumn
	WeightKey      string    // under which the weight stands, if its column holds dictionaries
	List           listStyle // of an end that holds lists
}

const noColumn = meaning.None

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

// So many rows decide how a table is written, and so many what its columns mean.
const (
	sampleRows  = 200
	profileRows = 1000
)

// splitSample returns the first rows that can be read with a layout.
func splitSample(text []byte, layout *Layout, most int) []row {
	var rows []row
	reader := newRowReader(scanText(text), layout, true)
	for tried := 0; tried < most && reader.lines.more(); {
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
func (f *File) detectLayout(text []byte, opts Options) []row {
	layout := &f.Layout
	*layout = Layout{Comments: opts.comments(), Weight: noColumn, Delimiter: ','}
	if opts.Delimiter == "" {
		layout.Tuples = detectTuples(text, layout.Comments)
	}
	if !layout.Tuples.Are {
		layout.Delimiter, layout.Brackets = detectDelimiter(text, opts)
	}
	rows := f.takeHeader(text, splitSample(text, layout, profileRows+HeaderRows), opts)
	rows = rows[:min(len(rows), profileRows)]
	width, count := usualWidth(rows)
	layout.Width, layout.Ragged = width, count < len(rows)
	if len(layout.Header) >= width || layout.Header != nil && layout.Delimiter != blanks {
		layout.Width = len(layout.Header)
	}
	return rows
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
// Fields in brackets are kept whole if that gives every row one width, and changes something.
func detectDelimiter(text []byte, opts Options) (best byte, brackets bool) {
	tried := delimiters
	best, given := opts.delimiter()
	if given {
		tried = []byte{best}
	} else {
		best = ',' // a single column, whose values may hold blanks
	}
	bestScore := 0
	for _, delimiter := range tried {
		if bytes.IndexByte(text, delimiter) < 0 && (delimiter != '|' || !bytes.Contains(text, []byte("│"))) {
			continue
		}
		layout := Layout{Delimiter: delimiter, Comments: opts.comments()}
		rows := splitSample(text, &layout, sampleRows)
		if score := scoreDelimiter(delimiter, rows); score > bestScore {
			best, brackets, bestScore = delimiter, false, score
		}
		if layout.Brackets = bytes.ContainsAny(text, openers); !layout.Brackets {
			continue
		}
		grouped := splitSample(text, &layout, sampleRows)
		_, alike := usualWidth(grouped)
		if score := scoreDelimiter(delimiter, grouped); score > bestScore && alike >= len(grouped)-1 {
			best, brackets, bestScore = delimiter, true, score
		}
	}
	if !given && best == blanks && !brackets && isTitleAboveTabs(text, opts) {
		return '\t', false
	}
	return best, brackets
}

// isTitleAboveTabs knows names between tabs below a line of words, which blanks would make an edge of.
func isTitleAboveTabs(text []byte, opts Options) bool {
	rows := splitSample(text, &Layout{Delimiter: '\t', Comments: opts.comments()}, sampleRows)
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
		if slices.ContainsFunc(r.fields[:min(3, len(r.fields))], isGroup) {
			score += 2 // which another delimiter would cut in two
		}
		switch {
		case i <= maxTitleRows && width > 1 && hasKnownNames(r.fields):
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
