package format

import (
	"bytes"
	"errors"
	"strings"

	"kerf/internal/source"
)

// Delimiters that need a name.
const (
	blanks = ' ' // any run of spaces and tabs
	ctrlA  = 1   // Hive's
)

var (
	errOpenQuote  = errors.New("a quoted field is never closed")
	errAfterQuote = errors.New(`text follows a field's closing quote (a quote inside quotes is written "")`)
)

// A splitter cuts lines into fields, without their padding, their quotes or the empty ones at the end.
type splitter struct {
	delimiter byte
	brackets  bool // a field in brackets may hold the delimiter
	width     int  // of a usual row, if known
	verbatim  bool // keep the padding, and give nil for an empty field without quotes
	fields    [][]byte
	unquoted  []byte
}

// split returns fields that are valid until the next call.
// Quotes inside quotes are doubled or, failing that, follow a backslash, as Spark writes them.
func (s *splitter) split(line []byte) ([][]byte, error) {
	delimiter := s.delimiter
	if delimiter == '\t' && bytes.IndexByte(line, '\t') < 0 && isNumbers(line) {
		delimiter = blanks // an editor has turned this line's tab into spaces
	}
	err := s.splitBy(line, delimiter, false)
	if err != nil && bytes.Contains(line, []byte(`\"`)) && s.splitBy(line, delimiter, true) == nil &&
		len(s.fields) >= max(s.width, 2) {
		err = nil
	}
	for !s.verbatim && len(s.fields) > 0 && len(s.fields[len(s.fields)-1]) == 0 {
		s.fields = s.fields[:len(s.fields)-1]
	}
	return s.fields, err
}

// maxFields keeps a line of nothing but delimiters from taking many times its size.
const maxFields = 1 << 16

func (s *splitter) splitBy(line []byte, delimiter byte, backslashes bool) error {
	s.fields, s.unquoted = s.fields[:0], s.unquoted[:0]
	for len(s.fields) < maxFields {
		var written []byte
		if s.verbatim && fieldEnd(line, delimiter) > 0 {
			written = line[:fieldEnd(line, delimiter)]
		}
		line = skipPadding(line, delimiter)
		if len(line) == 0 && written != nil {
			s.fields = append(s.fields, written)
		}
		if len(line) == 0 || delimiter == blanks && len(s.fields) >= 2 && line[0] == '#' {
			break
		}
		end := fieldEnd(line, delimiter)
		if s.brackets {
			if closed := groupEnd(line); closed > 0 {
				end = closed + fieldEnd(line[closed:], delimiter)
			}
		}
		field, rest := trim(line[:end]), line[end:]
		if s.verbatim {
			field = written
		}
		if line[0] == '"' && delimiter != ctrlA {
			quoted, after, err := s.unquote(line, delimiter, backslashes)
			if err == nil {
				field, rest = quoted, after
			} else if !quotesMayBeText(line, delimiter, err) {
				return err
			}
		}
		s.fields = append(s.fields, field)
		line = rest[min(1, len(rest)):]
	}
	return nil
}

// quotesMayBeText allows "Weird Al" Yankovic between tabs, for most writers of tabs quote nothing.
func quotesMayBeText(line []byte, delimiter byte, err error) bool {
	return delimiter == '\t' && errors.Is(err, errAfterQuote) && indexLineEnd(line) < 0
}

func skipPadding(line []byte, delimiter byte) []byte {
	for len(line) > 0 && (line[0] == ' ' || line[0] == '\t' && delimiter != '\t') {
		line = line[1:]
	}
	return line
}

func fieldEnd(line []byte, delimiter byte) int {
	end := bytes.IndexByte(line, delimiter)
	if end < 0 {
		end = len(line)
	}
	if delimiter == blanks {
		if tab := bytes.IndexByte(line[:end], '\t'); tab >= 0 {
			return tab
		}
	}
	return end
}

// trim removes padding of any script, such as a spreadsheet's no-break spaces.
func trim(field []byte) []byte {
	if n := len(field); n > 0 && field[0]-'!' < 0x5e && field[n-1]-'!' < 0x5e {
		return field
	}
	return bytes.TrimSpace(field)
}

// unquote reads the quoted field that line begins with. The rest is empty or begins with a delimiter.
func (s *splitter) unquote(line []byte, delimiter byte, backslashes bool) (field, rest []byte, err error) {
	start := len(s.unquoted)
	for i := 1; i < len(line); i++ {
		var following byte
		if i+1 < len(line) {
			following = line[i+1]
		}
		switch c := line[i]; {
		case c == '"' && following == '"', backslashes && c == '\\' && (following == '"' || following == '\\'):
			i++
		case c == '"':
			rest = line[i+1:]
			end := fieldEnd(rest, delimiter)
			if len(trim(rest[:end])) > 0 {
				return nil, nil, errAfterQuote
			}
			if start == len(s.unquoted) {
				return line[:0], rest[end:], nil // empty, but not nil
			}
			return s.unquoted[start:], rest[end:], nil
		}
		s.unquoted = append(s.unquoted, line[i])
	}
	return nil, nil, errOpenQuote
}

func isNumbers(line []byte) bool {
	return len(bytes.Trim(line, "0123456789 .-+e")) == 0
}

// AppendField appends an id as a field of a line with the given delimiter,
// in quotes if a reader of this package would otherwise take it for something else.
func AppendField(line []byte, id string, delimiter byte) []byte {
	plain := id != "" && id == strings.TrimSpace(id) && id[0] != '#' && id[0] != '%' &&
		!strings.HasPrefix(id, source.ByteOrderMark) && !strings.HasPrefix(id, "// ") && !suggestsDecoration(id) &&
		!strings.ContainsFunc(id, func(r rune) bool { return r < ' ' || r == '"' }) && strings.IndexByte(id, delimiter) < 0
	if plain {
		return append(line, id...)
	}
	line = append(line, '"')
	line = append(line, strings.ReplaceAll(id, `"`, `""`)...)
	return append(line, '"')
}
