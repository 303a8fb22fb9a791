package format

import (
	"bytes"
	"slices"
	"strings"

	"kerf/internal/format/meaning"
)

// maxTitleRows is how many rows of title may stand above a header.
const maxTitleRows = 10

// HeaderRows is how many rows at the top of a file may be its header.
const HeaderRows = maxTitleRows + 1

// takeHeader sets the layout's header, if there is one, and returns the rows below it.
func (f *File) takeHeader(text []byte, rows []row, opts Options) []row {
	layout := &f.Layout
	if layout.Header = layout.Tuples.Names; layout.Header != nil || len(rows) == 0 {
		return rows
	}
	at := findHeader(rows[:min(len(rows), sampleRows)], opts)
	if at > 0 && opts.Header == HeaderDetect && mayAllBeRows(rows[:at+1], rows[at+1:]) {
		f.guess("took line %d, %s, for a row, as the lines above it are; if it is the header, say --header",
			rows[at].line, layout.show(rows[at].fields))
		at = -1
	} else if header := commentedHeader(text, layout, rows); at < 0 && opts.Header == HeaderDetect && header.fields != nil {
		layout.Header, layout.HeaderLine, layout.Skip = header.texts(), header.line, header.line
		return rows
	} else if at < 0 && opts.Header == HeaderDetect {
		at = f.judgeTopRow(rows)
	}
	if at < 0 {
		if opts.Header == HeaderDetect {
			layout.FirstRow, layout.FirstLine = rows[0].texts(), rows[0].line
		}
		return rows
	}
	layout.Header, layout.HeaderLine, layout.Skip = rows[at].texts(), rows[at].line, rows[at].lastLine
	rows = slices.DeleteFunc(rows[at+1:], func(r row) bool { return layout.isHeader(r.fields) })
	if hasRowNames(text, layout, rows) {
		layout.Header = slices.Insert(layout.Header, 0, "")
	}
	return rows
}

// judgeTopRow goes by the values below the first row that is as wide as they are. It returns that row's index, or -1.
func (f *File) judgeTopRow(rows []row) int {
	width, _ := usualWidth(rows)
	at := slices.IndexFunc(rows, func(r row) bool { return len(r.fields) > 1 || width == 1 })
	if at < 0 || at > maxTitleRows || width == 1 {
		return -1
	}
	top := rows[at]
	body := slices.DeleteFunc(slices.Clone(rows[at+1:]), func(r row) bool { return slices.EqualFunc(r.fields, top.fields, bytes.Equal) })
	switch tableOf(nil, max(width, len(top.fields)), body).JudgeHeader(top.texts()) {
	case meaning.IsHeader:
		return at
	case meaning.MaybeHeader:
		f.guess("took line %d, %s, for a header; say --header, or --no-header if it is a row", top.line, f.Layout.show(top.fields))
		return at
	case meaning.MaybeRow:
		f.guess("took the first line for a row, though it may be a header; say --header or --no-header")
	case meaning.IsRow:
	}
	return -1
}

// mayAllBeRows reports whether a header and its titles stand line after line, shaped as the names below them are.
func mayAllBeRows(top, body []row) bool {
	table := tableOf(nil, len(top[0].fields), body)
	return top[len(top)-1].line-top[0].line == int64(len(top)-1) &&
		!slices.ContainsFunc(top, func(r row) bool { return !table.MayBeRow(r.texts()) })
}

// hasKnownNames reports whether a row is a header by its words alone.
func hasKnownNames(fields [][]byte) bool {
	return len(fields) <= maxNamedColumns && slices.ContainsFunc(fields, isText) && meaning.AreUsualNames(row{fields: fields}.texts())
}

const maxNamedColumns = 1024

func isColumnWord(field []byte) bool { return meaning.IsColumnWord(string(field)) }

// MayBeColumnName reports whether a row at the top that begins with this id could be taken for a header.
func MayBeColumnName(id string) bool { return meaning.MayBeColumnName(id) }

// findHeader returns the index of the row that names the columns, or -1.
// It holds known names, text above a numeric column, or words for columns above other ids.
// Whatever stands above it must look like no row.
func findHeader(rows []row, opts Options) int {
	if opts.Header == HeaderAbsent || len(rows) == 0 {
		return -1
	}
	for at := range min(len(rows), HeaderRows) {
		header, body := rows[at], rows[at+1:]
		named := hasKnownNames(header.fields) || namesGivenColumn(header, opts)
		if named = named || isWordsAboveNames(header, body); named && areNoEdges(rows[:at+1], body) {
			return at
		}
		if (named || isTextAboveNumbers(header, body)) && areTitles(rows[:at], header, body) {
			return at
		}
	}
	if opts.Header == HeaderPresent {
		width, _ := usualWidth(rows)
		if at := slices.IndexFunc(rows, func(r row) bool { return len(r.fields) > 1 }); width > 1 && !beginsWithNumber(rows[at]) {
			return at
		}
		return 0
	}
	return -1
}

func beginsWithNumber(r row) bool { return isNumber(r.fields[0]) }

func namesGivenColumn(header row, opts Options) bool {
	return slices.ContainsFunc([]string{opts.SourceColumn, opts.TargetColumn, opts.WeightColumn, opts.VertexColumn, opts.LabelColumn, opts.VertexWeightColumn}, func(given string) bool {
		return given != "" && given != none && !isInteger([]byte(given)) && meaning.Named(header.texts(), given) != noColumn
	})
}

