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
// The library has checked it, so that walking it need check nothing and allocate nothing.
func eachMember(object []byte, visit func(key, value []byte)) {
	for rest := object[1:]; ; {
		var key, value []byte
		if key, rest = cutJSON(rest); len(key) == 0 {
			return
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

// eachLeaf is eachMember, but goes into objects and joins the keys on the way, as in "start.id".
// It goes only into those for which enter is true.
func eachLeaf(object, path []byte, enter func(path []byte) bool, visit func(path, value []byte)) {
	eachMember(object, func(key, value []byte) {
		if len(path) > 0 {
			key = append(append(path, '.'), key...)
		}
		if value[0] == '{' && enter(key) {
			eachLeaf(value, slices.Clip(key), enter, visit)
		} else {
			visit(key, value)
		}
	})
}

func checkObject(line []byte) error {
	if line[0] != '{' || !json.Valid(line) {
		return fmt.Errorf("%s is not one JSON object on one line", excerpt(line))
	}
	return nil
}

// jsonField returns a value as a field of delimited text would have it.
func jsonField(value []byte) []byte {
	switch {
	case string(value) == "null":
		return nil
	case value[0] == '"':
		return unquoteJSON(value)
	}
	return value
}

// sampleJSON takes the keys of the first objects for a header, since Spark leaves out those that are null.
// An object whose keys are no words is a map from neighbours to weights, and stays one value.
func (f *File) sampleJSON(head sample, opts Options) ([]row, error) {
	const deepest = 8
	layout, columns := Layout{Comments: opts.comments(), Weight: noColumn}, map[string]int{}
	lines := contentLines(head.text, layout.Comments, profileRows)
	maps := mapsAmong(lines)
	enter := func(path []byte) bool { return !maps[string(path)] && bytes.Count(path, []byte(".")) < deepest }
	var rows []row
	for _, line := range lines {
		if checkObject(line.fields[0]) != nil {
			continue // and is reported when it is read
		}
		fields := make([][]byte, len(layout.Header))
		eachLeaf(line.fields[0], nil, enter, func(path, value []byte) {
			column, known := columns[string(path)]
			if !known && len(fields) < maxNamedColumns {
				column, known, columns[string(path)] = len(fields), true, len(fields)
				layout.Header, fields = append(layout.Header, string(path)), append(fields, nil)
			}
			if known {
				fields[column] = jsonField(value)
			}
		})
		rows = append(rows, row{line.line, line.line, fields})
	}
	if layout.Width = len(layout.Header); len(lines) > 0 && layout.Width == 0 {
		return nil, f.at(lines[0].line, errNoObjects)
	}
	f.Layout = layout
	return rows, nil
}

var errNoObjects = errors.New(`expected one JSON object a line, such as {"source": 1, "target": 2}`)

// mapsAmong returns the keys of the objects that hold only numbers, under keys that seldom stay the same.
func mapsAmong(lines []row) map[string]bool {
	objects, keys, others := map[string]int{}, map[string]map[string]int{}, map[string]bool{}
	for _, line := range lines {
		if checkObject(line.fields[0]) != nil {
			continue
		}
		eachMember(line.fields[0], func(name, object []byte) {
			if object[0] != '{' {
				return
			}
			if objects[string(name)]++; keys[string(name)] == nil {
				keys[string(name)] = map[string]int{}
			}
			eachMember(object, func(key, value []byte) {
				keys[string(name)][string(key)]++
				others[string(name)] = others[string(name)] || !isNumber(value) && value[0] != '{'
			})
		})
	}
	maps := map[string]bool{}
	for name, counts := range keys {
		maps[name] = !others[name] && len(counts) > 2
		for _, count := range counts {
			maps[name] = maps[name] && count < objects[name]
		}
	}
	return maps
}

// eachObject visits the values that some columns have in each line. One that is null or missing is nil.
func (p *parser) eachObject(columns []int, visit func(values [][]byte) error) {
	keys, values := make([]string, len(columns)), make([][]byte, len(columns))
	for i, column := range columns {
		keys[i] = p.file.Layout.Header[column]
	}
	enter := func(path []byte) bool {
		return slices.ContainsFunc(keys, func(key string) bool {
			return len(key) > len(path) && key[len(path)] == '.' && key[:len(path)] == string(path)
		})
	}
	take := func(path, value []byte) {
		for i, key := range keys {
			if string(path) == key {
				values[i] = jsonField(value)
			}
		}
	}
	for p.more() {
		line := trim(p.lines.next())
		if len(line) == 0 || isComment(line, p.file.Layout.Comments) {
			continue
		}
		err := checkObject(line)
		if clear(values); err == nil {
			eachLeaf(line, nil, enter, take)
			err = visit(values)
		}
		p.reject(p.lines.number, err)
	}
}

func readJSONEdges(p *parser) error {
	layout := &p.file.Layout
	if layout.Width == 0 {
		return nil
	}
	columns := layout.usedColumns()
	p.eachObject(columns, func(values [][]byte) error {
		for i, value := range values[:2] {
			switch name := layout.Header[columns[i]]; {
			case layout.List.Is && i == layout.List.End:
			case value == nil && !p.isNull(nil):
				return fmt.Errorf("%q is null or missing%s", name, sayNull)
			case layout.OnlyIntegers && isGroup(value):
				return fmt.Errorf("%q is %s, not a number or a string", name, excerpt(value))
			}
		}
		return p.addTexts(values[0], values[1], fieldAt(values, 2))
	})
	return nil
}
