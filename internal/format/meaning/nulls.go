package meaning

import (
	"fmt"
	"slices"
)

// nullMarkers are what tools write for a missing value.
var nullMarkers = []string{"NULL", "null", "None", "NaN", "nan", "NA", "N/A", "n/a", "<NA>", "<null>", "(null)", "[NULL]", "nil", "undefined", "-", "?"}

// IsNullMarker reports whether some tool writes this for a missing value.
func IsNullMarker(value string) bool { return len(value) <= 9 && slices.Contains(nullMarkers, value) }

// Nulls returns the markers that stand for a missing end among names. A marker that is shaped as the other
// ids are may be one of them, as NA is among the codes of countries, unless it keeps to one end and they do not.
// The guess is about a marker, or a lone -1, that is taken for an id.
func (t *Table) Nulls(source, target int) (nulls []string, guess string) {
	a, b := t.profile(source), t.profile(target)
	if a.kind != text && b.kind != text {
		if a.counts["-1"]+b.counts["-1"] > 0 && min(a.least, b.least) == -1 && min(a.counts["-1"], b.counts["-1"]) == 0 && a.values >= 5 {
			guess = "took -1, the only negative id, for a vertex; say --null=-1 if it stands for no vertex, or --null none"
		}
		return nil, guess
	}
	for _, marker := range nullMarkers {
		inSource, inTarget := t.count(source, marker), t.count(target, marker)
		shape := shapeOf(marker)
		unlike := a.shapes[shape]+b.shapes[shape] == 0 && a.distinct()+b.distinct()-shared(a, b) >= 4
		oneEnd := min(inSource, inTarget) == 0 && inSource+inTarget >= 1 && len(marker) > 2 && shared(a, b) >= 2 && t.rows() >= 5 &&
			(inSource+inTarget >= 2 || marker != "None" && marker != "nil")
		switch {
		case unlike || oneEnd:
			nulls = append(nulls, marker)
		case inSource+inTarget > 0 && guess == "":
			guess = fmt.Sprintf("took %q for a vertex; say --null='%s' if it stands for no vertex, or --null none", marker, marker)
		}
	}
	return nulls, guess
}

func (t *Table) count(column int, value string) (count int) {
	if column < len(t.Columns) {
		for _, other := range t.Columns[column].Values {
			if other == value {
				count++
			}
		}
	}
	return count
}
