package simulate

import (
	"slices"

	"kerf/internal/graph/placement"
	"kerf/mr"
)

// TriangleCounts are the result of [Triangles]. A message is a list of neighbours, and a load
// counts the ids in the lists that a part compares.
type TriangleCounts struct {
	Traffic
	// IDsSent counts the vertex ids in all messages.
	IDsSent   int64
	Triangles int64
	// Clustering is the mean share of a vertex's pairs of neighbours that are joined, with 0 for a
	// vertex that has no pair. Transitivity is that share among the pairs of all vertices together.
	Clustering, Transitivity float64
}

// A forwardLists keeps of each row the neighbours that are later in the order of (degree, id).
// No such list is longer than the square root of the number of arcs.
type forwardLists struct {
	Offsets        []uint32
	Targets, Parts []int32
}

func (u *forwardLists) list(row int32) []int32 { return u.Targets[u.Offsets[row]:u.Offsets[row+1]] }

type triangleParams struct {
	Placement placement.Placement
	Degrees   mr.Column[uint32]
	Forward   mr.Dataset[forwardLists]
}

// neighboursStage counts distinct neighbours, as two opposite arcs name one twice. It returns the
// paths of two edges whose middle is in the shard.
var neighboursStage = mr.Register("simulate/neighbours", func(t *mr.Task, p triangleParams) (wedges float64, err error) {
	shard, err := p.Placement.Graph.Shard(t, t.Index)
	if err != nil {
		return 0, err
	}
	counts := make([]uint32, shard.Rows())
	for row := range counts {
		targets, _ := shard.Row(row)
		for i, u := range targets {
			if i == 0 || u != targets[i-1] {
				counts[row]++
			}
		}
		wedges += pairs(counts[row])
	}
	p.Degrees.Fill(t, int(shard.First), counts)
	return wedges, nil
})

// orientStage makes a shard's forward lists, and counts the messages that bring each to where it is
// needed. In a vertex partition it goes to every vertex on it. In an edge partition each mirror
// sends its share to the master, and gets the whole list back.
var orientStage = mr.Register("simulate/orient", func(t *mr.Task, p triangleParams) (TriangleCounts, error) {
	shard, err := p.Placement.Shard(t, t.Index)
	if err != nil {
		return TriangleCounts{}, err
	}
	var sent TriangleCounts
	degrees, up := p.Degrees.Values(t), &forwardLists{Offsets: make([]uint32, 1, shard.Rows()+1)}
	for row := range shard.Rows() {
		v, last, away := shard.First+int32(row), int32(-1), int64(0)
		master, copies := shard.Copies(row)
		for arc := shard.Offsets[row]; arc < shard.Offsets[row+1]; arc++ {
			if u := shard.Targets[arc]; u != last && (degrees[u] > degrees[v] || degrees[u] == degrees[v] && u > v) {
				last, up.Targets, up.Parts = u, append(up.Targets, u), append(up.Parts, shard.ArcPart(arc))
				if shard.ArcPart(arc) != master {
					away++
				}
			}
		}
		up.Offsets = append(up.Offsets, uint32(len(up.Targets)))
		length, mirrors := int64(len(up.list(int32(row)))), int64(len(copies)-1)
		if p.Placement.PlacesEdges() {
			sent.Messages, sent.IDsSent = sent.Messages+2*mirrors, sent.IDsSent+away+mirrors*length
		} else {
			sent.Messages, sent.IDsSent = sent.Messages+away, sent.IDsSent+away*length
		}
	}
	return sent, p.Forward.Emit(t, t.Index, up)
})

// triangleStage finds the triangles whose first vertex is in a shard. It holds that shard's lists and
// streams every shard's past them, so no list of wedges is ever made. Its Clustering is a sum.
var triangleStage = mr.Register("simulate/triangles", func(t *mr.Task, p triangleParams) (TriangleCounts, error) {
	own, err := p.Forward.One(t, t.Index)
	if err != nil {
		return TriangleCounts{}, err
	}
	bounds := p.Placement.Graph.Bounds
	c := triangleFinder{
		own: own, first: bounds[t.Index], next: slices.Clone(own.Offsets),
		degrees: p.Degrees.Values(t), listed: make([]uint64, p.Placement.Graph.Vertices/64+1),
		found: TriangleCounts{Traffic: newTraffic(p.Placement.K)},
	}
	for i := range t.Tasks {
		other, err := p.Forward.One(t, i)
		if err == nil {
			err = t.Context().Err()
		}
		if err != nil {
			return TriangleCounts{}, err
		}
		for row := range int32(len(own.Offsets) - 1) {
			if at := c.next[row]; at < own.Offsets[row+1] && own.Targets[at] < bounds[i+1] {
				c.intersectRow(row, other, bounds[i], bounds[i+1])
			}
		}
	}
	return c.found, nil
})

type triangleFinder struct {
	own     *forwardLists
	first   int32
	next    []uint32 // by row: the first arc into a shard that is yet to come
	degrees []uint32
	listed  []uint64 // a bit for each vertex on the present row's list
	found   TriangleCounts
}

// intersectRow compares a row's list with those of its members from lo up to hi, which other holds.
func (c *triangleFinder) intersectRow(row int32, other *forwardLists, lo, hi int32) {
	list, at := c.own.list(row), c.next[row]
	for _, w := range list {
		c.listed[w/64] |= 1 << (w & 63)
	}
	for ; at < c.own.Offsets[row+1] && c.own.Targets[at] < hi; at++ {
		u := c.own.Targets[at]
		theirs := other.list(u - lo)
		c.found.Loads[c.own.Parts[at]] += int64(len(list) + len(theirs))
		for _, w := range theirs {
			if c.listed[w>>6]>>(w&63)&1 != 0 {
				c.found.Triangles++
				c.found.Clustering += 1/pairs(c.degrees[c.first+row]) + 1/pairs(c.degrees[u]) + 1/pairs(c.degrees[w])
			}
		}
	}
	for _, w := range list {
		c.listed[w/64] = 0
	}
	c.next[row] = at
}

func pairs(degree uint32) float64 { return float64(int64(degree) * (int64(degree) - 1) / 2) }

// Triangles counts each triangle once, in O(edges^1.5) time at worst. Weights play no part.
func Triangles(rt *mr.Runtime, partition placement.Placement) (TriangleCounts, error) {
	shards := partition.Graph.ShardCount()
	p := triangleParams{partition, mr.NewColumn[uint32](rt, partition.Graph.Vertices), mr.NewDataset[forwardLists](rt, shards)}
	defer p.Degrees.Drop(rt)
	defer p.Forward.Drop(rt)
	wedgesByShard, err := neighboursStage.Run(rt, shards, p)
	if err != nil {
		return TriangleCounts{}, err
	}
	sum := TriangleCounts{Traffic: newTraffic(partition.K)}
	for _, stage := range []mr.Stage[triangleParams, TriangleCounts]{orientStage, triangleStage} {
		shares, err := stage.Run(rt, shards, p)
		if err != nil {
			return TriangleCounts{}, err
		}
		for _, share := range shares {
			sum.add(share.Traffic)
			sum.IDsSent += share.IDsSent
			sum.Triangles += share.Triangles
			sum.Clustering += share.Clustering
		}
	}
	wedges := 0.0
	for _, share := range wedgesByShard {
		wedges += share
	}
	sum.Clustering /= float64(partition.Graph.Vertices)
	sum.Transitivity = 3 * float64(sum.Triangles) / max(wedges, 1)
	return sum, nil
}
