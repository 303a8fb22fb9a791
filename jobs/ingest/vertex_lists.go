package ingest

import (
	"slices"

	"kerf/internal/fault"
	"kerf/internal/format"
	"kerf/mr"
)

// sources are the inspected files of a graph.
type sources struct {
	files []format.File // of edges, then of vertices
	// weightFiles are those of Options.VertexWeights, as they were listed, and weights is their table.
	weightFiles []format.File
	weights     *format.OpenedTable
}

// findSources inspects the inputs, and adds the files that name vertices, which need have no edge.
func findSources(rt *mr.Runtime, opts Options) (s sources, err error) {
	var lists []format.File
	count, isCount := format.ParseInteger([]byte(opts.Vertices))
	if isCount && (count < 1 || count > format.MaxVertices) {
		return s, fault.BadInput("--vertices %d is not a number from 1 to %d", count, format.MaxVertices)
	}
	if opts.Vertices != "" && !isCount {
		if lists, err = listFiles(rt, []string{opts.Vertices}, opts); err != nil {
			return s, err
		}
	}
	if opts.VertexWeights != "" {
		if s.weightFiles, err = listFiles(rt, []string{opts.VertexWeights}, opts); err != nil {
			return s, err
		}
	}
	if s.files, err = inspectInputs(rt, opts, lists, s.weightFiles); err != nil {
		return s, err
	}
	if opts.VertexWeights != "" {
		if s.weights, err = openListedTable(rt, s.weightFiles, opts.weightTable(0), opts); err != nil {
			return s, err
		}
		for _, list := range s.weights.VertexLists() {
			list.PlainIDsOnly = true
			s.files = append(s.files, list)
		}
	}
	if isCount {
		s.files = append(s.files, format.VertexRange(0, count))
	}
	return s, format.ReconcileSides(s.files, opts.Format)
}

// nameAllVertices has the weights name even the vertices whose ids could have been other spellings
// of the graph's, and reports whether they did not before.
func (s *sources) nameAllVertices() (changed bool) {
	for i := range s.files {
		changed, s.files[i].PlainIDsOnly = changed || s.files[i].PlainIDsOnly, false
	}
	return changed
}

// without drops the files that are also among others, unless none would be left.
func without(files, others []format.File) []format.File {
	left := slices.DeleteFunc(slices.Clone(files), func(file format.File) bool {
		return slices.ContainsFunc(others, func(other format.File) bool { return other.Location == file.Location })
	})
	if len(left) == 0 {
		return files
	}
	return left
}

// fitRange numbers the N vertices of --vertices N from 0, or from 1 if the edges' ids do and reach N.
func fitRange(file *format.File, edges *contents) error {
	count := file.Range[1] - file.Range[0]
	switch {
	case edges.TextID != "":
		return fault.BadInput("%s numbers the vertices, but the graph has the id %.60q; list them in a file", file.Name, edges.TextID)
	case edges.Least >= 0 && edges.Most < count:
		file.Range = [2]int64{0, count}
	case edges.Least >= 1 && edges.Most == count:
		file.Range = [2]int64{1, count + 1}
	default:
		return fault.BadInput("%s numbers the vertices from 0 or 1, but the graph's ids run from %d to %d", file.Name, edges.Least, edges.Most)
	}
	return nil
}
