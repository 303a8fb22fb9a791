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
	sizes          graph.Weights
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

// fourthRootPenalty and noPenalty have the sizePenalty of a unit of edge weight into a cluster, by its fill.
var fourthRootPenalty, noPenalty = func() (root, one [256]float32) {
	for fill := range root {
		root[fill], one[fill] = float32(1/math.Sqrt(math.Sqrt(float64(max(fill, 1))))), 1
	}
	return root, one
}()

func newRater(t *mr.Task, c clustering, seed chance.Seed) *rater {
	r := mr.Buffer[rater](t)
	r.labels, r.groups = c.Labels.Values(t), c.Groups.Values(t)
	r.sizes, r.influences, r.seed = c.Graph.VertexWeights(t), c.Influences.Values(t), seed
	r.fills, r.quantizer = c.Fills.Values(t), newQuantizer(c.Cap)
	r.sizePenalty = &fourthRootPenalty
	if r.influences != nil {
		r.sizePenalty = &noPenalty
	}
	return r
}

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
			if r.influences != nil {
				weights = r.affinities(targets, weights)
			}
			r.tally.Reset(len(targets))
			r.tally.Add(near[:len(targets)], weights)
			near = near[len(targets):]
			v := shard.First + row
			if best := r.best(v, capped); best != r.labels[v] {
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
func (r *rater) best(v int32, capped bool) int32 {
	own, size, salt := r.labels[v], r.sizes.At(v), uint32(r.seed.Hash(uint64(v)))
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

// A quantizer tells a cluster's weight in a byte: full at the cap, and more past it.
type quantizer struct {
	limit int64
	scale float32
}

const full = math.MaxUint8 - 1

func newQuantizer(limit int64) quantizer { return quantizer{limit, full / float32(max(limit, 1))} }

func (g quantizer) fill(load int64) uint8 {
	return uint8(min(int64(float32(min(load, 2*g.limit+2))*g.scale), full+1))
}

// roomFor returns the highest fill that may have room for a vertex. The reduce knows exactly.
func (g quantizer) roomFor(size int64) int64 {
	if size > g.limit {
		return -1
	}
	return int64(g.fill(g.limit - size))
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

var influenceStage = mr.Register("msp/influences", func(t *mr.Task, g graph.Graph) (influences []float32, err error) {
	sizes := g.VertexWeights(t)
	err = g.EachShard(t, func(shard *graph.Shard) error {
		for row := range shard.Rows() {
			size := sizes.At(shard.First + int32(row))
			influences = append(influences, affinityUnit/float32(max(1, shard.Strength(row)))/float32(max(1, size)))
		}
		return nil
	})
	return influences, err
})

// influences returns what a unit of edge weight from each vertex adds to an affinity.
func influences(rt *mr.Runtime, g graph.Graph) ([]float32, error) {
	shares, err := influenceStage.Run(rt, g.TasksFor(g.Arcs), g)
	return slices.Concat(shares...), err
}
