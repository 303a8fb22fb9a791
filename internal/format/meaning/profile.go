package meaning

import (
	"cmp"
	"math"
	"strconv"
	"strings"
)

// A profile sums up a column's sample. A column of lists is summed up by its items.
type profile struct {
	name   name
	kind   kind
	list   bool
	byRow  []string       // with one spelling for each integer; empty where the value is missing
	values int            // that are not missing
	counts map[string]int // of each value
	shapes map[string]int // of the distinct values, in a column of text

	least, most float64
	sorted      bool // no value is below the one before it
	runs        int  // of equal values
}

func newProfile(column *Column) *profile {
	p := &profile{
		name: parseName(column.Name), list: column.Lists != nil, counts: map[string]int{}, shapes: map[string]int{},
		least: math.Inf(1), most: math.Inf(-1), sorted: true,
	}
	values := column.Values
	if p.list {
		values = nil
		for _, items := range column.Lists {
			values = append(values, items...)
		}
	}
	var seen [kinds]int
	var last string
	for _, value := range values {
		is, number := classify(value)
		switch seen[is]++; is {
		case missing:
			p.byRow = append(p.byRow, "")
			continue
		case integer:
			if p.least, p.most = min(p.least, number), max(p.most, number); strings.ContainsAny(value, ".eE") {
				value = strconv.FormatFloat(number, 'f', -1, 64)
			}
		default:
		}
		if p.sorted = p.sorted && (last == "" || compareIDs(last, value) <= 0); value != last {
			p.runs++
		}
		p.counts[value]++
		p.values, p.byRow, last = p.values+1, append(p.byRow, value), value
	}
	if p.kind = commonKind(seen, p.values); p.kind == text {
		for value := range p.counts {
			p.shapes[shapeOf(value)]++
		}
	}
	return p
}

// commonKind allows a few other values, for they may be bad lines.
func commonKind(seen [kinds]int, values int) kind {
	most := func(count int) bool { return 10*count >= 9*values }
	switch {
	case values == 0:
		return missing
	case most(seen[integer]):
		return integer
	case most(seen[integer] + seen[fraction]):
		return fraction
	case most(seen[moment]):
		return moment
	case most(seen[truth]):
		return truth
	}
	return text
}

// compareIDs orders integers by their value, and other ids by their bytes.
func compareIDs(a, b string) int {
	if isDigits(a) && isDigits(b) {
		return cmp.Or(len(a)-len(b), strings.Compare(a, b))
	}
	return strings.Compare(a, b)
}

func isDigits(value string) bool { return value != "" && strings.Trim(value, "0123456789") == "" }

func (p *profile) distinct() int { return len(p.counts) }

// unique says that no value comes twice, which a few rows cannot show.
func (p *profile) unique() bool { return p.values >= 3 && p.distinct() == p.values && !p.list }

func (p *profile) rising() bool { return p.unique() && p.sorted }

// few says that the column has only a handful of values, as a kind or a rating has.
func (p *profile) few() bool {
	return p.distinct() <= 3 && p.values >= 3*p.distinct() || p.distinct() <= 10 && p.values >= 12*p.distinct()
}

func (p *profile) epoch() bool { return p.kind == integer && isEpoch(p.least, p.most) }

// shared counts the values that two columns both have.
func shared(a, b *profile) (count int) {
	for value := range a.counts {
		if b.counts[value] > 0 {
			count++
		}
	}
	return count
}

// jaccard is the share of two columns' values that both have.
func jaccard(a, b *profile) float64 {
	both := shared(a, b)
	return float64(both) / float64(max(1, a.distinct()+b.distinct()-both))
}

// likeness runs from 0 to 1, as two columns' integers span the same range or their texts have the same shapes.
// It can tell what a sample of a large graph is too thin to show by shared ids.
func likeness(a, b *profile) float64 {
	switch {
	case a.kind != b.kind:
		return 0
	case a.kind == text:
		var like float64
		for shape, count := range a.shapes {
			like += min(float64(count)/float64(a.distinct()), float64(b.shapes[shape])/float64(b.distinct()))
		}
		return math.Round(like*1000) / 1000 // whatever the order of the sum
	case a.kind != integer:
		return 1
	}
	like := max(0, min(a.most, b.most)-max(a.least, b.least)+1) / (max(a.most, b.most) - min(a.least, b.least) + 1)
	if a.sorted && !a.unique() && a.least <= b.most && (a.most >= b.least || b.least-a.most < b.most-b.least) {
		return max(like, 0.5) // the top of a sorted table shows only its first sources
	}
	return like
}

// eachRow visits the rows that have a value in both columns.
func eachRow(a, b *profile, visit func(x, y string)) {
	if a.list || b.list {
		return
	}
	for row, x := range a.byRow {
		if y := b.byRow[row]; x != "" && y != "" {
			visit(x, y)
		}
	}
}

// determines reports whether equal values of a always have equal values of b beside them.
func determines(a, b *profile) bool {
	beside, always := map[string]string{}, !a.list && !b.list
	eachRow(a, b, func(x, y string) {
		always = always && (beside[x] == "" || beside[x] == y)
		beside[x] = y
	})
	return always
}

// areTwins knows two columns that say the same, as an id and its name do.
func areTwins(a, b *profile) bool {
	return a.values-a.distinct() >= 5 && a.distinct() > 3 && determines(a, b) && determines(b, a)
}

// pairFacts are what the rows of two columns show together.
type pairFacts struct {
	rows, loops int
	oneWay      bool // in every row the same column has the smaller value
	ordered     bool // the rows are sorted by both columns, and the first one repeats
	repeats     int
}

func factsOf(a, b *profile) pairFacts {
	var facts pairFacts
	var last [2]string
	var below, above, ties int
	seen, sorted := map[[2]string]bool{}, a.sorted
	eachRow(a, b, func(x, y string) {
		switch order := compareIDs(x, y); {
		case order < 0:
			below++
		case order > 0:
			above++
		default:
			facts.loops++
		}
		if x == last[0] {
			ties, sorted = ties+1, sorted && compareIDs(last[1], y) < 0
		}
		if last = [2]string{x, y}; seen[last] {
			facts.repeats++
		}
		seen[last] = true
		facts.rows++
	})
	facts.oneWay, facts.ordered = facts.rows >= 8 && min(below, above) == 0 && facts.loops <= 1, sorted && ties >= 8
	return facts
}
