package dls

import (
	"cmp"
	"maps"
	"slices"

	"kerf/internal/graph"
	"kerf/jobs/internal/region"
	"kerf/jobs/internal/small"
	"kerf/mr"
)

// Flows says how far [Refinement.Flow] goes.
type Flows struct {
	// Depth is that of the corridor on each side of a border, in vertices.
	Depth int32
	// Rounds is the most that a pair gets, and Passes bounds the work, in passes over the graph.
	Rounds, Passes int
}

const (
	// A group of parts is the work of one task: a share of the graph, within bounds, in the units of PassCost.
	groupShare, leastGroupCost, mostGroupCost = 2, 1 << 15, 1 << 20
	// Pairs that no group held are grouped again, until they have under a share of the cut.
	mostGroupings, leftShare = 4, 12
)

// A partGraph is the graph of the parts, or a task's share of it.
type partGraph struct {
	Pairs        map[small.Pair]int64
	Loads, Costs []int64
}

var pairsStage = mr.Register("dls/pairs", func(t *mr.Task, l level) (partGraph, error) {
	q, parts := partGraph{map[small.Pair]int64{}, make([]int64, l.K), make([]int64, l.K)}, l.Wide.Values(t)
	return q, l.Graph.EachShard(t, func(shard *graph.Shard) error {
		sizes := shard.Own(t, l.Graph.Weights)
		for row := range shard.Rows() {
			part := parts[int(shard.First)+row]
			targets, weights := shard.Row(row)
			q.Loads[part] += sizes.At(int32(row))
			q.Costs[part] += int64(len(targets)) + rowCost
			for i, u := range targets {
				if parts[u] > part {
					q.Pairs[small.Pair{part, parts[u]}] += weights.At(int32(i))
				}
			}
		}
		return nil
	})
})

type flowParams struct {
	Regions             region.Set
	Parts, Pinned       graph.Labels
	Pairs               [][]small.Pair // by group
	Loads, Lower, Upper []int64
	Flows               Flows
}

// TaskBytes allows for the network beside the subgraph.
func (p flowParams) TaskBytes() int64 { return 2 * p.Regions.LoadBytes }

// flowed is what a task did. Loads has what it added to each part.
type flowed struct {
	Gain, Work int64
	Loads      []int64
}

var flowStage = mr.Register("dls/flows", func(t *mr.Task, p flowParams) (did flowed, err error) {
	regions, err := p.Regions.Load(t, t.Index)
	parts, pinned, loads := p.Parts.Values(t), p.Pinned.Values(t), slices.Clone(p.Loads)
	for i := range regions {
		r := &regions[i]
		f := small.PairFlows{Graph: &r.Graph, Loads: loads, Lower: p.Lower, Upper: p.Upper, Depth: p.Flows.Depth}
		for _, v := range r.Vertices {
			if f.Parts = append(f.Parts, parts[v]); pinned != nil {
				f.Pinned = append(f.Pinned, pinned[v] != 0)
			}
		}
		gain, work := f.Improve(p.Pairs[t.Index+i*t.Tasks], p.Flows.Rounds, int64(p.Flows.Passes*(len(r.Targets)+rowCost*r.Len())))
		var moved committed
		for rank, v := range r.Vertices {
			if f.Parts[rank] != parts[v] {
				moved.add(v, f.Parts[rank])
			}
		}
		p.Parts.Set(t, moved.Vertices, moved.Parts)
		did.Gain, did.Work = did.Gain+gain, did.Work+work
	}
	for part := range loads {
		loads[part] -= p.Loads[part]
	}
	did.Loads = loads
	return did, err
})

// Flow redraws the border of each two parts as a least cut of a corridor along it. That straightens
// long borders, which single moves cannot. Groups of parts that touch are independent tasks, and two
// parts that are too large for one are left alone. It knows one constraint, and no migration.
// It returns by how much the cut fell, and the arcs read.
func (r *Refinement) Flow(rt *mr.Runtime, options Flows) (gain, work int64, err error) {
	g, k := r.Graph, len(r.Limits[0].Upper)
	shares, err := pairsStage.Run(rt, g.TasksFor(rt, g.Arcs), level{Graph: g, K: k, Wide: r.Parts})
	q := partGraph{map[small.Pair]int64{}, make([]int64, k), make([]int64, k)}
	var cut int64
	for _, share := range shares {
		for pair, weight := range share.Pairs {
			q.Pairs[pair], cut = q.Pairs[pair]+weight, cut+weight
		}
		for part := range k {
			q.Loads[part], q.Costs[part] = q.Loads[part]+share.Loads[part], q.Costs[part]+share.Costs[part]
		}
	}
	p := flowParams{Parts: r.Parts, Pinned: r.Pinned, Loads: q.Loads, Lower: r.Limits[0].Lower, Upper: r.Limits[0].Upper, Flows: options}
	for grouping, left := 0, cut; grouping < mostGroupings && left*leftShare > cut && err == nil; grouping++ {
		var groups []int32
		if groups, p.Pairs = q.group(PassCost(g)); len(p.Pairs) == 0 {
			break
		}
		for _, pair := range slices.Concat(p.Pairs...) {
			left -= q.Pairs[pair]
			delete(q.Pairs, pair)
		}
		var did []flowed
		did, err = p.run(rt, g, groups)
		work += 2 * PassCost(g)
		for _, share := range did {
			gain, work = gain+share.Gain, work+share.Work
			for part, added := range share.Loads {
				p.Loads[part] += added
			}
		}
	}
	return gain, work + g.Arcs, err
}

func (p flowParams) run(rt *mr.Runtime, g graph.Graph, groups []int32) ([]flowed, error) {
	regions, err := g.Relabel(rt, p.Parts, append([]int32{-1}, groups...))
	if err == nil {
		p.Regions, err = region.Extract(rt, g, regions, len(p.Pairs))
	}
	regions.Drop(rt)
	defer p.Regions.Drop(rt)
	if err != nil {
		return nil, err
	}
	return flowStage.Run(rt, p.Regions.Bundles(), p)
}

// group joins parts along the heaviest pairs. It returns each part's group, or -1, and each group's
// pairs, heaviest first.
func (q partGraph) group(pass int64) (groups []int32, pairs [][]small.Pair) {
	heaviest := slices.SortedFunc(maps.Keys(q.Pairs), func(a, b small.Pair) int {
		return cmp.Or(cmp.Compare(q.Pairs[b], q.Pairs[a]), slices.Compare(a[:], b[:]))
	})
	costs, parents := slices.Clone(q.Costs), slices.Repeat([]int32{-1}, len(q.Costs))
	root := func(part int32) int32 {
		for parents[part] >= 0 {
			part = parents[part]
		}
		return part
	}
	for _, pair := range heaviest {
		a, b := root(pair[0]), root(pair[1])
		most := min(max(pass/groupShare, leastGroupCost, q.Costs[pair[0]]+q.Costs[pair[1]]), mostGroupCost)
		if costs[a] < costs[b] {
			a, b = b, a
		}
		if a != b && costs[a]+costs[b] <= most {
			parents[b], costs[a] = a, costs[a]+costs[b]
		}
	}
	groups = slices.Repeat([]int32{-1}, len(costs))
	for _, pair := range heaviest {
		if a := root(pair[0]); a == root(pair[1]) {
			if groups[a] < 0 {
				groups[a], pairs = int32(len(pairs)), append(pairs, nil)
			}
			groups[pair[0]], groups[pair[1]], pairs[groups[a]] = groups[a], groups[a], append(pairs[groups[a]], pair)
		}
	}
	return groups, pairs
}
