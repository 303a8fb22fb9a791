package sketch

import (
	"kerf/internal/graph"
	"kerf/mr"
)

// A partial is what one task found in its range of shards.
type partial struct {
	Traffic []int64 // by the band that counted it, and then the other
	Sums    graph.Tally
	// Ends has the two cells of about one in Stride of the edges that join different cells.
	Ends   []cell
	Stride int
	// Vertices counts those in each cell: exactly for whole parts, and else from an even sample.
	Vertices []cellSize
}

type cellSize struct {
	Cell     cell
	Vertices int64
}

// masterStage finds the masters of an edge partition, and counts their mirrors.
var masterStage = mr.Register("sketch/masters", func(t *mr.Task, p params) (partial, error) {
	bandOf, bands := bandsOf(p.Placement.K, p.PerTrafficBand)
	s := partial{Traffic: make([]int64, bands*bands)}
	for i, end := t.Share(p.Placement.Graph.ShardCount()); i < end; i++ {
		shard, err := p.Placement.Shard(t, i)
		if err != nil {
			return partial{}, err
		}
		masters := make([]int32, shard.Rows())
		for row := range masters {
			master, parts := shard.Copies(row)
			masters[row] = master
			for _, part := range parts {
				if part != master {
					s.Traffic[int(bandOf[master])*bands+int(bandOf[part])]++
				}
			}
		}
		p.Parts.Fill(t, int(shard.First), masters)
	}
	return s, nil
})

// scanStage measures a vertex partition and its traffic, and samples the edges between cells.
var scanStage = mr.Register("sketch/scan", func(t *mr.Task, p params) (partial, error) {
	s := scanner{cells: p.cells(t), room: 2 * p.Samples, skip: 1}
	s.bandOf, s.width = bandsOf(p.Placement.K, p.PerTrafficBand)
	s.Traffic, s.Stride = make([]int64, s.width*s.width), 1
	s.Sums = make(graph.Tally, p.Placement.K)
	for i, end := t.Share(p.Placement.Graph.ShardCount()); i < end; i++ {
		shard, err := p.Placement.Graph.Shard(t, i)
		if err != nil {
			return partial{}, err
		}
		if !p.Placement.PlacesEdges() {
			s.addTraffic(shard, s.Sums.Count(t, p.Placement.Graph, shard, s.parts))
		}
		for row := 0; row < shard.Rows(); row += p.RowStride {
			s.sampleRow(shard, row)
		}
	}
	first, end := t.Share(p.Placement.Graph.ShardCount())
	s.countVertices(int(p.Placement.Graph.Bounds[first]), int(p.Placement.Graph.Bounds[end]), p)
	s.Stride *= p.RowStride
	return s.partial, nil
})

type cells struct {
	parts, clusters []int32
	perBand         int32
}

func (p params) cells(scope mr.Scope) cells {
	return cells{p.Parts.Values(scope), p.Clusters.Values(scope), p.PerCoarse}
}

func (c *cells) of(v int32) cell {
	if len(c.clusters) == 0 {
		return cell(c.parts[v]/c.perBand) << 32
	}
	// There are clusters only if each band is one part.
	return cell(c.parts[v])<<32 | cell(uint32(c.clusters[v]))
}

type scanner struct {
	partial
	cells
	bandOf     []int32
	width      int // the number of bands
	room, skip int // the most edges to hold, and those between cells until the next sample
}

func (s *scanner) countVertices(first, end int, p params) {
	if stride := p.VertexStride; len(s.clusters) > 0 {
		for v := (first + stride - 1) / stride * stride; v < end; v += stride {
			s.Vertices = append(s.Vertices, cellSize{s.of(int32(v)), int64(min(stride, len(s.parts)-v))})
		}
		return
	}
	s.Vertices = make([]cellSize, int32(p.Placement.K-1)/s.perBand+1)
	for band := range s.Vertices {
		s.Vertices[band].Cell = cell(band) << 32
	}
	for _, part := range s.parts[first:end] {
		s.Vertices[part/s.perBand].Vertices++
	}
}

// addTraffic counts each cut edge at its higher end: a sorted row begins with the arcs to lower
// vertices. near has the part of each arc's target.
func (s *scanner) addTraffic(shard *graph.Shard, near []int32) {
	for row := range shard.Rows() {
		v := shard.First + int32(row)
		targets, weights := shard.Row(row)
		own, others := s.parts[v], near[shard.Offsets[row]:]
		traffic := s.Traffic[int(s.bandOf[own])*s.width:]
		for i, u := range targets {
			if u > v {
				break
			}
			var cut int64 // a number, since a branch on it would be hard to predict
			if others[i] != own {
				cut = 1
			}
			traffic[s.bandOf[others[i]]] += cut * weights.At(int32(i))
		}
	}
}

// sampleRow keeps every Stride-th edge between cells. A full sample drops every other edge, and goes
// on at half the rate.
func (s *scanner) sampleRow(shard *graph.Shard, row int) {
	v := shard.First + int32(row)
	targets, _ := shard.Row(row)
	own := s.of(v)
	for _, u := range targets {
		if u > v {
			return
		}
		other := s.of(u)
		if other == own {
			continue
		}
		if s.skip--; s.skip > 0 {
			continue
		}
		if s.Ends = append(s.Ends, own, other); len(s.Ends) == 2*s.room {
			for i := 0; i < s.room; i += 2 {
				s.Ends[i], s.Ends[i+1] = s.Ends[2*i+2], s.Ends[2*i+3]
			}
			s.Ends, s.Stride = s.Ends[:s.room], 2*s.Stride
		}
		s.skip = s.Stride
	}
}
