package meaning

import (
	"fmt"
	"slices"
)

const saySpaces = "say --id-spaces two if equal ids are different vertices, or --id-spaces one"

// DeclaredSpace returns the space of ids that a column's name declares, as :START_ID(Actor) does.
func DeclaredSpace(column string) string { return parseName(column).space }

// CheckOneSpace is for ends whose names declare no spaces. Where the names suggest two, and an id
// stands at both ends, that id may be one vertex or two. That is an error, or a guess if the suggestion is weak.
func (t *Table) CheckOneSpace(source, target int) (guess string, err error) {
	a, b := t.profile(source), t.profile(target)
	if kinshipOf(a.name, b.name) >= related || a.name.noun() == "" || b.name.noun() == "" || a.kind != b.kind || areOneSet(a, b) {
		return "", nil
	}
	rated := slices.ContainsFunc(t.Columns, func(column Column) bool { return ratings.has(parseName(column.Name).last()) })
	bothPeople := isPerson(a.name.noun()) && isPerson(b.name.noun())
	plain := areDifferentKinds(a.name, b.name) || a.name.isKey() && b.name.isKey() && !bothPeople && (rated || differInRange(a, b))
	if !plain && (bothPeople || !a.name.isKey() || !b.name.isKey()) && !rated {
		return "", nil
	}
	columns := t.describe(source) + " and " + t.describe(target)
	switch both := shared(a, b); {
	case both > 0 && plain && a.kind == integer:
		return "", fmt.Errorf("%s seem to number different kinds of vertex, and both have the id %s; %s", columns, leastShared(a, b), saySpaces)
	case both > 0, a.kind == integer && !t.Whole && (likeness(a, b) > 0 || a.sorted || b.sorted):
		return fmt.Sprintf("took equal ids in %s for one vertex, though the names suggest two kinds; %s", columns, saySpaces), nil
	}
	return "", nil
}

var ratings = vocabularyOf("rating star quantity qty")

func isPerson(noun string) bool { return people.has(noun) || roles.has(noun) }

// areDifferentKinds knows a thing beside a person or another thing.
func areDifferentKinds(a, b name) bool {
	x, y := singular(a.noun()), singular(b.noun())
	known := func(n name) bool { return things.has(n.noun()) || people.has(n.noun()) }
	return x != y && (things.has(a.noun()) && (known(b) || b.isKey() && y != "" && isAgent(y)) ||
		things.has(b.noun()) && (known(a) || a.isKey() && x != "" && isAgent(x)))
}

func isAgent(noun string) bool { return agentEnding.MatchString(noun) }

// areOneSet knows what chance would not give two numberings: no row whose ids are equal where
// there would be many, or the smaller id always at the same end.
func areOneSet(a, b *profile) bool {
	facts, expected := factsOf(a, b), 0
	for id, count := range a.counts {
		expected += count * b.counts[id]
	}
	return facts.loops == 0 && facts.rows > 0 && expected >= 8*facts.rows || facts.oneWay && facts.rows >= 30 && jaccard(a, b) >= 0.5
}

// differInRange knows two numberings from the same start, of which one reaches much further.
func differInRange(a, b *profile) bool {
	return a.kind == integer && !a.sorted && !b.sorted && !a.unique() && !b.unique() && a.values >= 50 &&
		max(a.most, b.most) > 2*min(a.most, b.most) && max(a.least, b.least) < min(a.most, b.most)/4
}

func leastShared(a, b *profile) (least string) {
	for id := range a.counts {
		if b.counts[id] > 0 && (least == "" || compareIDs(id, least) < 0) {
			least = id
		}
	}
	return least
}
