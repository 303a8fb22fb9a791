package edgepart

import (
	"cmp"
	"slices"

	"kerf/mr"
)

// A Link counts the vertices that have their master in one of two parts and a mirror in the other.
type Link struct {
	Low, High int32
	Mirrors   int64
}

// LinksPerPart is how many links of each of k parts [Traffic] keeps: all of them up to 512 parts.
func LinksPerPart(k int) int { return min(k-1, max(8, 1<<18/k)) }

type trafficParams struct {
	Partition Partition
	// Counts has a part, another part, and a number of mirrors, in the partition that owns the first.
	Counts mr.Dataset[Edges]
}

// heldLinks is how many links a task adds up before it sends them on.
const heldLinks = 1 << 15

var countLinksStage = mr.Register("edges/traffic/map", func(t *mr.Task, p trafficParams) (bool, error) {
	out, mirrors := NewRouter(t, p.Counts), map[[2]int32]int32{}
	flush := func() {
		for pair, count := range mirrors { // in any order, since they are only summed
			out.Send(int(pair[0])%p.Counts.Partitions, pair[0], pair[1], count)
			out.Send(int(pair[1])%p.Counts.Partitions, pair[1], pair[0], count)
		}
		clear(mirrors)
	}
	err := p.Partition.EachCopied(t, t.Index, func(_ int32, _ int, copies *Copies) {
		master := copies.Master()
		for _, part := range copies.Parts {
			if part != master {
				mirrors[[2]int32{min(master, part), max(master, part)}]++
			}
		}
		if len(mirrors) >= heldLinks {
			flush()
		}
	})
	flush()
	return true, cmp.Or(err, out.Close())
})

// heaviestLinksStage returns the heaviest links of each of its parts.
var heaviestLinksStage = mr.Register("edges/traffic/reduce", func(t *mr.Task, p trafficParams) (heaviest []Link, err error) {
	mirrors := map[int32]map[int32]int64{}
	err = EachListed(t, p.Counts, t.Index, func(part, other, count int32) {
		if mirrors[part] == nil {
			mirrors[part] = map[int32]int64{}
		}
		mirrors[part][other] += int64(count)
	})
	var links []Link
	for part, others := range mirrors {
		links = links[:0]
		for other, count := range others {
			links = append(links, Link{min(part, other), max(part, other), count})
		}
		// Ties go round from the part, lest all parts prefer the first few.
		after := func(l Link) int { return (int(l.Low^l.High^part) - int(part) + p.Partition.K) % p.Partition.K }
		slices.SortFunc(links, func(a, b Link) int { return cmp.Or(cmp.Compare(b.Mirrors, a.Mirrors), after(a)-after(b)) })
		heaviest = append(heaviest, links[:min(len(links), LinksPerPart(p.Partition.K))]...)
	}
	p.Counts.Drain(t, t.Index)
	return heaviest, err
})

// Traffic returns the links that are among the [LinksPerPart] heaviest of either part, in ascending order.
func Traffic(rt *mr.Runtime, partition Partition) ([]Link, error) {
	both, release, err := BothWays(rt, partition)
	if err != nil {
		return nil, err
	}
	defer release()
	shards := both.Graph.ShardCount()
	p := trafficParams{both, mr.NewDataset[Edges](rt, min(shards, 1+both.K/16))}
	defer p.Counts.Drop(rt)
	if _, err := countLinksStage.Run(rt, shards, p); err != nil {
		return nil, err
	}
	shares, err := heaviestLinksStage.Run(rt, p.Counts.Partitions, p)
	links := slices.Concat(shares...)
	slices.SortFunc(links, func(a, b Link) int { return cmp.Or(cmp.Compare(a.Low, b.Low), cmp.Compare(a.High, b.High)) })
	return slices.Compact(links), err
}
