package sketch

import (
	"slices"

	"kerf/internal/graph"
	"kerf/mr"
)

// A share is what one task found in its range of shards.
type share struct {
	Traffic []int64 // by the band that counted it, and then the other
	Masters []int32
	// Ends has the two cells of every Stride-th edge that joins different cells.
	Ends   []cell
	Stride int
}

func (p params) shardsOf(t *mr.Task) (first, end int) {
	shards := p.Placement.Graph.ShardCount()
	return t.Index * shards / t.Tasks, (t.Index + 1) * shards / t.Tasks
}

// masterStage finds the masters of an edge partition, and counts their mirrors.
var masterStage = mr.Register("sketch/masters", func(t *mr.Task, p params) (share, error) {
	bandOf, bands := bandsOf(p.Placement.K, p.PerTrafficBand)
	s := share{Traffic: make([]int64, bands*bands)}
	for i, end := p.shardsOf(t); i < end; i++ {
		shard, err := p.Placement.Shard(t, i)
		if err != nil {
			return share{}, err
		}
		for row := range shard.Rows() {
			master, parts := shard.Copies(row)
			s.Masters = append(s.Masters, master)
			for _, part := range parts {
				if part != master {
					s.Traffic[int(bandOf[master])*bands+int(bandOf[part])]++
				}
			}
		}
	}
	return s, nil
})

// scanStage visits each edge once, to sum the cut between bands and to sample the edges between cells.
var scanStage = mr.Register("sketch/scan", func(t *mr.Task, p params) (share, error) {
	s := scanner{cells: p.cells(t), room: 2 * p.Samples}
	s.bandOf, s.bands = bandsOf(p.Placement.K, p.PerTrafficBand)
	s.Traffic, s.Stride, s.skip = make([]int64, s.bands*s.bands), 1, 1
	for i, end := p.shardsOf(t); i < end; i++ {
		shard, err := p.Placement.Graph.Shard(t, i)
		if err != nil {
			return share{}, err
		}
		for row := range shard.Rows() {
			s.scanRow(shard, row)
		}
	}
	return s.share, nil
})

type cells struct {
	homes, clusters []int32
	perBand         int32
}

func (p params) cells(scope mr.Scope) cells {
	return cells{p.Homes.Values(scope), p.Clusters.Values(scope), p.PerCoarse}
}

func (c *cells) of(v int32) cell {
	if len(c.clusters) == 0 {
		return cell(c.homes[v]/c.perBand) << 32
	}
	return cell(c.homes[v]/c.perBand)<<32 | cell(uint32(c.clusters[v]))
}

type scanner struct {
	share
	cells
	bandOf     []int32
	bands      int
	room, skip int // the most ends to hold, and the edges between cells until the next sample
}

// scanRow takes the arcs to lower vertices, with which a sorted row begins.
func (s *scanner) scanRow(shard *graph.Shard, row int) {
	v := shard.First + int32(row)
	targets, weights := shard.Row(row)
	own := s.homes[v]
	traffic := s.Traffic[int(s.bandOf[own])*s.bands:]
	for i, u := range targets {
		if u > v {
			return
		}
		// Whether an edge is cut is hard to predict, so this counts without branching on it.
		cut := differ(s.homes[u], own)
		traffic[s.bandOf[s.homes[u]]] += int64(cut) * weights.At(int32(i))
		if len(s.clusters) > 0 {
			cut |= differ(s.clusters[u], s.clusters[v])
		}
		if s.skip -= cut; s.skip == 0 {
			s.sample(v, u)
		}
	}
}

func differ(a, b int32) int {
	if a != b {
		return 1
	}
	return 0
}

// sample keeps an edge. A full sample drops every other one, and goes on at half the rate.
func (s *scanner) sample(v, u int32) {
	s.Ends = append(slices.Grow(s.Ends, 2*s.room-len(s.Ends)), s.of(v), s.of(u))
	if len(s.Ends) == 2*s.room {
		for i := 0; i < s.room; i += 2 {
			s.Ends[i], s.Ends[i+1] = s.Ends[2*i+2], s.Ends[2*i+3]
		}
		s.Ends, s.Stride = s.Ends[:s.room], 2*s.Stride
	}
	s.skip = s.Stride
}
