// Package meaning decides what a table means, whatever its format: which columns are an edge's ends,
// whether their ids are of one space, whether the first row is a header, and where a table about
// vertices has its ids and values. It goes by the columns' names and a sample of their values.
//
// A decision is known, guessed or ambiguous. A guess comes with a sentence that names the flag that
// settles it, and what is ambiguous is an error.
package meaning

import (
	"fmt"
	"strconv"
	"strings"
)

// None stands for a column that a table lacks.
const None = -1

// A Column is a name and the first values, spelt as text. A null is empty.
type Column struct {
	Name   string
	Values []string
	// Lists has the items of each value, in a column of lists.
	Lists [][]string
	// Opaque says that the column's type can hold no id, as a timestamp or a boolean cannot.
	Opaque bool
}

// A Table is the top of a table. All its columns have as many values.
type Table struct {
	Columns []Column
	Named   bool // it has a header
	Whole   bool // the sample is all of it

	profiles map[int]*profile
}

func (t *Table) rows() int {
	if len(t.Columns) == 0 {
		return 0
	}
	return len(t.Columns[0].Values)
}

func (t *Table) names() []string {
	names := make([]string, len(t.Columns))
	for i := range names {
		names[i] = t.Columns[i].Name
	}
	return names
}

// profile sums a column up when it is first needed, since most of a wide table never is.
func (t *Table) profile(column int) *profile {
	if t.profiles == nil {
		t.profiles = map[int]*profile{}
	}
	if t.profiles[column] == nil {
		if column < len(t.Columns) {
			t.profiles[column] = newProfile(&t.Columns[column])
		} else {
			t.profiles[column] = newProfile(&Column{Values: make([]string, t.rows())})
		}
	}
	return t.profiles[column]
}

// describe names a column in a message.
func (t *Table) describe(column int) string {
	if column < len(t.Columns) && t.Columns[column].Name != "" {
		return fmt.Sprintf("%.60q", t.Columns[column].Name)
	}
	return fmt.Sprintf("column %d", column+1)
}

// argument names a column as a flag's value, by its number unless a shell would take its name as it is.
func (t *Table) argument(column int) string {
	if column < len(t.Columns) {
		name := t.Columns[column].Name
		if name != "" && len(name) < 40 && !isDigit(name[0]) && strings.Trim(strings.ToLower(name), "abcdefghijklmnopqrstuvwxyz0123456789_.") == "" &&
			Named(t.names(), name) == column {
			return name
		}
	}
	return strconv.Itoa(column + 1)
}

func (t *Table) endFlags(p pair) string {
	return fmt.Sprintf("--source-column %s --target-column %s", t.argument(p.source), t.argument(p.target))
}
