package pipeline

import (
	"errors"
	"path"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/graph/edgepart"
	"kerf/internal/location"
	"kerf/internal/result"
	"kerf/jobs/ingest"
	"kerf/mr"
)

// plausibleParts is how many parts another tool may name even for a graph with fewer edges.
const plausibleParts = 1 << 16

// listedEdges are the rows of an edge partition, not yet matched with the graph.
type listedEdges struct {
	lists    mr.Dataset[edgepart.Edges]
	manifest *result.Manifest // nil if another tool made them
}

// readEdgePartition lays an edge result, or another tool's "u v part" file, over the input's graph.
// The partition has k parts, or more if it names more. Each edge must be there exactly once.
func readEdgePartition(s *session, where string, in *input, directed bool, k int, text InputOptions) (edgepart.Partition, error) {
	listed, err := listEdges(s, where, in, text)
	if err != nil {
		return edgepart.Partition{}, err
	}
	if listed.manifest != nil {
		k = max(k, listed.manifest.Options.K)
	}
	source := edgepart.Source{Graph: in.graph, Directed: directed}
	p, err := edgepart.Assemble(s.rt, source, k, listed.lists)
	if flaw, is := errors.AsType[*edgepart.MismatchError](err); is {
		cause := flaw.Describe(in.ids.Name(int(flaw.U)), in.ids.Name(int(flaw.V)))
		return p, fault.BadInput("%s: %s%s", where, cause, listed.directionHint(flaw.Flaw, directed))
	}
	if err == nil && int64(p.K) > max(source.Edges(), plausibleParts) {
		return p, fault.BadInput("%s names part %d, which is more parts than there are edges", where, p.K-1)
	}
	return p, err
}

func listEdges(s *session, where string, in *input, text InputOptions) (listed listedEdges, err error) {
	err = result.View(where, func(r *result.Result) error {
		files, err := edgeResultFiles(where, r)
		if err != nil {
			return err
		}
		listed.manifest = &r.Manifest
		listed.lists, err = ingest.ReadEdgeResult(s.rt, files, in.ids)
		return err
	})
	if errors.Is(err, result.ErrNotResult) {
		var notes []string
		listed.lists, notes, err = ingest.ReadEdgeParts(s.rt, where, in.ids, text.forIngest(nil))
		in.notes = append(in.notes, notes...)
	}
	return listed, err
}

func edgeResultFiles(where string, r *result.Result) (files []ingest.ResultFile, err error) {
	if err := checkEdgeResult(where, r); err != nil {
		return nil, err
	}
	at, err := location.Open(where)
	if err != nil {
		return nil, err
	}
	for _, file := range r.Table(result.PartTable) {
		extent := hdfsio.Extent{Length: file.Length, Checksum: file.CRC32C}
		files = append(files, ingest.ResultFile{Location: at.Prefix + path.Join(r.Dir, file.Name), Extent: extent})
	}
	return files, at.FS.Close()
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
