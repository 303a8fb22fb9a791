// Package tally sums the weights of a row's arcs by label, in memory that does not grow with a large graph.
package tally

import (
	"math/bits"
	"slices"
)

// A Tally is a small hash table from labels to sums. The zero value is ready for Reset.
type Tally struct {
	slots []slot
	used  []uint32 // slots, in the order in which their labels came
	count int
	shift uint32
	// direct stands in for the slots if the labels are few. It has 1 more than each sum, or 0.
	direct   []int64
	isDirect bool
}

type slot struct {
	key uint32 // label + 1, or 0 if free
	sum int64
}

// leastBits makes the table sparse enough for short rows that collisions are rare.
const leastBits = 10

// From sparseBits on, a hub's table is fuller, since its memory counts for more than its speed.
const sparseBits = 17

// Up to mostDirect labels each have a sum of their own, which takes less of a cache than a long row's table.
const mostDirect = 1 << 18

// Reset prepares an empty tally for at most so many labels, all below a bound. The last one must have been drained.
func (t *Tally) Reset(labels, below int) {
	if t.count, t.isDirect = 0, below <= mostDirect; t.isDirect {
		t.direct = append(t.direct, make([]int64, max(0, below-len(t.direct)))...)
		return
	}
	labels = min(labels, below)
	width := max(leastBits, bits.Len(uint(labels))+2)
	if width > sparseBits {
		width = max(sparseBits, bits.Len(uint(labels+labels/4)))
	}
	if cap(t.slots) < 1<<width {
		t.slots = make([]slot, 1<<width)
	}
	t.slots, t.shift = t.slots[:1<<width], uint32(32-width)
}

// Add adds each weight to its label's sum. With no weights, each is 1.
func (t *Tally) Add(labels []int32, weights []int64) {
	t.used = slices.Grow(t.used[:t.count], len(labels))[:t.count+len(labels)]
	places := t.used[t.count:][:len(labels)]
	if t.isDirect {
		t.addDirectly(labels, weights, places)
	} else {
		t.addHashed(labels, weights, places)
	}
	// Listing the new slots while they are filled would make each load wait for the last one.
	added := 0
	for _, at := range places {
		places[added] = at
		added += int(^at >> 31)
	}
	t.count += added
}

func (t *Tally) addDirectly(labels []int32, weights []int64, places []uint32) {
	sums := t.direct
	for i, label := range labels[:len(places)] {
		sum, weight := sums[label], int64(1)
		if i < len(weights) {
			weight = weights[i]
		}
		sums[label], places[i] = max(sum, 1)+weight, uint32(label)|uint32(-sum>>63)&isOld
	}
}

func (t *Tally) addHashed(labels []int32, weights []int64, places []uint32) {
	slots, shift := t.slots, t.shift&31
	for i, label := range labels {
		key := uint32(label) + 1
		at := key * 0x9e3779b1 >> shift
		// One test for "taken, and by another": whether a label is new cannot be predicted.
		for uint64(slots[at].key)*uint64(slots[at].key^key) != 0 {
			at = (at + 1) & uint32(len(slots)-1)
		}
		found := &slots[at]
		places[i] = at | -found.key&isOld
		found.key = key
		if len(weights) == 0 {
			found.sum++
		} else {
			found.sum += weights[i]
		}
	}
}

const isOld = 1 << 31

// Len returns the number of labels seen.
func (t *Tally) Len() int { return t.count }

// Take removes and returns the i-th label seen and its sum. Taking every one drains the tally.
func (t *Tally) Take(i int) (label int32, sum int64) {
	if at := t.used[i]; t.isDirect {
		sum, t.direct[at] = t.direct[at]-1, 0
		return int32(at), sum
	}
	found := &t.slots[t.used[i]]
	label, sum = int32(found.key-1), found.sum
	*found = slot{}
	return label, sum
}
