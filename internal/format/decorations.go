package format

import (
	"bytes"
	"errors"
	"regexp"
	"strings"
)

var (
	// rule matches what a tool draws around a table, a row of types in its frame, or Excel's "sep=;".
	rule = regexp.MustCompile(`^([-+|:,; \t]*---[-+|:,; \t]*|[+=]*===[+= ]*|sep=[,;|\t]|[┌┏╭].*|[\x{2500}-\x{257f}]+|` +
		`(\| *(u?int\d+|[iuf]\d\d?|varchar|str|double|float|boolean|bool|date|timestamp[a-z ]*|decimal\(.*\))(\[\])? *)+\|)\s*$`)
	// footer matches what an SQL client or a data frame says before or after the rows.
	footer = regexp.MustCompile(`^([(\[|] *)?\d[\d,]* rows?( (selected|affected|in set|returned|fetched|retrieved))?\.?( +[x×]? *\d+ columns?)?( \(.*\))?( *[)\]|])?$|` +
		`^(Time taken|Time|Elapsed|Completion time): [\d:.]+[^\t]*(seconds|ms|sec|\(s\)|\d\d:\d\d\.\d\d)[^\t]*$|^Elapsed: [\d:.]+$|` +
		`^Fetched \d+ row\(s\).*$|^Empty set.*\)$|^shape: \([\d_]+, \d+\)$|^(OK|EdgeArray|WeightedEdgeArray)$`)
	// truncation matches the signs that a tool printed only some of the rows.
	truncation = regexp.MustCompile(`^only showing top \d+ rows?$|^\|.*\(\d+ shown\)|^(\| *(·|…|\.\.\.) *)+\|$|^\.\.\.?( +\.\.\.){2,}$`)

	errTruncated = errors.New("the tool that printed this table left out rows; have it write the table to a file")
)

// mayBeDecoration judges a line by its start, which is cheap enough for every line.
func mayBeDecoration(text []byte) bool {
	switch text[0] {
	case '+', '|', '(', '[', '=', '.', "│"[0]:
		return true
	case '-':
		return len(text) > 1 && text[1] == '-'
	case 's':
		return bytes.HasPrefix(text, []byte("sep=")) || bytes.HasPrefix(text, []byte("shape: "))
	case 'o':
		return bytes.HasPrefix(text, []byte("only showing"))
	case 'T':
		return bytes.HasPrefix(text, []byte("Time"))
	case 'E', 'F', 'C':
		return bytes.HasPrefix(text, []byte("Elapsed")) || bytes.HasPrefix(text, []byte("Fetched")) || bytes.HasPrefix(text, []byte("Completion"))
	}
	return false
}

// mayBeFooter is as cheap a test, of a row that has been split, for the lines that begin as rows do.
func (r *rowReader) mayBeFooter() bool {
	if len(r.fields) == 1 {
		return r.width != 1
	}
	return r.fields[1][0] == 'r' && r.delimiter == blanks && len(r.fields) > 2 || r.delimiter == ',' && bytes.Contains(r.fields[1], []byte(" row"))
}

var boxBars = strings.NewReplacer("│", "|", "┃", "|", "┆", "|", "║", "|")

// undecorate returns a line with plain bars for those of a drawn frame, or nothing if it is no row.
func (r *rowReader) undecorate(line []byte) ([]byte, error) {
	bare := trim(line)
	if len(bare) == 0 || !mayBeDecoration(bare) && (len(bare) > 100 || r.width == 1 || !bytes.Contains(bare, []byte(" row")) && len(bare) > 2) {
		return line, nil
	}
	if bytes.HasPrefix(bare, []byte("│")) {
		bare = []byte(boxBars.Replace(string(bare)))
		line = bare
	}
	switch {
	case truncation.Match(bare):
		return nil, errTruncated
	case rule.Match(bare), footer.Match(bare):
		return nil, nil
	}
	return line, nil
}

// suggestsDecoration reports whether a row with this id, unquoted, could be taken for a decoration.
func suggestsDecoration(id string) bool {
	return strings.Contains(id, "---") && strings.Trim(id, "-+|:,; ") == "" || strings.HasPrefix(id, "│") || rule.MatchString(id) && id[0] == "│"[0]
}
