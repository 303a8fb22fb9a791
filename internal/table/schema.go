// Package table carries whole rows of any type through a shuffle, and writes them as Parquet.
//
// A [Schema] is the union of the columns of a table's files. Under it a row is a run of bytes, which
// the Append functions and an [Encoder] make, and a [Writer] takes.
package table

import (
	"fmt"
	"slices"
	"strings"

	"kerf/internal/columnar"
)

// A Schema lists a table's columns. Any value may be null.
type Schema []columnar.Field

// Index returns the place of the column of this name, or -1.
func (s Schema) Index(name string) int {
	return slices.IndexFunc(s, func(field columnar.Field) bool { return field.Name == name })
}

// A Resolver settles two types that one column has in different places.
type Resolver func(a, b columnar.Field) (columnar.Field, error)

// Refuse is the [Resolver] for files that declare their types.
func Refuse(a, b columnar.Field) (columnar.Field, error) {
	return a, fmt.Errorf("the column %q holds %s, but in an earlier file %s", a.Name, b.Type, a.Type)
}

// Union matches columns, and the fields of structs, by name. A narrow number yields to a wider one.
func (s Schema) Union(other Schema, resolve Resolver) (Schema, error) {
	s = slices.Clone(s)
	for i, field := range other {
		at := i
		if i >= len(s) || s[i].Name != field.Name {
			at = s.Index(field.Name)
		}
		if at < 0 {
			s = append(s, field)
			continue
		}
		var err error
		if s[at], err = Unify(s[at], field, resolve); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// Unify returns the type that holds the values of two.
func Unify(a, b columnar.Field, resolve Resolver) (_ columnar.Field, err error) {
	switch {
	case b.Kind == columnar.Null:
	case a.Kind == columnar.Null:
		b.Name = a.Name
		return b, nil
	case a.Kind != b.Kind || a.Unsigned != b.Unsigned || a.Scale != b.Scale || a.Unit != b.Unit || a.UTC != b.UTC || a.Annotation != b.Annotation:
		return resolve(a, b)
	case a.Kind == columnar.Struct:
		a.Children, err = Schema(a.Children).Union(b.Children, resolve)
	case a.Kind == columnar.List:
		item, err := Unify(a.Children[0], b.Children[0], resolve)
		a.Children = []columnar.Field{item}
		return a, err
	case a.Kind == columnar.Map:
		entry := a.Children[0]
		entry.Children = slices.Clone(entry.Children)
		for i := 0; i < len(entry.Children) && err == nil; i++ { // writers name the key and the value as they like
			entry.Children[i], err = Unify(entry.Children[i], b.Children[0].Children[i], resolve)
		}
		a.Children = []columnar.Field{entry}
	case a.Kind == columnar.Binary && a.Bits != b.Bits:
		a.Bits = 0
	default:
		a.Bits, a.Precision = max(a.Bits, b.Bits), max(a.Precision, b.Precision)
	}
	return a, err
}

// Name gives each column a name of its own, as Parquet needs. One without is called after its place,
// as in column3, and a repeated name gets a number, as in note_1.
func Name(names []string) []string {
	named, taken := make([]string, len(names)), map[string]bool{}
	for _, name := range names {
		taken[strings.ToLower(name)] = true
	}
	seen := map[string]bool{"": true}
	for i, name := range names {
		if named[i] = name; seen[name] {
			if name == "" {
				name = fmt.Sprint("column", i+1)
			}
			named[i] = name
			for n := 1; taken[strings.ToLower(named[i])]; n++ {
				named[i] = fmt.Sprint(name, "_", n)
			}
			taken[strings.ToLower(named[i])] = true
		}
		seen[named[i]] = true
	}
	return named
}
