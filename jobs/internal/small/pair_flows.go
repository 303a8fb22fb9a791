package small

// A Pair is two parts that touch, the lower first.
type Pair [2]int32

// PairFlows is a partition whose borders are redrawn by maximum flows, pair by pair, after Sanders and Schulz.
type PairFlows struct {
	Graph *Graph
	Parts []int32
	// Pinned, if set, marks the vertices that must stay.
	Pinned []bool
	// Loads, Lower and Upper are by part. A load that is outside its limits gets no further outside.
	Loads, Lower, Upper []int64
	// A corridor along a border is at most Depth vertices deep on each side.
	Depth int32

	cutter  flowCutter
	nodes   []int32 // each vertex's node in the corridor's network, or 0
	members []int32 // each node's vertex
}

// corridorShare is the most of a part that a corridor takes.
const corridorShare = 0.45

// Improve takes the pairs in order, and then again those with a part that has changed, while the work
// is under mostWork arcs. It returns by how much the cut fell, and the work.
func (f *PairFlows) Improve(pairs []Pair, mostRounds int, mostWork int64) (gain, work int64) {
	f.nodes = make([]int32, f.Graph.Len())
	for round := 0; round < mostRounds && len(pairs) > 0 && f.cutter.work < mostWork; round++ {
		borders, changed := f.borders(pairs), map[int32]bool{}
		for i := 0; i < len(pairs) && f.cutter.work < mostWork; i++ {
			if fell := f.redraw(pairs[i], borders[pairs[i]]); fell > 0 {
				gain, changed[pairs[i][0]], changed[pairs[i][1]] = gain+fell, true, true
			}
		}
		var again []Pair
		for _, pair := range pairs {
			if changed[pair[0]] || changed[pair[1]] {
				again = append(again, pair)
			}
		}
		pairs = again
	}
	return gain, f.cutter.work
}

// borders lists the ends of each pair's edges.
func (f *PairFlows) borders(pairs []Pair) map[Pair][]int32 {
	borders := make(map[Pair][]int32, len(pairs))
	for _, pair := range pairs {
		borders[pair] = nil
	}
	for v, part := range f.Parts {
		targets, _ := f.Graph.Row(int32(v))
		for _, u := range targets {
			if other := f.Parts[u]; other != part {
				pair := Pair{min(part, other), max(part, other)}
				if ends, wanted := borders[pair]; wanted && (len(ends) == 0 || ends[len(ends)-1] != int32(v)) {
					borders[pair] = append(ends, int32(v))
				}
			}
		}
	}
	f.cutter.work += int64(len(f.Graph.Targets))
	return borders
}

// redraw returns by how much it lowered the cut between two parts.
func (f *PairFlows) redraw(pair Pair, border []int32) (gain int64) {
	c, a, b := &f.cutter, pair[0], pair[1]
	f.members, c.sizes, c.depths = append(f.members[:0], 0, 0), append(c.sizes[:0], f.Loads[a], f.Loads[b]), append(c.depths[:0], 0, 0)
	f.growCorridor(0, a, border)
	f.growCorridor(1, b, border)
	before, both := f.connect(pair), f.Loads[a]+f.Loads[b]
	least := min(f.Loads[a], max(f.Lower[a], both-f.Upper[b]))
	most := max(f.Loads[a], min(f.Upper[a], both-f.Lower[b]))
	by, found := c.cut(before, least, most)
	for _, v := range f.members[2:] {
		if found {
			to := pair[c.sideOf(f.nodes[v], by)]
			f.Loads[f.Parts[v]] -= f.Graph.Sizes[v]
			f.Loads[to] += f.Graph.Sizes[v]
			f.Parts[v], gain = to, before-c.flow
		}
		f.nodes[v] = 0
	}
	return gain
}

// growCorridor searches from the border into a part. The rest of the part, never nothing, is its terminal.
func (f *PairFlows) growCorridor(side int, part int32, border []int32) {
	c, first := &f.cutter, len(f.members)
	rest, sign := max(1, int64((1-corridorShare)*float64(f.Loads[part]))), int32(1-2*side)
	take := func(candidates []int32, depth int32) {
		for _, v := range candidates {
			if size := f.Graph.Sizes[v]; f.Parts[v] == part && f.nodes[v] == 0 && c.sizes[side]-size >= rest && (f.Pinned == nil || !f.Pinned[v]) {
				f.nodes[v], f.members = int32(len(f.members)), append(f.members, v)
				c.sizes[side] -= size
				c.sizes, c.depths = append(c.sizes, size), append(c.depths, depth)
			}
		}
	}
	take(border, sign)
	for i := first; i < len(f.members) && c.depths[i]*sign < f.Depth; i++ {
		targets, _ := f.Graph.Row(f.members[i])
		take(targets, c.depths[i]+sign)
	}
}

// connect gives the network its edges, and returns the weight of those that are now cut.
func (f *PairFlows) connect(pair Pair) (cut int64) {
	c := &f.cutter
	for _, v := range f.members[2:] {
		var outside [2]int64
		targets, weights := f.Graph.Row(v)
		for i, u := range targets {
			switch part := f.Parts[u]; {
			case f.nodes[u] > f.nodes[v]:
				c.edges = append(c.edges, networkEdge{f.nodes[v], f.nodes[u], weights[i]})
			case f.nodes[u] == 0 && part == pair[0]:
				outside[0] += weights[i]
			case f.nodes[u] == 0 && part == pair[1]:
				outside[1] += weights[i]
			default:
				continue
			}
			if f.Parts[u] != f.Parts[v] {
				cut += weights[i]
			}
		}
		for side, weight := range outside {
			if weight > 0 {
				c.edges = append(c.edges, networkEdge{int32(side), f.nodes[v], weight})
			}
		}
		c.work += 2 * int64(len(targets))
	}
	return cut
}
