package meaning

import (
	"regexp"
	"slices"
	"strconv"
	"unicode/utf8"
)

// A Verdict says whether a row is a header.
type Verdict int

// The verdicts, from no to yes.
const (
	IsRow Verdict = iota
	MaybeRow
	MaybeHeader
	IsHeader
)

var wordsOnly = regexp.MustCompile(`^[\pL_:~#@][\pL\pN_ .:()%/#?-]*$`)

// isWords counts the letters itself: a bound in the pattern would take megabytes to compile, in every process.
func isWords(field string) bool {
	const mostLetters = 61
	return utf8.RuneCountInString(field) <= mostLetters && wordsOnly.MatchString(field)
}

// JudgeHeader judges the row above a table that has no header yet, by how it differs from the rows below.
func (t *Table) JudgeHeader(top []string) Verdict {
	if t.rows() == 0 || len(top) != len(t.Columns) {
		return IsRow
	}
	if t.hasNumbersAboveNames(top) {
		return IsHeader
	}
	const mostColumns = 32
	top = top[:min(len(top), mostColumns)]
	if slices.ContainsFunc(top, func(field string) bool {
		return field != "" && (!isWords(field) || IsNullMarker(field) || t.holds(field, len(top)))
	}) ||
		top[0] == "" && len(top) < 3 {
		return IsRow
	}
	unlike, lone := 0, false
	for i, field := range top {
		p := t.profile(i)
		if field != "" && (p.list || p.kind != text && p.kind != missing) {
			return IsHeader
		}
		if t.isUnlike(field, i) {
			unlike++
		}
		lone = lone || p.values >= 8 && 4*p.distinct() <= p.values && !hasSingles(p) && (!p.sorted || i > 0)
	}
	named := t.namesEnds(top)
	switch {
	case named == opposed, named >= bothKeys && unlike > 0 && t.rows() >= 4:
		return IsHeader
	case t.leadsSortedRows(top) && unlike == 0:
		return IsRow
	case unlike >= min(2, len(top)) && t.rows() >= 4, lone && (len(top) > 2 || t.profile(0).unique()), t.hasNoLoneEdge():
		if named >= bothKeys || unlike >= 2 && t.profile(0).shapes["a"]+t.profile(0).shapes["Aa"] == 0 {
			return IsHeader
		}
		return MaybeHeader
	case slices.ContainsFunc(top, func(field string) bool { return isDigits(parseName(field).last()) }) && unlike == 0:
		return IsRow // numbered as the ids below are
	case named >= related && len(top[0]) > 2 && t.rows() >= 8:
		return MaybeHeader
	case named >= bothKeys, unlike > 0 && t.rows() >= 4, t.rows() >= 20:
		return MaybeRow
	}
	return IsRow
}

// hasNumbersAboveNames knows the header 0,1 of a data frame whose columns had no names.
func (t *Table) hasNumbersAboveNames(top []string) bool {
	for i, field := range top {
		if field != strconv.Itoa(i) {
			return false
		}
	}
	isNames := func(p *profile) bool { return p.kind == text && p.shapes["9"] == 0 }
	return len(top) >= 2 && t.rows() >= 2 && (isNames(t.profile(0)) || isNames(t.profile(1)) && t.profile(0).counts["0"] == 0)
}

// holds reports whether one of the first columns has a value.
func (t *Table) holds(value string, columns int) bool {
	for i := range columns {
		if t.profile(i).counts[value] > 0 {
			return true
		}
	}
	return false
}

// isUnlike reports whether a field has another shape or length than all of a column, whose values agree in theirs.
func (t *Table) isUnlike(field string, column int) bool {
	p := t.profile(column)
	if p.kind != text || field == "" {
		return false
	}
	singles, lengths := 0, map[int]bool{}
	for _, count := range p.shapes {
		if count == 1 {
			singles++
		}
	}
	for value := range p.counts {
		lengths[len(value)] = true
	}
	return p.shapes[shapeOf(field)] == 0 && (10*singles <= p.distinct() || len(p.shapes) == 1) ||
		len(lengths) == 1 && !lengths[len(field)] && p.distinct() >= 8
}

func hasSingles(p *profile) bool {
	for _, count := range p.counts {
		if count == 1 {
			return true
		}
	}
	return false
}

// namesEnds returns the closest kinship among a row's fields, if they were names.
func (t *Table) namesEnds(top []string) (closest kinship) {
	names := make([]name, len(top))
	for i, field := range top {
		names[i] = parseName(field)
		for _, other := range names[:i] {
			kin := kinshipOf(other, names[i])
			if kin == opposed && len(other.words) == 1 && t.profile(0).shapes[shapeOf(field)] > 0 {
				kin = paired // start and end are words, and so may be vertices
			}
			closest = max(closest, kin)
		}
	}
	return closest
}

// leadsSortedRows reports whether a row stands where it would if it were sorted with the others.
func (t *Table) leadsSortedRows(top []string) bool {
	first := t.profile(0)
	return first.sorted && first.distinct() >= 5 && compareIDs(top[0], first.byRow[0]) < 0
}

// hasNoLoneEdge reports whether ids recur so often that a row of two new ones, as the top row is, would be the only one.
func (t *Table) hasNoLoneEdge() bool {
	if len(t.Columns) < 2 || t.rows() < 12 {
		return false
	}
	a, b := t.profile(0), t.profile(1)
	single := func(id string) bool { return a.counts[id]+b.counts[id] == 1 }
	var singles [2]int
	lone := false
	eachRow(a, b, func(x, y string) {
		lone = lone || single(x) && single(y)
		for end, id := range [2]string{x, y} {
			if single(id) {
				singles[end]++
			}
		}
	})
	// The chance that an edge is lone, had its ends been drawn apart, is under 1 in 50.
	return !lone && 50*(singles[0]+1)*(singles[1]+1) < t.rows()*t.rows()
}

// MayBeRow reports whether a row's first two fields are shaped as the ids below them are.
func (t *Table) MayBeRow(fields []string) bool {
	fits := func(i int) bool { return t.profile(i).kind == text && t.profile(i).shapes[shapeOf(fields[i])] > 0 }
	return len(fields) == len(t.Columns) && len(fields) >= 2 && fits(0) && fits(1)
}
