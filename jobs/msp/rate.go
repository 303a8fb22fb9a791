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

	near   []int32
	warmed int32
	shares []int64
	tally  tally.Tally
}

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
	if r.influences != nil {
		r.sizePenalty = &noPenalty
	}
	return r
}

// mostRated is how many of a hub's neighbours count. The tally of them all could outgrow the graph.
const mostRated = 1 << 15

// rate calls propose for each row that would rather be in another cluster that, if capped, has room.
func (r *rater) rate(shard *graph.Shard, capped bool, propose func(v, cluster int32)) {
	for rest := r.rows; len(rest) > 0; {
		near, taken := tally.Gather(r.near, shard, rest, r.labels)
		r.near = near
		if len(r.labels) > tally.CachedVertices {
			r.warmed += int32(tally.Warm(r.fills, near))
			if r.groups != nil {
				r.warmed += tally.Warm(r.groups, near)
			}
		}
		for _, row := range rest[:taken] {
			targets, weights := shard.Row(int(row))
			labels := near[:min(len(targets), mostRated)]
			near, targets = near[len(targets):], targets[:len(labels)]
			if r.influences != nil {
				weights = r.affinities(targets, weights)
			}
			r.tally.Reset(len(targets))
			r.tally.Add(labels, weights)
			v := shard.First + row
			if best := r.best(v, r.sizes.At(row), capped); best != r.labels[v] {
				propose(v, best)
			}
		}
		rest = rest[taken:]
	}
}

// Ties break by a hash of the cluster that can be undone: scramble x unscramble is 1 modulo 2^32.
const scramble, unscramble = 0x9e3779b1, 0x0e8b2f51

// best drains the tally and returns the cluster that v rates highest. Which one wins cannot be
// predicted, so the loop takes a maximum and does not branch.
func (r *rater) best(v int32, size int64, capped bool) int32 {
	own, salt := r.labels[v], uint32(r.seed.Hash(uint64(v)))
	fills, groups, room := r.fills, r.groups, int64(math.MaxUint8)
	if capped {
		room = r.quantizer.roomFor(size)
	}
	top, ownSum := uint64(0), int64(0)
	for i := range r.tally.Len() {
		cluster, sum := r.tally.Take(i)
		fill := fills[cluster]
		if cluster == own {
			ownSum = sum
		}
		score := r.score(cluster, sum, fill, salt) &^ uint64((room-int64(fill))>>63)
		if groups != nil {
			score &^= uint64(-int64(groups[cluster]^groups[v]) >> 63)
		}
		top = max(top, score)
	}
	top = max(top, r.score(own, ownSum, uint8(max(0, int(fills[own])-int(r.quantizer.fill(size)))), salt))
	return int32(uint32(top)*unscramble ^ salt)
}

// score ranks a cluster. The bits of a positive float rise with it.
func (r *rater) score(cluster int32, sum int64, fill uint8, salt uint32) uint64 {
	return uint64(math.Float32bits(float32(sum)*r.sizePenalty[fill]))<<32 | uint64((uint32(cluster)^salt)*scramble)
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
