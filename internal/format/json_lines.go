package format

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"
)

// eachMember visits the keys and raw values at the top of a JSON object.
// The library checks the line, so that walking it need check nothing and allocate nothing.
func eachMember(line []byte, visit func(key, value []byte)) error {
	if line[0] != '{' || !json.Valid(line) {
		return fmt.Errorf("%s is not one JSON object on one line", excerpt(line))
	}
	for rest := line[1:]; ; {
		var key, value []byte
		if key, rest = cutJSON(rest); len(key) == 0 {
			return nil
		}
		value, rest = cutJSON(rest)
		visit(unquoteJSON(key), value)
	}
}

// cutJSON returns the key or value that valid JSON begins with, and what follows the mark after it.
func cutJSON(text []byte) (token, rest []byte) {
	depth, quoted := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '{' || c == '[':
			depth++
		case depth > 0 && (c == '}' || c == ']'):
			depth--
		case depth == 0 && (c == ',' || c == ':' || c == '}'):
			return trim(text[:i]), text[i+1:]
		}
	}
	return nil, nil
}

// unquoteJSON leaves bytes that are not UTF-8 as they are, so that they can be refused.
func unquoteJSON(quoted []byte) []byte {
	var text string
	if bytes.IndexByte(quoted, '\\') < 0 || !utf8.Valid(quoted) || json.Unmarshal(quoted, &text) != nil {
		return quoted[1 : len(quoted)-1]
	}
	return []byte(text)
}

// inspectJSONLines takes the keys of the first objects for a header, since Spark leaves out those that are null.
func inspectJSONLines(file *File, head sample, opts Options) error {
	layout := Layout{Comments: opts.comments()}
	lines := contentLines(head.text, layout.Comments, sampleRows)
	for _, line := range lines {
		_ = eachMember(line.fields[0], func(key, _ []byte) { // a bad line is reported when it is read
			if len(layout.Header) < maxNamedColumns && !slices.Contains(layout.Header, string(key)) {
				layout.Header = append(layout.Header, string(key))
			}
		})
	}
	layout.Width = len(layout.Header)
	file.Layout = layout
	if len(lines) == 0 {
		return nil
	}
	if layout.Width < 2 {
		return file.at(lines[0].line, errors.New(`expected one JSON object a line, such as {"source": 1, "target": 2}`))
	}
	if err := file.Layout.fitEdges(nil, opts); err != nil {
		return err
	}
	if max(file.Layout.Source, file.Layout.Target) >= layout.Width {
		return fmt.Errorf("an edge needs two keys beside its weight, but there are only %s", layout.listColumns())
	}
	return nil
}

func readJSONLines(p *parser) error {
	var keys []string
	for _, column := range p.file.Layout.usedColumns() {
		if column < len(p.file.Layout.Header) {
			keys = append(keys, p.file.Layout.Header[column])
		}
	}
	for p.more() {
		if line := trim(p.lines.next()); len(line) > 0 && !isComment(line, p.file.Layout.Comments) {
			p.reject(p.lines.number, p.addObject(line, keys))
		}
	}
	return nil
}

func (p *parser) addObject(line []byte, keys []string) error {
	var values [3][]byte
	err := eachMember(line, func(key, value []byte) {
		for i := range keys {
			if string(key) == keys[i] {
				values[i] = value
			}
		}
	})
	if err != nil {
		return err
	}
	for i, key := range keys {
		switch value := values[i]; {
		case len(value) == 0 || string(value) == "null":
			return fmt.Errorf("%q is null or missing", key)
		case value[0] == '"':
			values[i] = unquoteJSON(value)
		case value[0] != '-' && (value[0] < '0' || value[0] > '9'):
			return fmt.Errorf("%q is %s, not a number or a string; kerf reads one edge a line", key, excerpt(value))
		}
	}
	return p.addTexts(values[0], values[1], values[2])
}
