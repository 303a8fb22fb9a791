package format

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
)

// errNeedsWhole says that a quoted field spans lines, so that a split may have begun inside one.
var errNeedsWhole = errors.New("a quoted field spans lines")

// A rowReader yields the rows of delimited text.
type rowReader struct {
	splitter
	lines   *lineScanner
	layout  *Layout
	whole   bool     // the file is read from its start to its end
	line    int64    // where the last row began
	members [][]byte // of a tuple
	simple  bool     // the last row was printable ASCII
}

func newRowReader(lines *lineScanner, layout *Layout, whole bool) *rowReader {
	return &rowReader{splitter: splitter{delimiter: layout.Delimiter, brackets: layout.Brackets, width: layout.Width}, lines: lines, layout: layout, whole: whole}
}

// next returns the next row, which has no fields if it is blank, a comment, a decoration or the header again.
// Call lines.more first.
func (r *rowReader) next() ([][]byte, error) {
	text := r.lines.window
	if r.simple = !mayBeDecoration(text) && !r.brackets && !r.layout.Tuples.Are && r.splitSimple(); r.simple {
		r.line = r.lines.number
		if r.mayBeFooter() && footer.Match(trim(text[:len(text)-len(r.lines.window)])) || r.layout.isHeader(r.fields) {
			return nil, nil
		}
		return r.fields, nil
	}
	line := r.lines.next()
	r.line = r.lines.number
	if isComment(line, r.layout.Comments) {
		return nil, r.checkComment(line)
	}
	line, err := r.undecorate(line)
	if len(line) == 0 {
		return nil, err
	}
	if r.layout.Tuples.Are {
		return r.splitTuple(trim(line))
	}
	fields, err := r.split(line)
	if errors.Is(err, errOpenQuote) {
		return r.continueQuoted(line)
	}
	if err != nil || r.layout.isHeader(fields) {
		return nil, err
	}
	return fields, nil
}

// nextLine is next for formats that have no header, and no quotes that span lines.
func (r *rowReader) nextLine() ([][]byte, error) {
	if r.splitSimple() {
		r.line = r.lines.number
		return r.fields, nil
	}
	line := r.lines.next()
	if r.line = r.lines.number; isComment(line, r.layout.Comments) {
		return nil, nil
	}
	fields, err := r.split(line)
	if err != nil {
		return nil, err
	}
	return fields, nil
}

func isComment(line []byte, marks string) bool {
	line = skipPadding(line, blanks)
	if len(line) == 0 || line[0] > '/' && line[0] <= '9' {
		return false
	}
	const endOfDOSFile = 0x1a
	return strings.IndexByte(marks, line[0]) >= 0 || len(line) == 1 && line[0] == endOfDOSFile ||
		marks != "" && bytes.HasPrefix(line, []byte("// "))
}

// checkComment refuses a comment that may as well be a row, such as one about a hashtag.
func (r *rowReader) checkComment(line []byte) error {
	if err := r.layout.checkNotLost(line[:fieldEnd(line, r.delimiter)]); err != nil {
		return err
	}
	if !r.layout.AmbiguousComments || len(line) < 2 || bytes.ContainsAny(line[1:2], " \t#%/") {
		return nil
	}
	if fields, err := r.split(line); err != nil || len(fields) != r.layout.Width {
		return nil //nolint:nilerr // what is no row is a comment
	}
	return fmt.Errorf("%s may be a comment or a row whose id begins with %c; say --comments none or --comments '%[2]c'",
		excerpt(line), line[0])
}

// continueQuoted joins lines until the quotes close. If they never do, only the first line is bad.
func (r *rowReader) continueQuoted(first []byte) ([][]byte, error) {
	if !r.whole {
		return nil, errNeedsWhole
	}
	record := append(bytes.Clone(first), r.lines.ending...)
	firstEnd := len(record)
	for tries := 0; len(record) <= MaxLineBytes && tries < maxQuotedLines && r.lines.more(); {
		line := r.lines.next()
		record = append(append(record, line...), r.lines.ending...)
		if bytes.IndexByte(line, '"') < 0 {
			continue
		}
		tries++
		fields, err := r.split(record[:len(record)-len(r.lines.ending)])
		if err == nil {
			return fields, nil
		}
		if !errors.Is(err, errOpenQuote) {
			break
		}
	}
	r.lines.unread(record[firstEnd:], r.line)
	return nil, errOpenQuote
}

// maxQuotedLines bounds how often one record is split again.
const maxQuotedLines = 1000

// excerpt quotes the start of a user's text for a message.
func excerpt(text []byte) string {
	const most = 60
	if len(text) > most {
		return fmt.Sprintf("%q...", text[:most])
	}
	return fmt.Sprintf("%q", text)
}
