package pipeline

import (
	"cmp"
	"errors"

	"kerf/internal/fault"
	"kerf/internal/graph/edgepart"
	"kerf/internal/result"
	"kerf/jobs/ingest"
)

// plausibleParts is how many parts another tool may name even for a graph with fewer edges.
const plausibleParts = 1 << 16

// An otherGraphError says that a partition's edges are not those of the graph.
type otherGraphError struct{ error }

func (e otherGraphError) Unwrap() error { return e.error }

// listedEdges are the rows of an edge partition, not yet matched with the graph.
type listedEdges struct {
	ingest.EdgeLists
	where    string
	manifest *result.Manifest // nil if another tool made them
}

// readEdgePartition lays an edge result, or another tool's "u v part" file, over the input's graph.
// The partition has k parts, or more if it names more. Each edge must be there exactly once.
func readEdgePartition(s *session, where string, in *input, directed bool, k int, text InputOptions) (edgepart.Partition, error) {
	listed, err := listEdges(s, where, in, text)
	if err != nil {
		return edgepart.Partition{}, err
	}
	if listed.Vanished.Count > 0 {
		return edgepart.Partition{}, otherGraphError{fault.BadInput("%s", listed.FirstUnknown)}
	}
	p, err := edgepart.Assemble(s.rt, edgepart.Source{Graph: in.graph, Directed: directed}, max(k, listed.k()), listed.Lists)
	return p, listed.check(s, p, in, directed, err)
}

// previousEdges are the parts that an earlier version of the graph had.
type previousEdges struct {
	edgepart.Previous
	manifest *result.Manifest // nil if another tool made them
}

// readPreviousEdges is [readEdgePartition] for a graph in which edges and vertices have come and gone.
func readPreviousEdges(s *session, where string, in *input, directed bool, text InputOptions) (*previousEdges, error) {
	listed, err := listEdges(s, where, in, text)
	if err != nil {
		return nil, err
	}
	if hint := listed.directionHint(0, directed); hint != "" {
		return nil, fault.BadInput("the edges of %s cannot be matched with this run's%s", where, hint)
	}
	p := &previousEdges{edgepart.Previous{Vanished: listed.Vanished}, listed.manifest}
	p.Partition, p.Removed, err = edgepart.AssembleChanged(s.rt, edgepart.Source{Graph: in.graph, Directed: directed}, listed.k(), listed.Lists)
	return p, listed.check(s, p.Partition, in, directed, err)
}

func (l listedEdges) k() int {
	if l.manifest == nil {
		return 1
	}
	return l.manifest.Options.K
}

// check explains an error of assembling in the user's terms, and refuses parts that cannot be meant.
func (l listedEdges) check(s *session, p edgepart.Partition, in *input, directed bool, err error) error {
	if flaw, is := errors.AsType[*edgepart.MismatchError](err); is {
		cause := flaw.Describe(in.vertexIDs.Name(s.rt, int(flaw.U)), in.vertexIDs.Name(s.rt, int(flaw.V)))
		hint := l.directionHint(flaw.Flaw, directed)
		if err = fault.BadInput("%s: %s%s", l.where, cause, hint); hint == "" && flaw.Flaw != edgepart.Repeated {
			return otherGraphError{err}
		}
	}
	if err == nil && l.manifest == nil && int64(p.K) > max(p.Edges(), plausibleParts) {
		return fault.BadInput("%s names part %d, which is more parts than there are edges", l.where, p.K-1)
	}
	return err
}

func listEdges(s *session, where string, in *input, text InputOptions) (listed listedEdges, err error) {
	listed.where = where
	err = viewResult(where, func(r *result.Result) error {
		files, err := partFiles(where, r)
		if err = cmp.Or(checkEdgeResult(where, r), err); err != nil {
			return err
		}
		listed.manifest = &r.Manifest
		listed.EdgeLists, err = ingest.ListEdgeResult(s.rt, files, in.vertexIDs)
		return err
	})
	if errors.Is(err, result.ErrNotResult) {
		listed.EdgeLists, err = ingest.ListEdgeParts(s.rt, where, in.vertexIDs, s.tableOptions(text, 0))
		in.notes = append(in.notes, listed.Notes...)
	}
	return listed, err
}

func checkEdgeResult(where string, r *result.Result) error {
	if r.Kind != result.KindEdge {
		return fault.BadInput("%s is a result of kind %q, where a partition of edges is needed", where, r.Kind)
	}
	return nil
}

// directionHint says so if --directed may be what a mismatch is about.
func (l listedEdges) directionHint(flaw edgepart.Flaw, directed bool) string {
	switch {
	case l.manifest == nil && !directed && flaw == edgepart.Repeated:
		return "; if its two directions are two edges, add --directed"
	case l.manifest == nil || l.manifest.Options.Directed == directed:
		return ""
	case directed:
		return "; that result was made without --directed"
	}
	return "; that result was made with --directed"
}
