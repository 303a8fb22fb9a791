package meaning

import (
	"fmt"
	"slices"
)

// A Subject is what the rows of a table are about.
type Subject int

// The subjects. One that is only likely counts beside other files, which are surely edges.
const (
	AboutEdges Subject = iota
	LikelyAboutVertices
	AboutVertices
)

// SubjectOf tells a table of edges from one that gives each vertex a row, given the best ends that it has.
func (t *Table) SubjectOf(source, target int) Subject {
	if source > target {
		source, target = target, source
	}
	key, other := t.profile(source), t.profile(target)
	first := t.profile(t.KeyColumn())
	kin := kinshipOf(key.name, other.name)
	if first.values != first.distinct() || first.list || first.values == 0 || kin >= related && !other.name.isMeasure() && !key.name.isMeasure() &&
		other.kind != fraction || other.list && shared(key, other) > 0 {
		return AboutEdges
	}
	describes := func(p *profile) bool { return p.name.isMeasure() || p.name.has(attributes) && !p.name.isKey() }
	refers := shared(key, other) > 0 && likeness(key, other) > 0 && !describes(other) && !isParts(other)
	sparse := likeness(key, other) >= 0.4 && !describes(other) && !isParts(other) && (!t.Named || !key.name.isBareKey())
	switch {
	case refers || sparse:
		return AboutEdges
	case t.Named && first.name.isBareKey() && (describes(other) || first.values >= 8 && first == key && !other.name.isKey()),
		t.Named && first.name.isKey() && first.values >= 8 && (other.name.isMeasure() || other.name.last() == "name" && first == key):
		return AboutVertices
	case first.unique():
		return LikelyAboutVertices
	}
	return AboutEdges
}

// isParts knows a few small numbers, with few left out, that are used again and again.
func isParts(p *profile) bool {
	return p.kind == integer && p.least >= 0 && p.least <= 1 && p.most <= float64(p.distinct()) &&
		(p.distinct()*p.distinct() <= p.values || !p.sorted && 3*p.distinct() <= p.values)
}

// KeyColumn returns where a table about vertices has their ids: under a usual name, or else in the
// first column that is no data frame's index. Some columns may be taken already.
func (t *Table) KeyColumn(taken ...int) int {
	names := t.names()
	if column := slices.IndexFunc(names, declaration.MatchString); column != None {
		return column
	}
	if column := usualColumn(names, "vertex", "node", "id"); column != None {
		return column
	}
	first := 0
	for first < len(names)-1 && (slices.Contains(taken, first) || t.Named && (names[first] == "" || names[first] == "Unnamed: 0")) {
		first++
	}
	if column := usualColumn(names, vertexNames...); column != None && !t.profile(first).name.isKey() {
		return column
	}
	if p := t.profile(first); 2*p.distinct() <= p.values || p.kind == moment || p.kind == fraction || p.name.isMeasure() || UsualPart(names) == first {
		for column := first + 1; column < len(t.Columns) && t.Named; column++ {
			if p := t.profile(column); p.distinct() == p.values && (p.kind == integer || p.kind == text) && !p.name.isMeasure() && !slices.Contains(taken, column) {
				return column
			}
		}
	}
	return first
}

// A Value is what a table gives each vertex or edge.
type Value string

// The values.
const (
	Part   Value = "part"
	Weight Value = "weight"
)

// Flag returns the flag that names the value's column.
func (v Value) Flag() string {
	if v == Part {
		return "--label-column"
	}
	return "--vertex-weight-column"
}

// ChooseValue finds the column of a table's values, beside those that hold its ids.
func (t *Table) ChooseValue(value Value, ids ...int) (column int, guess string, err error) {
	usual := weightNames
	if value == Part {
		usual = partNames
	}
	if column = usualColumn(t.names(), usual...); column != None && !slices.Contains(ids, column) {
		return column, "", nil
	}
	var free, fit []int
	for i, c := range t.Columns {
		if slices.Contains(ids, i) || t.Named && (c.Name == "" || c.Name == "Unnamed: 0") {
			continue
		}
		p := t.profile(i)
		number, label := p.kind == integer || p.kind == fraction, p.kind == integer || p.kind == text
		if free = append(free, i); !c.Opaque && !p.list && (value == Weight && number && !p.name.isKey() && !p.epoch() || value == Part && label && !p.unique()) {
			fit = append(fit, i)
		}
	}
	switch {
	case len(free) == 1:
		return free[0], "", nil
	case len(fit) == 1 && t.Named:
		return fit[0], fmt.Sprintf("took %s for the %s; %s %s settles it", t.describe(fit[0]), value, value.Flag(), t.argument(fit[0])), nil
	}
	return None, "", fmt.Errorf("expected the columns %s and %s, but found %d columns; name the %[2]s's with %[4]s",
		[]string{"vertex", "source, target"}[len(ids)-1], value, len(t.Columns), value.Flag())
}

// HasPartFirst knows rows of "part vertex": the first column repeats, and the second does not.
func (t *Table) HasPartFirst() bool {
	return len(t.Columns) == 2 && t.rows() >= 8 && t.profile(1).unique() && 2*t.profile(0).distinct() <= t.profile(0).values
}

// NamesIDs reports whether a column's name says that it holds ids, and no value.
func NamesIDs(column string) bool {
	header := []string{column}
	n := parseName(column)
	return usualColumn(header, vertexNames...) != None || n.isKey() && (n.isBareKey() || people.has(n.noun()))
}

// AreEdgeParts tells rows of "source target part" from rows about vertices that have further columns.
func (t *Table) AreEdgeParts() bool {
	names := t.names()
	if source, target := UsualEnds(names); source != None && target != None {
		return true
	}
	columns := len(slices.DeleteFunc(slices.Clone(names), func(name string) bool { return t.Named && name == "" }))
	if columns < 3 || usualColumn(names, vertexNames...) != None && kinshipOf(t.profile(0).name, t.profile(1).name) < related {
		return false
	}
	key := t.KeyColumn()
	return !t.Named || !t.profile(key).unique() || shared(t.profile(key), t.profile(key+1)) > 0 && !isParts(t.profile(key+1)) && key+2 < len(names)
}
