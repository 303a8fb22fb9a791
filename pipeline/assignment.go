package pipeline

import (
	"cmp"
	"errors"
	"path"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/graph"
	"kerf/internal/location"
	"kerf/internal/result"
	"kerf/jobs/ingest"
	"kerf/mr"
)

// An assignment is a vertex partition from elsewhere, laid over today's graph by the user's ids.
type assignment struct {
	*ingest.Assignment
	k        int
	common   int              // vertices that have a part
	manifest *result.Manifest // nil if another tool made it
}

// readAssignment reads a vertex result, a directory of nightly results or another tool's file.
func readAssignment(s *session, where string, ids graph.VertexIDs, text ingest.Options) (*assignment, error) {
	a := &assignment{}
	err := viewResult(where, func(r *result.Result) error {
		files, err := partFiles(where, r)
		if err = cmp.Or(checkVertexResult(where, r), err); err != nil {
			return err
		}
		a.k, a.manifest = r.Options.K, &r.Manifest
		if a.Assignment, err = ingest.MatchResult(s.rt, files, ids); fault.KindOf(err) == fault.KindBadInput {
			return cmp.Or(r.CheckTable(result.PartTable), err) // it tells a damaged result from one that was replaced
		}
		return err
	})
	if errors.Is(err, result.ErrNotResult) {
		if a.Assignment, err = ingest.MatchParts(s.rt, where, ids, text); err == nil {
			a.k = int(max(a.Highest, a.HighestRemoved)) + 1
		}
	}
	if err != nil {
		return nil, err
	}
	if a.common = ids.Len() - int(a.Missing); a.common == 0 && a.Removed.Len() == 0 {
		return nil, fault.BadInput("%s holds no partition: it has no rows", where)
	}
	return a, nil
}

// viewResult is [result.View] for a location that may also be standard input.
func viewResult(where string, read func(*result.Result) error) error {
	if where == "-" {
		return result.ErrNotResult
	}
	return result.View(where, read)
}

// willRead makes the check of --memory cover the reading of a result's files, each of which a task holds whole.
func (s *session) willRead(made *result.Manifest) {
	if made == nil {
		return
	}
	var largest int64
	for _, file := range made.Table(result.PartTable) {
		largest = max(largest, file.Length)
	}
	const mostBufferBytes = 8 << 20 // of its rows on their way
	largest += min(largest, mostBufferBytes)
	others := s.needs
	s.needs = func(size graph.Size) int64 {
		if others == nil {
			return mr.MemoryFor(largest)
		}
		return max(mr.MemoryFor(largest), others(size))
	}
}

// partFiles lists the files of a result's partition, for tasks to read.
func partFiles(where string, r *result.Result) (files []ingest.ResultFile, err error) {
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

func checkVertexResult(where string, r *result.Result) error {
	if r.Kind != result.KindVertex {
		return fault.BadInput("%s is a result of kind %q, where a partition of vertices is needed", where, r.Kind)
	}
	return nil
}
