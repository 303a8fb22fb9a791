package msp

import (
	"cmp"
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

// ClusterOptions steer [Cluster]. Turns is the number of sub-rounds.
//
// Deprecated: Use [Propagation].
type ClusterOptions struct {
	Cap           int64
	Rounds, Turns int
	Affinity      bool
	Groups        []int32
	Seed          chance.Seed
}

// Cluster labels each vertex with the first member of its cluster.
//
// Deprecated: Use [PropagateLabels], which leaves the labels with their owners.
func Cluster(rt *mr.Runtime, g graph.Graph, options ClusterOptions) ([]int32, error) {
	p := Propagation{Cap: options.Cap, Rounds: options.Rounds, SubRounds: options.Turns, Affinity: options.Affinity, Seed: options.Seed}
	if options.Groups != nil {
		p.Groups = mr.ColumnOf(rt, options.Groups)
		defer p.Groups.Drop(rt)
	}
	clusters, err := PropagateLabels(rt, g, p)
	labels, err := gather(rt, clusters.Of, err)
	firsts := make([]int32, clusters.Count)
	for v, cluster := range slices.Backward(labels) {
		firsts[cluster] = int32(v)
	}
	for v, cluster := range labels {
		labels[v] = firsts[cluster]
	}
	return labels, err
}

// gather brings a new column to the driver, and drops it.
func gather(rt *mr.Runtime, column graph.Labels, err error) ([]int32, error) {
	defer column.Drop(rt)
	if err != nil {
		return nil, err
	}
	return column.Read(rt)
}

// Contract builds the graph of the clusters, and changes labels into the numbers of the
// super-vertices, in the order of their first members.
//
// Deprecated: Use [ContractClusters].
func Contract(rt *mr.Runtime, fine graph.Graph, labels []int32) (graph.Graph, error) {
	numbers, count := make([]int32, len(labels)), int32(0) // 1 more, so that 0 is none
	for v, label := range labels {
		if numbers[label] == 0 {
			count++
			numbers[label] = count
		}
		labels[v] = numbers[label] - 1
	}
	clusters := Clusters{mr.ColumnOf(rt, labels), int(count)}
	defer clusters.Of.Drop(rt)
	c, err := ContractClusters(rt, fine, clusters)
	return c.Coarse, err
}

// Thin replaces a contracted graph by a sample of its arcs.
//
// Deprecated: Use [Sparsify].
func Thin(rt *mr.Runtime, g graph.Graph, arcs int64, seed chance.Seed) (graph.Graph, error) {
	return Sparsify(rt, g, arcs, seed)
}

// SplitOptions steer [Split]. Limit is the most that a final part may weigh.
//
// Deprecated: Use [Bisection].
type SplitOptions struct {
	Limit     int64
	Work      int64
	MostTries int
	Seed      chance.Seed
}

// Split halves, in place, every part p that stands for spans[p] final ones, and returns the new spans.
//
// Deprecated: Use [Bisect].
func Split(rt *mr.Runtime, g graph.Graph, parts, spans []int32, options SplitOptions) (halved []int32, work int64, err error) {
	k := 0
	for _, span := range spans {
		k += int(span)
	}
	side := mr.ColumnOf(rt, parts)
	halved, work, err = Bisect(rt, g, side, Bisection{graph.EvenLimits(k, options.Limit), spans, options.Work, options.MostTries, options.Seed})
	_, readErr := gather(rt, side, err) // brings parts up to date
	return halved, work, cmp.Or(err, readErr)
}

// RatioCut cuts a small graph into k parts by stepwise RatioCut.
//
// Deprecated: Use [StepwiseRatioCut].
func RatioCut(rt *mr.Runtime, g graph.Graph, options RatioCutOptions) ([]int32, error) {
	parts, err := StepwiseRatioCut(rt, g, options)
	return gather(rt, parts, err)
}