func isTextAboveNumbers(header row, body []row) bool {
	width, _ := usualWidth(body)
	if len(body) == 0 || len(header.fields) < min(width, 2) {
		return false
	}
	if len(header.fields[0]) == 0 && len(header.fields) > 2 && string(body[0].field(0)) == "0" && isNumericColumn(body, 0) {
		return true // the index of a data frame, which has no name
	}
	if slices.ContainsFunc(header.fields, isNumber) || slices.ContainsFunc(header.fields, lostInteger.Match) {
		return false
	}
	for column, name := range header.fields {
		if len(name) > 0 && isNumericColumn(body, column) && !recurs(header, body) {
			return true
		}
	}
	return false
}

// isWordsAboveNames knows "user_id,friend_id" above "ann,bob", and takes "user1,user2" above "user2,user3" for an edge.
func isWordsAboveNames(header row, body []row) bool {
	if len(body) == 0 || !isColumnWord(header.field(0)) || !isColumnWord(header.field(1)) || recurs(header, body) {
		return false
	}
	alike := 0
	for _, r := range body {
		for _, id := range r.fields[:min(2, len(r.fields))] {
			if isColumnWord(id) || shareStem(id, header.fields[0]) {
				alike++
			}
		}
	}
	return alike <= len(body)/20
}

// shareStem reports whether two ids are single letters, or one word with different endings, as user_7 and user_a are.
func shareStem(a, b []byte) bool {
	stem := func(id []byte) []byte {
		if last := len(id) - 1; last == 0 || strings.IndexByte("_- ", id[last-1]) >= 0 {
			return id[:last]
		}
		return bytes.TrimRight(id, "0123456789")
	}
	return len(a) > 0 && bytes.Equal(stem(a), stem(b))
}

// hasRowNames knows R's write.table and a printed data frame, which put a quoted name or a number before
// each row, and nothing above those.
func hasRowNames(text []byte, layout *Layout, body []row) bool {
	if len(body) == 0 || slices.ContainsFunc(body, func(r row) bool { return len(r.fields) != len(layout.Header)+1 }) {
		return false
	}
	lines := contentLines(text, layout.Comments, 2)
	if !slices.ContainsFunc(lines, func(r row) bool { return r.fields[0][0] != '"' }) {
		return true
	}
	first, _ := ParseInteger(body[0].fields[0])
	for i, r := range body[:min(len(body), 5)] {
		if number, ok := ParseInteger(r.fields[0]); !ok || number != first+int64(i) {
			return false
		}
	}
	return first <= 1 && len(body) >= 3 && layout.Delimiter == blanks && len(bytes.Fields(lines[1].fields[0])) > 2 && bytes.Contains(lines[1].fields[0], []byte("  "))
}

// commentedHeader finds "# src dst weight" just above rows of more than two fields, as NumPy writes a header.
func commentedHeader(text []byte, layout *Layout, rows []row) row {
	if len(rows) == 0 || len(rows[0].fields) <= 2 {
		return row{}
	}
	var line []byte
	lines := scanText(text)
	for lines.number < rows[0].line-1 {
		line = lines.next()
	}
	split := splitter{delimiter: layout.Delimiter}
	fields, err := split.split(bytes.TrimLeft(line, layout.Comments+" "))
	if err != nil || !isComment(line, layout.Comments) || len(fields) != len(rows[0].fields) || !hasKnownNames(fields) {
		return row{}
	}
	// A sentence such as "from A to B" has known names too.
	if source, target := meaning.UsualEnds(row{fields: fields}.texts()); layout.Delimiter == blanks && target != source+1 {
		return row{}
	}
	return row{line: lines.number, fields: fields}
}

// recurs reports whether one of a row's first two fields is an id in another row, and so no column's name.
func recurs(header row, body []row) bool {
	return slices.ContainsFunc(body, func(r row) bool {
		shared := slices.ContainsFunc(r.fields[:min(2, len(r.fields))], func(id []byte) bool {
			return len(id) > 0 && (bytes.Equal(id, header.field(0)) || bytes.Equal(id, header.field(1)))
		})
		return shared && !slices.EqualFunc(r.fields, header.fields, bytes.Equal)
	})
}

// isNumericColumn allows a few other values, for they may be bad lines or the header again.
func isNumericColumn(rows []row, column int) bool {
	numbers, others := 0, 0
	for _, r := range rows {
		switch {
		case isNumber(r.field(column)):
			numbers++
		case len(r.field(column)) > 0:
			others++
		}
	}
	return numbers > 0 && others <= numbers/20 && !isText(rows[0].field(column))
}

func isText(field []byte) bool { return len(field) > 0 && !isNumber(field) }

// areNoEdges reports whether rows begin with text that no other row has for an id.
// Among names, nothing else tells a title of two words from an edge.
func areNoEdges(top, body []row) bool {
	for i, r := range top {
		if !isText(r.field(0)) || recurs(r, top[i+1:]) || recurs(r, body) {
			return false
		}
	}
	return len(body) > 0
}

// areTitles reports whether none of the rows above a header could be a row of the table.
func areTitles(above []row, header row, body []row) bool {
	return !slices.ContainsFunc(above, func(title row) bool {
		if len(title.fields) != len(header.fields) {
			return len(title.fields) > 1 && !slices.ContainsFunc(title.fields, isText)
		}
		for column, field := range title.fields {
			if isText(field) && len(body) > 0 && isNumericColumn(body, column) {
				return false
			}
		}
		return true
	})
}
