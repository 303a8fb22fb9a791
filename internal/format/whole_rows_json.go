package format

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"kerf/internal/columnar"
	"kerf/internal/fault"
	"kerf/internal/table"
)

// A value of JSON whose types disagree, or that is too deep or has too many keys, is kept as text.
const (
	mostJSONKeys  = 2000
	mostJSONDepth = 32
	// inexactDigits is the precision of a column with an integer that a float64 would round.
	inexactDigits = 19
)

// inferredField returns a field whose type no file declares.
func inferredField(name string, kind columnar.Kind) columnar.Field {
	return columnar.Field{Name: name, Kind: kind, Type: "values written as text", Bits: 64}
}

func textField(name string) columnar.Field { return inferredField(name, columnar.Text) }

// settleInferred makes text of the fields that held only nulls or empty objects.
func settleInferred(fields []columnar.Field) {
	for i, field := range fields {
		if field.Kind == columnar.Null && field.Type == "" || field.Kind == columnar.Struct && len(field.Children) == 0 {
			fields[i] = textField(field.Name)
		}
		settleInferred(field.Children)
	}
}

// resolveInferred is the [table.Resolver] of types that were inferred.
func resolveInferred(a, b columnar.Field) (columnar.Field, error) {
	if min(a.Kind, b.Kind) == columnar.Int && max(a.Kind, b.Kind) == columnar.Float && max(a.Precision, b.Precision) == 0 {
		return inferredField(a.Name, columnar.Float), nil
	}
	return textField(a.Name), nil
}

// widenJSON changes a field so that it holds one more valid value.
func widenJSON(field *columnar.Field, value []byte, depth int) {
	kind, precision := kindOfJSON(value)
	switch {
	case kind == columnar.Null || field.Kind == columnar.Text:
		return
	case depth > mostJSONDepth || kind == columnar.Text:
		*field = textField(field.Name)
	case field.Kind == columnar.Null:
		*field = inferredField(field.Name, kind)
	case field.Kind != kind:
		*field, _ = resolveInferred(*field, columnar.Field{Kind: kind, Precision: precision})
	}
	switch field.Kind {
	case columnar.Int:
		field.Precision = max(field.Precision, precision)
	case columnar.List:
		if field.Children == nil {
			field.Children = []columnar.Field{{Kind: columnar.Null}}
		}
		eachItem(value, func(item []byte) { widenJSON(&field.Children[0], item, depth+1) })
	case columnar.Struct:
		if !widenMembers((*table.Schema)(&field.Children), value, depth) {
			*field = textField(field.Name)
		}
	default:
	}
}

// widenMembers reports whether the object's keys are still few enough to be columns.
func widenMembers(fields *table.Schema, object []byte, depth int) bool {
	at := -1
	eachMember(object, func(key, value []byte) {
		if at = findKey(*fields, key, at+1); at < 0 && len(*fields) <= mostJSONKeys {
			at, *fields = len(*fields), append(*fields, columnar.Field{Name: string(key), Kind: columnar.Null})
		}
		if at >= 0 {
			widenJSON(&(*fields)[at], value, depth+1)
		}
	})
	return len(*fields) <= mostJSONKeys
}

// findKey tries first the place where the key most likely is.
func findKey(fields table.Schema, key []byte, likely int) int {
	if likely < len(fields) && fields[likely].Name == string(key) {
		return likely
	}
	return fields.Index(string(key))
}

func kindOfJSON(value []byte) (kind columnar.Kind, precision int) {
	switch value[0] {
	case 'n':
		return columnar.Null, 0
	case 't', 'f':
		return columnar.Bool, 0
	case '"':
		return columnar.Text, 0
	case '[':
		return columnar.List, 0
	case '{':
		return columnar.Struct, 0
	}
	if bytes.ContainsAny(value, ".eE") {
		if _, err := strconv.ParseFloat(string(value), 64); err == nil {
			return columnar.Float, 0
		}
	} else if integer, err := strconv.ParseInt(string(value), 10, 64); err == nil {
		if integer > 1<<53 || integer < -1<<53 {
			precision = inexactDigits
		}
		return columnar.Int, precision
	}
	return columnar.Text, 0 // too large a number
}

// eachItem visits the items of a valid array.
func eachItem(array []byte, visit func(item []byte)) {
	closed := append(slices.Clip(array[1:len(array)-1]), ',')
	for item, rest := cutJSON(closed); len(item) > 0; item, rest = cutJSON(rest) {
		visit(item)
	}
}

// appendObject appends an object's values in the order of the fields.
func appendObject(row []byte, fields table.Schema, object []byte) (_ []byte, err error) {
	values, at := make([][]byte, len(fields)), -1
	eachMember(object, func(key, value []byte) {
		if at = findKey(fields, key, at+1); at >= 0 {
			values[at] = value
		}
	})
	for i := 0; i < len(fields) && err == nil; i++ {
		row, err = appendJSON(row, &fields[i], values[i])
	}
	return row, err
}

func appendJSON(row []byte, field *columnar.Field, value []byte) (_ []byte, err error) {
	if len(value) == 0 || value[0] == 'n' {
		return table.AppendNull(row), nil
	}
	switch kind := field.Kind; {
	case kind == columnar.Text && value[0] == '"':
		return appendText(row, field, unquoteJSON(value))
	case kind == columnar.Text:
		return appendText(row, field, value)
	case kind == columnar.Bool && value[0] == 't':
		return table.AppendInt(row, 1), nil
	case kind == columnar.Bool && value[0] == 'f':
		return table.AppendInt(row, 0), nil
	case kind == columnar.Int:
		integer, err := strconv.ParseInt(string(value), 10, 64)
		return table.AppendInt(row, integer), err
	case kind == columnar.Float:
		number, err := strconv.ParseFloat(string(value), 64)
		return table.AppendFloat(row, number), err
	case kind == columnar.Struct && value[0] == '{':
		return appendObject(table.AppendStruct(row), field.Children, value)
	case kind == columnar.List && value[0] == '[':
		var items [][]byte
		eachItem(value, func(item []byte) { items = append(items, item) })
		row = table.AppendList(row, len(items))
		for i := 0; i < len(items) && err == nil; i++ {
			row, err = appendJSON(row, &field.Children[0], items[i])
		}
		return row, err
	}
	return nil, fmt.Errorf("%s does not fit the type of the column %q", excerpt(value), field.Name)
}

func (r *rowScan) eachWholeObject(visit func(object []byte) error) error {
	return r.eachLine(func() error {
		if line := trim(r.lines.next()); len(line) > 0 && line[0] == '{' {
			return visit(line)
		}
		return nil
	})
}

func describeObjects(r *rowScan) (columns table.Schema, err error) {
	err = r.eachWholeObject(func(object []byte) error {
		if json.Valid(object) && !widenMembers(&columns, object, 0) {
			return fault.BadInput("%s: the objects have more than %d different keys, which is too many columns", r.file.Name, mostJSONKeys)
		}
		return nil
	})
	return columns, err
}

func readObjects(r *rowScan) error {
	return r.eachWholeObject(func(object []byte) error {
		return r.offer(r.lines.number, func(row []byte) ([]byte, error) { return appendObject(row, r.columns, object) })
	})
}
