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
	loads          []int64
	sizes          graph.Weights
	voices         []float32
	seed           chance.Seed

	near   []int32
	shares []int64
	tally  tally.Tally
}

func newRater(t *mr.Task, c clustering, seed chance.Seed) *rater {
	r := mr.Buffer[rater](t)
	r.labels, r.groups, r.loads = c.Labels.Values(t), c.Groups.Values(t), c.Loads.Values(t)
	r.sizes, r.voices, r.seed = c.Graph.VertexWeights(t), c.Voices.Values(t), seed
	return r
}

// rate calls propose for each row that would rather be in another cluster with room under limit.
func (r *rater) rate(shard *graph.Shard, limit int64, propose func(v, cluster int32)) {
	for rest := r.rows; len(rest) > 0; {
		near, taken := tally.Gather(r.near, shard, rest, r.labels)
		r.near = near
		for _, row := range rest[:taken] {
			targets, weights := shard.Row(int(row))
			if r.voices != nil {
				weights = r.affinities(targets, weights)
			}
			r.tally.Reset(len(targets))
			r.tally.Add(near[:len(targets)], weights)
			near = near[len(targets):]
			v := shard.First + row
			if best := r.best(v, limit); best != r.labels[v] {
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
func (r *rater) best(v int32, limit int64) int32 {
	own, size, salt := r.labels[v], r.sizes.At(v), uint32(r.seed.Hash(uint64(v)))
	loads, groups, byAffinity := r.loads, r.groups, r.voices != nil
	top := uint64((uint32(own) ^ salt) * scramble)
	for i := range r.tally.Len() {
		cluster, sum := r.tally.Take(i)
		load := loads[cluster]
		if cluster == own {
			load -= size
		}
		rating := float32(sum)
		if !byAffinity {
			rating = rating * rating / float32(max(load, 1))
		}
		// The bits of a positive float rise with it.
		score := uint64(math.Float32bits(rating))<<32 | uint64((uint32(cluster)^salt)*scramble)
		score &^= uint64((limit - size - load) >> 63)
		if groups != nil {
			score &^= uint64(-int64(groups[cluster]^groups[v]) >> 63)
		}
		top = max(top, score)
	}
	return int32(uint32(top)*unscramble ^ salt)
}

// affinityUnit turns an affinity, which is at most 1, into an integer.
const affinityUnit = 1 << 30

func (r *rater) affinities(targets []int32, weights graph.Weights) []int64 {
	r.shares = slices.Grow(r.shares[:0], len(targets))[:len(targets)]
	for i, u := range targets {
		r.shares[i] = int64(float32(weights.At(int32(i))) * r.voices[u])
	}
	return r.shares
}

var voiceStage = mr.Register("msp/voices", func(t *mr.Task, g graph.Graph) (voices []float32, err error) {
	sizes := g.VertexWeights(t)
	err = g.EachShard(t, func(shard *graph.Shard) error {
		for row := range shard.Rows() {
			size := sizes.At(shard.First + int32(row))
			voices = append(voices, affinityUnit/float32(max(1, shard.Strength(row)))/float32(max(1, size)))
		}
		return nil
	})
	return voices, err
})

// voices returns what a unit of edge weight from each vertex adds to an affinity.
func voices(rt *mr.Runtime, g graph.Graph) ([]float32, error) {
	shares, err := voiceStage.Run(rt, g.TasksFor(g.Arcs), g)
	return slices.Concat(shares...), err
}
