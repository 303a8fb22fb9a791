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

// A dealer deals the parts into groups. It favours parts that share vertices and have seldom met.
type dealer struct {
	groups   int
	links    []edgepart.Link
	meetings []int64   // by link
	linksOf  [][]int32 // by part
}

func newDealer(rt *mr.Runtime, start edgepart.Partition, groups int) (d *dealer, err error) {
	d = &dealer{groups: groups, linksOf: make([][]int32, start.K)}
	if groups > 1 {
		d.links, err = edgepart.Traffic(rt, start)
	}
	d.meetings = make([]int64, len(d.links))
	for i, link := range d.links {
		d.linksOf[link.Low] = append(d.linksOf[link.Low], int32(i))
		d.linksOf[link.High] = append(d.linksOf[link.High], int32(i))
	}
	return d, err
}

// deal returns groups of equal size. Each grows from a random part by the part it pulls hardest.
func (d *dealer) deal(seed chance.Seed) [][]int32 {
	k := len(d.linksOf)
	order, groupOf := seed.Stream().Order(k), slices.Repeat([]int{-1}, k)
	groups, pulls := make([][]int32, d.groups), make([]int64, k)
	for group := range groups {
		var pulled []int32
		for len(groups[group]) < (k+group)/d.groups {
			for groupOf[order[0]] >= 0 {
				order = order[1:]
			}
			next := order[0]
			for _, part := range pulled {
				if groupOf[part] < 0 && pulls[part] > pulls[next] {
					next = part
				}
			}
			groups[group], groupOf[next] = append(groups[group], next), group
			pulled = d.pull(next, seed, pulls, pulled)
		}
		for _, part := range pulled {
			pulls[part] = 0
		}
	}
	for i, link := range d.links {
		if groupOf[link.Low] == groupOf[link.High] {
			d.meetings[i]++
		}
	}
	return groups
}

// pull adds a part's pull on its neighbours, and lists those that had none.
func (d *dealer) pull(part int32, seed chance.Seed, pulls []int64, pulled []int32) []int32 {
	for _, i := range d.linksOf[part] {
		link, rest := d.links[i], 1+d.meetings[i]
		other := link.Low ^ link.High ^ part
		if pulls[other] == 0 {
			pulled = append(pulled, other)
		}
		pulls[other] += 1 + link.Mirrors*int64(seed.Hash(uint64(i))&0xffff)/(rest*rest)
	}
	return pulled
}
