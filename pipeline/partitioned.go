package pipeline

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize"

	"kerf/internal/fault"
	"kerf/internal/graph/placement"
	"kerf/internal/result"
	"kerf/jobs/ingest"
)

// Partitioned names a graph and a partition of its vertices or of its edges.
type Partitioned struct {
	// Inputs are files, directories or globs that together hold the graph; "-" is standard input.
	Inputs []string
	// Parts is a result, a directory of nightly results, or another tool's table: rows of
	// "vertex part", of "source target part", or of one part each in the order of the ids.
	Parts string
	// Directed says that a table's edges are arcs. A result knows that of itself.
	Directed bool
	Input    InputOptions
}

// reads lists the locations that an output must not replace.
func (o Partitioned) reads() []string {
	reads := slices.Concat([]string{o.Parts}, o.Input.reads(), o.Inputs)
	return slices.DeleteFunc(reads, func(where string) bool { return where == "" })
}

// A partitionedGraph is a graph that has been read with its partition.
type partitionedGraph struct {
	*input
	placement.Placement
	source string
	made   *result.Manifest // nil if another tool made the partition
	// warnings are the session's, to which later steps may add.
	warnings *[]string
}

// mostSpareParts bounds the parts of a graph with fewer vertices, as each empty one is still a row.
const mostSpareParts = 1 << 16

// inspect finds out what Parts is, before any time goes into the graph.
func (o Partitioned) inspect() (made *result.Manifest, ofEdges bool, err error) {
	switch {
	case len(o.Inputs) == 0:
		return nil, false, fault.BadInput("no input given: name the graph that was partitioned")
	case o.Parts == "":
		return nil, false, fault.BadInput("no partition given: name one with --parts")
	case o.Parts == "-" && slices.Contains(o.Inputs, "-"):
		return nil, false, fault.BadInput("the graph and --parts cannot both come from standard input")
	case o.Parts == "-":
		return nil, o.Directed, nil
	}
	err = result.View(o.Parts, func(r *result.Result) error {
		made, ofEdges = &r.Manifest, r.Kind == result.KindEdge
		return checkPartition(o.Parts, r)
	})
	if errors.Is(err, result.ErrNotResult) {
		var columns int
		columns, err = ingest.TableColumns(o.Parts, o.Input.forIngest(nil))
		ofEdges = columns == 3 || columns == 0 && o.Directed
	}
	if err == nil && o.Directed && !ofEdges {
		err = fault.BadInput("--directed is for a partition of edges, and %s is one of vertices", o.Parts)
	}
	return made, ofEdges, err
}

func checkPartition(where string, r *result.Result) error {
	if r.Kind != result.KindVertex && r.Kind != result.KindEdge {
		return fault.BadInput("%s is a result of kind %q, where a partition is needed", where, r.Kind)
	}
	return nil
}

// readPartitioned reads a graph and its partition, which must place all of it.
func (s *session) readPartitioned(o Partitioned) (*partitionedGraph, error) {
	made, ofEdges, err := o.inspect()
	if err != nil {
		return nil, err
	}
	p, directed := &partitionedGraph{source: o.Parts, made: made, warnings: &s.warnings}, o.Directed || made != nil && made.Options.Directed
	s.willRead(made)
	if p.input, err = s.ingest(o.Inputs, o.Input, directed); err != nil {
		return nil, err
	}
	if made != nil && made.Graph.Fingerprint != p.facts.Fingerprint {
		p.notes = append(p.notes, "the partition was made for another graph than this one")
	}
	s.stage("match")
	if !ofEdges {
		return p, p.readVertexParts(s, o)
	}
	edges, err := readEdgePartition(s, o.Parts, p.input, directed, 1, o.Input)
	p.Placement = placement.OfEdges(edges)
	return p, err
}

func (p *partitionedGraph) readVertexParts(s *session, o Partitioned) error {
	a, err := readAssignment(s, o.Parts, p.vertexIDs, s.tableOptions(o.Input, 0))
	if err != nil {
		return err
	}
	k, removed := a.k, a.Removed.Len()
	a.Removed.Rows.Drop(s.rt)
	if a.manifest == nil {
		k, p.notes = int(a.Highest)+1, append(p.notes, a.Notes...)
	}
	if a.Missing > 0 {
		// The first row that names no vertex may be a misspelling of this one.
		return fault.BadInput("%s: vertex %q has no part%s%s",
			o.Parts, p.vertexIDs.Name(s.rt, int(a.FirstMissing)), norDo(int(a.Missing)-1), fault.Aside(a.FirstRemoved))
	}
	if k > max(p.graph.Vertices, mostSpareParts) && p.made == nil {
		return fault.BadInput("%s: vertex %q is in part %d, but the graph has only %d vertices; number the parts from 0",
			o.Parts, p.vertexIDs.Name(s.rt, int(a.FirstHighest)), k-1, p.graph.Vertices)
	}
	if removed > 0 {
		p.notes = append(p.notes, fmt.Sprintf("the partition's vertices that are not in the graph were left out: %d", removed))
	}
	p.Placement = placement.OfVertices(p.graph, a.Parts, k)
	return nil
}

func norDo(others int) string {
	if others == 0 {
		return ""
	}
	return fmt.Sprintf(", the first of %d such", others+1)
}

// A heading is what every answer about a partitioned graph begins with.
type heading struct {
	Kind     string   `json:"kind"`
	Vertices int64    `json:"vertices"`
	Edges    int64    `json:"edges"`
	K        int      `json:"k"`
	Notes    []string `json:"notes,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

func (p *partitionedGraph) heading() heading {
	h := heading{result.KindVertex, p.facts.Vertices, p.facts.Edges, p.K, p.notes, *p.warnings}
	if p.PlacesEdges() {
		h.Kind = result.KindEdge
	}
	return h
}

// begin starts the text of an answer.
func (p *partitionedGraph) begin() *summaryText {
	text, h := new(summaryText), p.heading()
	fmt.Fprintf(&text.Builder, "%s: %s vertices and %s edges in %s parts (%s partition)\n", p.source,
		humanize.Comma(h.Vertices), humanize.Comma(h.Edges), humanize.Comma(int64(h.K)), h.Kind)
	for _, note := range p.notes {
		text.row("note", "%s", note)
	}
	return text
}

// An answer is a command's output in both its forms.
type answer struct {
	text   string
	fields any
}

// String returns what the command line prints.
func (a answer) String() string { return a.text }

// MarshalJSON returns what the command line prints with --json, which has every figure.
func (a answer) MarshalJSON() ([]byte, error) { return json.Marshal(a.fields) }
