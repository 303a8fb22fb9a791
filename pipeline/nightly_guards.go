package pipeline

import (
	"errors"
	"fmt"
	"strings"

	"kerf/internal/fault"
	"kerf/internal/result"
)

// errSameGraph ends a run whose dump was written again with the graph that is already published.
var errSameGraph = errors.New("the graph is that of the latest result")

// checkGraph looks at tonight's graph once it has been read.
func (run *nightlyRun) checkGraph(tonight result.Graph) error {
	last := &run.state.Manifest
	switch {
	case run.dump.IsRewritten && tonight.Fingerprint == last.Graph.Fingerprint && run.Rows == nil: // other columns may differ
		return errSameGraph
	case 2*tonight.Edges < last.Graph.Edges:
		return run.refuse("it has %d edges, under half of the %d of %s", tonight.Edges, last.Graph.Edges, run.state.Latest)
	case run.dump.Shards < last.Dump.Shards && 10*tonight.Edges < 9*last.Graph.Edges:
		return run.refuse("it has %d edges in %d files, where %s had %d in %d", tonight.Edges, run.dump.Shards, run.state.Latest, last.Graph.Edges, last.Dump.Shards)
	}
	return nil
}

// checkQuality looks at tonight's partition before it is published.
func (run *nightlyRun) checkQuality(tonight *result.Manifest) error {
	if run.state.Latest == "" {
		return nil
	}
	if doubt := doubtQuality(&run.state.Manifest, tonight); doubt != "" {
		return run.refuse("%s; if its ids were renumbered for good, remove %s to start afresh", doubt, run.root.Join(result.LatestName))
	}
	return nil
}

func (run *nightlyRun) refuse(format string, args ...any) error {
	if run.Force {
		return nil
	}
	return fault.BadInput("%s is likely broken: %s. The last result stays, and --force accepts the dump",
		strings.Join(run.dump.Inputs, " + "), fmt.Sprintf(format, args...))
}
