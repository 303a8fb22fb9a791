package msp

import (
	"math/bits"

	"kerf/internal/graph"
	"kerf/mr"
)

const wordBits = 32

// occupancy says which names are in use, in a word for each wordBits of them.
type occupancy struct {
	// Used has a bit for each cluster that has members, and above them how many such clusters come
	// before the word in its range. Single has one for each cluster of one member.
	Used   mr.Column[uint64]
	Single mr.Column[uint32]
}

type occupancyParams struct {
	Owners owners
	Out    occupancy
}

var occupancyStage = mr.Register("msp/count-clusters", func(t *mr.Task, p occupancyParams) (count int32, _ error) {
	b, first, err := p.Owners.current(t)
	words := (len(b.loads) + wordBits - 1) / wordBits
	used, single := make([]uint64, words), make([]uint32, words)
	for word := range words {
		for bit, l := range b.loads[word*wordBits : min((word+1)*wordBits, len(b.loads))] {
			members := uint64(load(l).members())
			used[word] |= min(members, 1) << bit
			single[word] |= uint32(1-min(members^1, 1)) << bit
		}
		used[word], count = used[word]|uint64(count)<<wordBits, count+int32(bits.OnesCount64(used[word]))
	}
	p.Out.Used.Fill(t, int(first)/wordBits, used)
	p.Out.Single.Fill(t, int(first)/wordBits, single)
	return count, err
})

type numberParams struct {
	Graph  graph.Graph
	Labels graph.Labels
	Used   mr.Column[uint64]
	Ranges nameRanges
	Before []int32 // the clusters of the earlier ranges
}

var numberStage = mr.Register("msp/number-clusters", func(t *mr.Task, p numberParams) (bool, error) {
	used := p.Used.Values(t)
	p.Graph.EachRange(t, func(from, to int) {
		numbers := make([]int32, to-from)
		for i, name := range p.Labels.Range(t, from, to) {
			word := used[name/wordBits]
			numbers[i] = p.Before[p.Ranges.of(name)] + int32(word>>wordBits) + int32(bits.OnesCount32(uint32(word)&(1<<(name%wordBits)-1)))
		}
		p.Labels.Fill(t, from, numbers)
	})
	return true, nil
})

// number turns the labels into the clusters' ranks, by a count for each range of names and a prefix
// sum, and returns how many there are. A level that has kept over half its vertices first gets
// two-hop clustering.
func (c clustering) number(rt *mr.Runtime, o *owners) (int, error) {
	words := (c.Graph.Vertices + wordBits - 1) / wordBits
	names := occupancy{mr.NewColumn[uint64](rt, words), mr.NewColumn[uint32](rt, words)}
	defer names.Used.Drop(rt)
	defer names.Single.Drop(rt)
	before, err := o.countClusters(rt, names)
	if err == nil && 2*int(before[len(before)-1]) > c.Graph.Vertices {
		if err = c.clusterTwoHop(rt, o, names.Single); err == nil {
			before, err = o.countClusters(rt, names)
		}
	}
	if err != nil {
		return 0, err
	}
	_, err = numberStage.Run(rt, c.Graph.VertexTasks(rt), numberParams{c.Graph.Outline(), c.Labels, names.Used, o.Ranges, before})
	return int(before[len(before)-1]), err
}

// countClusters returns how many come before each range, and last how many there are.
func (o *owners) countClusters(rt *mr.Runtime, into occupancy) ([]int32, error) {
	counts, err := occupancyStage.Run(rt, o.Ranges.Count, occupancyParams{*o, into})
	before := make([]int32, len(counts)+1)
	for i, count := range counts {
		before[i+1] = before[i] + count
	}
	return before, err
}
