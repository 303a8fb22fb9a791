package small

import (
	"kerf/internal/chance"
	"kerf/jobs/internal/tally"
)

// pair joins each lone vertex, in a random order, to the cluster that is densest with it and has
// room. It returns each vertex's cluster, numbered from 0, and the number of clusters.
func pair(g *Graph, limit int64, random *chance.Stream) (supers []int32, count int) {
	const lone = -1
	supers = make([]int32, g.Len())
	for v := range supers {
		supers[v] = lone
	}
	loads := make([]int64, 0, g.Len())
	waiting := map[int32]int32{} // a cluster of vertices turned away, by the neighbour they wanted
	for _, v := range random.Order(g.Len()) {
		if supers[v] != lone {
			continue
		}
		best, bestRating, wanted, wantedWeight := int32(lone), -1.0, int32(lone), int64(-1)
		targets, weights := g.Row(v)
		for i, u := range targets {
			load := g.Sizes[u]
			if supers[u] != lone {
				load = loads[supers[u]]
			}
			if rating := float64(weights[i]) / float64(max(load, 1)); rating > bestRating && load+g.Sizes[v] <= limit {
				best, bestRating = u, rating
			}
			if weights[i] > wantedWeight {
				wanted, wantedWeight = u, weights[i]
			}
		}
		switch {
		case best != lone && supers[best] != lone:
			supers[v] = supers[best]
		case best != lone:
			supers[v], supers[best] = int32(len(loads)), int32(len(loads))
			loads = append(loads, g.Sizes[best])
		default:
			if other, found := waiting[wanted]; found && loads[other]+g.Sizes[v] <= limit {
				supers[v] = other
				delete(waiting, wanted)
			} else {
				supers[v], waiting[wanted] = int32(len(loads)), int32(len(loads))
				loads = append(loads, 0)
			}
		}
		loads[supers[v]] += g.Sizes[v]
	}
	return supers, len(loads)
}

// merge returns the graph of the clusters.
func merge(g *Graph, supers []int32, count int, sums *tally.Tally) *Graph {
	first, next := make([]int32, count), make([]int32, g.Len()) // lists of members, 1 more than each
	for v, super := range supers {
		next[v], first[super] = first[super], int32(v+1)
	}
	merged := &Graph{
		Offsets: make([]int32, count+1), Sizes: make([]int64, count),
		Targets: make([]int32, 0, min(len(g.Targets), count*count)), Weights: make([]int64, 0, min(len(g.Targets), count*count)),
	}
	for _, weights := range g.Constraints {
		sums := make([]int64, count)
		for v, super := range supers {
			sums[super] += weights[v]
		}
		merged.Constraints = append(merged.Constraints, sums)
	}
	var near []int32
	for super := range int32(count) {
		sums.Reset(count, count)
		for member := first[super]; member > 0; member = next[member-1] {
			targets, weights := g.Row(member - 1)
			near = near[:0]
			for _, u := range targets {
				near = append(near, supers[u])
			}
			sums.Add(near, weights)
			merged.Sizes[super] += g.Sizes[member-1]
		}
		for i := range sums.Len() {
			if target, weight := sums.Take(i); target != super {
				merged.Targets, merged.Weights = append(merged.Targets, target), append(merged.Weights, weight)
			}
		}
		merged.Offsets[super+1] = int32(len(merged.Targets))
	}
	return merged
}
