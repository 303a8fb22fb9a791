package edgesearch

import (
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// smallEdges is the size, about one shard's, up to which a graph is not worth two tasks.
const smallEdges = 1 << 19

// groupCount returns the fewest groups whose edges a task can hold, since a wider group offers more
// moves. Where even two parts are too much, the groups are pairs and their tasks see a window.
func groupCount(k int, edges, taskEdges int64) int {
	tasks := (edges + taskEdges - 1) / taskEdges
	if edges > smallEdges {
		tasks += tasks % 2
	}
	return max((k+groupWidth-1)/groupWidth, int(min(tasks, int64(k+1)/2)))
}

// A grouper splits the parts into groups. It favours parts that share vertices and have seldom met.
type grouper struct {
	groups   int
	links    []edgepart.Link
	meetings []int64   // by link
	linksOf  [][]int32 // by part
}

func newGrouper(rt *mr.Runtime, start edgepart.Partition, groups int) (g *grouper, err error) {
	g = &grouper{groups: groups, linksOf: make([][]int32, start.K)}
	if groups > 1 {
		g.links, err = edgepart.Traffic(rt, start)
	}
	g.meetings = make([]int64, len(g.links))
	for i, link := range g.links {
		g.linksOf[link.Low] = append(g.linksOf[link.Low], int32(i))
		g.linksOf[link.High] = append(g.linksOf[link.High], int32(i))
	}
	return g, err
}

// regroup returns groups of equal size. Each grows from a random part by the part of highest affinity.
func (g *grouper) regroup(seed chance.Seed) [][]int32 {
	k := len(g.linksOf)
	order, groupOf := seed.Stream().Order(k), slices.Repeat([]int{-1}, k)
	groups, affinity := make([][]int32, g.groups), make([]int64, k)
	for group := range groups {
		var candidates []int32
		for len(groups[group]) < (k+group)/g.groups {
			for groupOf[order[0]] >= 0 {
				order = order[1:]
			}
			next := order[0]
			for _, part := range candidates {
				if groupOf[part] < 0 && affinity[part] > affinity[next] {
					next = part
				}
			}
			groups[group], groupOf[next] = append(groups[group], next), group
			candidates = g.addAffinity(next, seed, affinity, candidates)
		}
		for _, part := range candidates {
			affinity[part] = 0
		}
	}
	for i, link := range g.links {
		if groupOf[link.Low] == groupOf[link.High] {
			g.meetings[i]++
		}
	}
	return groups
}

// addAffinity adds a part's affinity to its neighbours, and lists those that had none.
func (g *grouper) addAffinity(part int32, seed chance.Seed, affinity []int64, candidates []int32) []int32 {
	for _, i := range g.linksOf[part] {
		link, rest := g.links[i], 1+g.meetings[i]
		other := link.Low ^ link.High ^ part
		if affinity[other] == 0 {
			candidates = append(candidates, other)
		}
		affinity[other] += 1 + link.Mirrors*int64(seed.Hash(uint64(i))&0xffff)/(rest*rest)
	}
	return candidates
}
