package format

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

// decoration matches what a tool prints around a table: a rule, a count of rows, or Excel's "sep=;".
var decoration = regexp.MustCompile(`^([-+|:,; \t]*---[-+|:,; \t]*|\(\d+ rows?( affected)?\)|sep=[,;|\t])\s*$`)

// mayBeDecoration judges a line by its start, which is cheap enough for every line.
func mayBeDecoration(text []byte) bool {
	switch text[0] {
	case '+', '|', '(':
		return true
	case '-':
		return len(text) > 1 && text[1] == '-'
	}
	return text[0] == 's' && bytes.HasPrefix(text, []byte("sep="))
}

func isDecoration(line []byte) bool {
	return len(line) > 0 && mayBeDecoration(line) && decoration.Match(line)
}

// suggestsDecoration reports whether a row with this id, unquoted, could be taken for a decoration.
func suggestsDecoration(id string) bool {
	return strings.Contains(id, "---") && strings.Trim(id, "-+|:,; ") == ""
}

// areTuples reports whether the lines are "(1,2)", as Spark saves pairs and Python prints them.
func areTuples(text []byte, comments string) bool {
	lines := contentLines(text, comments, sampleRows)
	return len(lines) > 0 && !slices.ContainsFunc(lines, func(r row) bool { return !isTuple(r.fields[0]) })
}

func isTuple(line []byte) bool {
	depth := 0
	for i, c := range line {
		switch c {
		case '(':
			depth++
		case ')':
			depth--
		case '\t':
			return false
		}
		if depth <= 0 {
			return i == len(line)-1 && bytes.IndexByte(line, ',') > 0
		}
	}
	return false
}

// bareMember takes from a tuple's member the brackets of the tuples around it, and Python's quotes.
func bareMember(field []byte) []byte {
	open := bytes.Count(field, []byte("(")) - bytes.Count(field, []byte(")"))
	for ; open > 0 && field[0] == '('; open-- {
		field = field[1:]
	}
	for ; open < 0 && field[len(field)-1] == ')'; open++ {
		field = field[:len(field)-1]
	}
	if last := len(field) - 1; last > 0 && field[0] == '\'' && field[last] == '\'' {
		return field[1:last]
	}
	return field
}
