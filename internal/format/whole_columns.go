package format

import (
	"math"
	"slices"

	"kerf/internal/columnar"
	"kerf/internal/format/meaning"
)

// takeColumns adds a whole run of edges at once, unless a row may be bad or the ends differ in type.
// It reports whether it did, and gives what adding each row would.
func (b *builder) takeColumns(sources, targets *columnar.Vector, nullStarts *[256]bool) (taken bool) {
	switch {
	case b.onRecord != nil:
	case slices.Contains(sources.Nulls, true) || slices.Contains(targets.Nulls, true):
	case len(sources.Ints) > 0 && len(targets.Ints) == len(sources.Ints) && len(b.Ends) == 0:
		if taken = true; len(b.Wide) > 0 || !b.takeSmallColumns(sources.Ints, targets.Ints) {
			b.takeWideColumns(sources.Ints, targets.Ints)
		}
	case len(sources.Texts) > 0 && len(targets.Texts) == len(sources.Texts) && len(b.Ends) > 0:
		taken = b.takeTextColumns(sources.Texts, targets.Texts, nullStarts)
	}
	b.endRecord()
	return taken
}

func (b *builder) takeSmallColumns(sources, targets []int64) bool {
	b.Small = slices.Grow(b.Small, 2*len(sources))
	room, all := b.Small[len(b.Small):][:2*len(sources)], int64(0)
	for row, source := range sources {
		target := targets[row]
		room[2*row], room[2*row+1], all = uint32(source), uint32(target), all|source|target
	}
	if uint64(all) > math.MaxUint32 {
		return false
	}
	b.Small = b.Small[:len(b.Small)+len(room)]
	return true
}

func (b *builder) takeWideColumns(sources, targets []int64) {
	b.turnWide()
	wide := slices.Grow(b.Wide, 2*len(sources))
	for row, source := range sources {
		wide = append(wide, source, targets[row])
	}
	b.Wide = wide
}

// takeTextColumns leaves ids that may be nulls, or would overfill a batch, to be added one by one.
func (b *builder) takeTextColumns(sources, targets [][]byte, nullStarts *[256]bool) bool {
	text, ends := b.Text, b.Ends
	for row, source := range sources {
		target := targets[row]
		if min(len(source), len(target)) == 0 || max(len(source), len(target)) > MaxIDBytes || len(text) > 2*batchTextBytes {
			return false
		}
		if nullStarts[source[0]] && meaning.IsNullMarker(string(source)) || nullStarts[target[0]] && meaning.IsNullMarker(string(target)) {
			return false
		}
		text = append(append(text, source...), target...)
		ends = append(ends, uint32(len(text)-len(target)), uint32(len(text)))
	}
	b.Text, b.Ends = text, ends
	return true
}
