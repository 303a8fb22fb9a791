package split

import (
	"kerf/internal/graph"
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// Kind says what a column's numbers are.
type Kind int

// The kinds of column.
const (
	Vertex Kind = iota
	Part
	Count
	VertexWeight
	EdgeWeight
)

// A Column is a run of one column's values.
type Column struct {
	Name   string
	Kind   Kind
	Values []int64
}

// A Table is one of the tables that every part has.
type Table struct {
	Name    string
	columns []Column
	source  mr.Dataset[rows]
	// list adds a vertex's rows. Values beyond the table's columns are dropped.
	list func(v *vertex, add func(a, b, c int64))
}

// A vertex is one row, as a part sees it.
type vertex struct {
	id, master, part int64
	weight           int64
	targets, parts   []int32
	weights          graph.Weights
	copies           edgepart.Copies
}

// Tables lists the tables.
func (s *Subgraphs) Tables() []Table {
	id, neighbour := Column{Name: "vertex", Kind: Vertex}, Column{Name: "neighbour", Kind: Vertex}
	part := Column{Name: "part", Kind: Part}
	vertices := []Column{id, {Name: "master", Kind: Part}}
	if s.partition.Graph.Weights.ID != 0 {
		vertices = append(vertices, Column{Name: "weight", Kind: VertexWeight})
	}
	edges := []Column{{Name: "source", Kind: Vertex}, {Name: "target", Kind: Vertex}}
	if s.weighted {
		edges = append(edges, Column{Name: "weight", Kind: EdgeWeight})
	}
	return []Table{
		{"vertices", vertices, s.both, func(v *vertex, add func(a, b, c int64)) { add(v.id, v.master, v.weight) }},
		{"edges", edges, s.given, s.listEdges},
		{"neighbours_inside", []Column{id, neighbour}, s.both, listNeighbours(true)},
		{"neighbours_outside", []Column{id, neighbour, part}, s.both, listNeighbours(false)},
		{"vertex_parts", []Column{id, part, {Name: "edges", Kind: Count}}, s.both, s.listParts},
	}
}

// listEdges gives each of the part's edges once. A cut edge belongs to both its parts, and in each
// its source is the end that lies there.
func (s *Subgraphs) listEdges(v *vertex, add func(a, b, c int64)) {
	for i, u := range v.targets {
		inside := int64(v.parts[i]) == v.part
		if inside && (s.partition.Directed || v.id < int64(u)) || !inside && !s.partition.PlacesEdges() {
			add(v.id, int64(u), v.weights.At(int32(i)))
		}
	}
}

// listNeighbours gives the paper's NoP if inside, and else its NoOP with the part of each.
func listNeighbours(inside bool) func(*vertex, func(a, b, c int64)) {
	return func(v *vertex, add func(a, b, c int64)) {
		for i, u := range v.targets {
			if part := int64(v.parts[i]); (part == v.part) == inside {
				add(v.id, int64(u), part)
			}
		}
	}
}

// listParts gives the paper's vertex-partition table, with the edges by which a walker picks a copy.
func (s *Subgraphs) listParts(v *vertex, add func(a, b, c int64)) {
	if !s.partition.PlacesEdges() || len(v.targets) == 0 {
		add(v.id, v.part, int64(len(v.targets)))
		return
	}
	for i, part := range v.copies.Of(v.parts).Parts {
		add(v.id, int64(part), int64(v.copies.Edges[i]))
	}
}

const batchRows = 1 << 16

// Read visits one part's table in batches, of which there is at least one, in order of vertex.
// The values hold until visit returns. Several goroutines may read at once.
func (s *Subgraphs) Read(scope mr.Scope, table Table, part int, visit func([]Column) error) error {
	return s.read(scope, table, part, batchRows, visit)
}

func (s *Subgraphs) read(scope mr.Scope, table Table, part, mostRows int, visit func([]Column) error) error {
	batch := append([]Column(nil), table.columns...)
	var visitErr error
	add := func(a, b, c int64) {
		full := len(batch[0].Values) == mostRows
		if full && visitErr == nil {
			visitErr = visit(batch)
		}
		values := [...]int64{a, b, c}
		for i := range batch {
			if full {
				batch[i].Values = batch[i].Values[:0]
			}
			batch[i].Values = append(batch[i].Values, values[i])
		}
	}
	v := &vertex{part: int64(part)}
	err := table.source.Each(scope, part, func(r *rows) error {
		for i := 0; i < len(r.Vertices) && visitErr == nil; i++ {
			v.set(r, i)
			table.list(v, add)
		}
		return visitErr
	})
	if err != nil {
		return err
	}
	return visit(batch)
}

func (v *vertex) set(r *rows, i int) {
	from, to := uint32(0), r.Ends[i]
	if i > 0 {
		from = r.Ends[i-1]
	}
	v.id, v.master, v.weight = int64(r.Vertices[i]), int64(r.Masters[i]), graph.Weights(r.Sizes).At(int32(i))
	v.targets, v.parts, v.weights = r.Targets[from:to], r.Parts[from:to], nil
	if len(r.Weights) > 0 {
		v.weights = r.Weights[from:to]
	}
}
