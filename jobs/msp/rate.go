package msp

import (
	"math"
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/jobs/internal/tally"
	"kerf/mr"
)

// A rater finds the cluster that each of some rows likes best.
type rater struct {
	rows []int32 // of the shard at hand, set by the caller

	labels, groups []int32
	sizes          graph.Weights // of the shard at hand, set by the caller
	fills          []uint8
	quantizer      quantizer
	sizePenalty    *[256]float32
	influences     []float32
	seed           chance.Seed

	// These have a value for each arc of the rows at hand.
	near, nearGroups []int32
	nearFills        []uint8
	shares           []int64

	sums *[ratingSlots]ratingSum
	// stamp tells the present row's sums from older ones, so that none is ever cleared.
	stamp uint64
}

// A ratingSum is a row's weight into a cluster. Two clusters that hash alike displace each other and
// are rated too low. That is rare, and cheaper than to probe.
type ratingSum struct {
	key uint64
	sum int64
}

const (
	ratingBits  = 10
	ratingSlots = 1 << ratingBits
)

// fourthRootPenalty and noPenalty have the worth of a unit of edge weight into a cluster, by its fill.
var fourthRootPenalty, noPenalty = func() (root, one [256]float32) {
	for fill := range root {
		root[fill], one[fill] = float32(1/math.Sqrt(math.Sqrt(float64(max(fill, 1))))), 1
	}
	return root, one
}()

func newRater(t *mr.Task, c clustering, seed chance.Seed) *rater {
	r := mr.Buffer[rater](t)
	r.labels, r.groups, r.influences, r.seed = c.Labels.Values(t), c.Groups.Values(t), c.Influences.Values(t), seed
	r.fills, r.quantizer = c.Fills.Values(t), newQuantizer(c.Cap)
	r.sizePenalty = &fourthRootPenalty
	if r.sums == nil || r.stamp>>62 != 0 {
		r.sums, r.stamp = new([ratingSlots]ratingSum), 0
	}
	if r.influences != nil {
		r.sizePenalty = &noPenalty
	}
	return r
}

// mostRated is how many of a hub's neighbours count: a run of them, from a place that is drawn by chance.
// A short run would miss the heavy arcs of a row with weights or affinities.
const mostRated, mostWeighted = 64, 1 << 15

// rate calls propose for each row that would rather be in another cluster that, if capped, has room.
func (r *rater) rate(shard *graph.Shard, capped bool, propose func(v, cluster int32)) {
	sample := tally.Sample{Most: mostRated, Seed: r.seed}
	if len(shard.Weights) > 0 || r.influences != nil {
		sample.Most = mostWeighted
	}
	for rest := r.rows; len(rest) > 0; {
		near, taken := tally.Gather(r.near, shard, rest, r.labels, sample)
		r.near, r.nearFills = near, graph.Lookup(r.nearFills, r.fills, near)
		if r.groups != nil {
			r.nearGroups = graph.Lookup(r.nearGroups, r.groups, near)
		}
		at := 0
		for _, row := range rest[:taken] {
			targets, weights := sample.Row(shard, row)
			if r.influences != nil {
				weights = r.affinities(targets, weights)
			}
			v := shard.First + row
			if best := r.best(v, r.sizes.At(row), capped, at, at+len(targets), weights); best != r.labels[v] {
				propose(v, best)
			}
			at += len(targets)
		}
		rest = rest[taken:]
	}
}

// Ties break by a hash of the cluster that can be undone: scramble x unscramble is 1 modulo 2^32.
const scramble, unscramble = 0x9e3779b1, 0x0e8b2f51

// best returns the cluster that v rates highest, given where its arcs lie in near. A sum only grows,
// so the highest rating on the way is the highest of all, and one loop without a branch finds it.
func (r *rater) best(v int32, size int64, capped bool, from, to int, weights []int64) int32 {
	own, salt := r.labels[v], uint32(r.seed.Hash(uint64(v)))
	room, group := int64(math.MaxUint8), int32(0)
	if capped {
		room = r.quantizer.roomFor(size)
	}
	near := r.near[from:to]
	fills, groups := r.nearFills[from:to][:len(near)], []int32(nil)
	if r.groups != nil {
		group, groups = r.groups[v], r.nearGroups[from:to]
	}
	r.stamp += 1 << 32
	top, sums, stamp, penalty := uint64(0), r.sums, r.stamp, r.sizePenalty
	for i, cluster := range near {
		hash := (uint32(cluster) ^ salt) * scramble
		slot, key, sum := &sums[hash>>(32-ratingBits)], stamp|uint64(hash), int64(1)
		if i < len(weights) {
			sum = weights[i]
		}
		sum += slot.sum & same(slot.key, key)
		slot.key, slot.sum = key, sum
		barred := room - int64(fills[i])
		if i < len(groups) {
			barred |= -int64(groups[i] ^ group)
		}
		top = max(top, score(sum, penalty[fills[i]], hash)&^uint64(barred>>63))
	}
	hash := (uint32(own) ^ salt) * scramble
	slot, others := &sums[hash>>(32-ratingBits)], uint8(max(0, int(r.fills[own])-int(r.quantizer.fill(size))))
	top = max(top, score(slot.sum&same(slot.key, stamp|uint64(hash)), penalty[others], hash))
	return int32(uint32(top)*unscramble ^ salt)
}

// same has all bits set if two keys below 2^63 are equal, and else none.
func same(a, b uint64) int64 { return int64(a^b-1) >> 63 }

// score ranks a cluster. The bits of a positive float rise with it.
func score(sum int64, penalty float32, hash uint32) uint64 {
	return uint64(math.Float32bits(float32(sum)*penalty))<<32 | uint64(hash)
}

// affinityUnit turns an affinity, which is at most 1, into an integer.
const affinityUnit = 1 << 30

func (r *rater) affinities(targets []int32, weights graph.Weights) []int64 {
	r.shares = slices.Grow(r.shares[:0], len(targets))[:len(targets)]
	for i, u := range targets {
		r.shares[i] = int64(float32(weights.At(int32(i))) * r.influences[u])
	}
	return r.shares
}
