package format

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"kerf/internal/fault"
	"kerf/internal/format/meaning"
)

// MaxPart is the highest number that a part may have.
const MaxPart = math.MaxInt32 - 1

// maxLabels bounds the labels that are told apart. A table with more must number its parts from 0.
const maxLabels = 1 << 20

// A label is one way in which a table names a part.
type label struct {
	text    string
	number  int64
	integer bool
	rows    int64
	first   BadLine // where it first stands
}

// labelCounts say what a whole column of values holds.
type labelCounts struct {
	labels map[string]*label
	rows   int64
	top    *label // of the first row
	rising bool
	last   int64
}

// countLabels reads the whole of a table of parts, or of weights without ids.
func (t *OpenedTable) countLabels(ctx context.Context) error {
	unkeyed := slices.ContainsFunc(t.Files, func(f TableFile) bool { return f.Layout.Width == 1 })
	counted := slices.ContainsFunc(t.Files, func(f TableFile) bool { return f.Counted > 0 })
	if t.Value != meaning.Part && !unkeyed && !counted {
		return nil
	}
	c := labelCounts{labels: map[string]*label{}, rising: true}
	skipped, err := t.scan(ctx, func(p *parser, line int64, _, values [][]byte) error {
		if err := c.add(p.file.Name, line, values[0]); t.Value == meaning.Part {
			return err
		}
		return nil
	})
	if err != nil || len(t.Files) == 0 {
		return err
	}
	if f := &t.Files[0]; counted && len(t.Files) == 1 && f.Declared.Entries != c.rows+int64(len(skipped)) && f.Declared.Entries != int64(len(c.labels)) {
		return f.at(f.Counted, fmt.Errorf("this line counts %d rows, but %d follow", f.Declared.Entries, c.rows))
	}
	if unkeyed && c.top != nil {
		t.passOverCount(&c)
		if err := t.checkNotIDs(&c); err != nil {
			return err
		}
	}
	if t.Value != meaning.Part || t.Labels != nil || len(c.labels) == 0 || len(c.labels) == maxLabels {
		return nil
	}
	return t.numberParts(slices.SortedFunc(maps.Values(c.labels), compareLabels))
}

func (c *labelCounts) add(file string, line int64, field []byte) error {
	c.rows++
	found := c.labels[string(field)]
	if found == nil {
		text, number, integer, err := readLabel(field)
		if err != nil {
			c.rising = false
			return err
		}
		if found = c.labels[text]; found == nil {
			found = &label{text: text, number: number, integer: integer, first: BadLine{File: file, Line: line}}
			if len(c.labels) < maxLabels {
				c.labels[text] = found
			}
		}
	}
	if found.rows++; c.rows == 1 {
		c.top = found
	}
	c.rising, c.last = c.rising && found.integer && (c.rows == 1 || found.number > c.last), found.number
	return nil
}

// passOverCount knows the number of vertices above a value for each.
func (t *OpenedTable) passOverCount(c *labelCounts) {
	if c.top.number != c.rows-1 || t.Vertices != c.rows-1 && (t.Vertices > 0 || t.Value != meaning.Part || c.top.rows > 1 || c.rows < 4) {
		return
	}
	for i := range t.Files {
		if t.Files[i].Name == c.top.first.File {
			t.Files[i].Counted = c.top.first.Line
		}
	}
	if c.rows, c.top.rows = c.rows-1, c.top.rows-1; c.top.rows == 0 {
		delete(c.labels, c.top.text)
	}
}

// checkNotIDs refuses one column that lists vertices. No parts are all different, and weights that are all different
// do not rise from line to line or fill a range.
func (t *OpenedTable) checkNotIDs(c *labelCounts) error {
	const fewest = 10
	if c.rows < fewest || int64(len(c.labels)) < min(c.rows, maxLabels) || t.Value == meaning.Weight && (t.Options.VertexWeightColumn != "" || t.Columns != nil) ||
		t.Value == meaning.Part && (t.Options.LabelColumn != "" || int64(t.Parts) == c.rows) {
		return nil
	}
	least, most, integers := int64(math.MaxInt64), int64(math.MinInt64), true
	for _, l := range c.labels {
		least, most, integers = min(least, l.number), max(most, l.number), integers && l.integer
	}
	name, flag := t.Files[0].Name, t.Value.Flag()
	switch {
	case t.Value == meaning.Weight && t.Files[0].Layout.Header != nil && meaning.UsualWeight(t.Files[0].Layout.Header) == 0:
	case t.Value == meaning.Part || c.rising || !integers || most-least < 2*c.rows:
		return fault.BadInput("%s has another value on every line, so it seems to list vertices, and not a %s for each; "+
			"give rows of \"vertex %[2]s\", or say %s 1", name, t.Value, flag)
	default:
		t.Warnings = append(t.Warnings, fmt.Sprintf("%s: took its integers, which all differ as ids do, for a weight of each vertex in order; %s 1 settles it", name, flag))
	}
	return nil
}

var digitRuns = regexp.MustCompile(`\d+`)

// compareLabels puts rack-9 before rack-10.
func compareLabels(a, b *label) int {
	if a.integer && b.integer {
		return cmp.Compare(a.number, b.number)
	}
	padded := func(l *label) string {
		if l.integer && l.number < 0 {
			return fmt.Sprintf("\x00%020d", uint64(l.number))
		}
		return digitRuns.ReplaceAllStringFunc(l.text, func(digits string) string { return strings.Repeat("0", max(0, 20-len(digits))) + digits })
	}
	return cmp.Or(strings.Compare(padded(a), padded(b)), strings.Compare(a.text, b.text))
}

// numberParts leaves small numbers from 0 as they are, and gives any other labels their ranks.
func (t *OpenedTable) numberParts(labels []*label) error {
	first, last, k := labels[0], labels[len(labels)-1], int64(len(labels))
	var names []*label
	var named, numbered int64
	for _, l := range labels {
		if l.integer || isNumber([]byte(l.text)) {
			numbered += l.rows
		} else {
			names, named = append(names, l), named+l.rows
		}
	}
	integers := !slices.ContainsFunc(labels, func(l *label) bool { return !l.integer })
	switch {
	case len(names) > 0 && numbered > named: // stray words, which reading reports
		return nil
	case integers && first.number == -1 && last.number < 2*k: // often the mark of no part, which reading reports
		return nil
	case integers && t.Pins:
		return nil
	case integers && first.number == 1 && last.number == k && k > 1:
		t.Notes = append(t.Notes, fmt.Sprintf("%s numbers its parts from 1 to %d; here they are 0 to %d", t.Files[0].Name, k, k-1))
	case integers && first.number >= 0 && (last.number < 2*k || last.number < int64(t.Parts)):
		return nil
	default:
		t.Notes = append(t.Notes, fmt.Sprintf("the %d parts of %s are numbered in the order of their labels, from 0 for %.40q to %d for %.40q",
			k, t.Files[0].Name, first.text, k-1, last.text))
	}
	for _, l := range labels {
		t.Labels = append(t.Labels, l.text)
	}
	return nil
}
