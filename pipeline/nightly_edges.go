package pipeline

import (
	"reflect"

	"kerf/internal/fault"
	"kerf/internal/result"
)

// checkKind refuses to continue a root with another kind of partition than it holds.
func (run *nightlyRun) checkKind() error {
	switch last := &run.state.Manifest; {
	case run.Directed && !run.Edges:
		return fault.BadInput("--directed needs --edges, since a partition of vertices ignores direction")
	case run.state.Latest == "":
		return nil
	case run.Edges && last.Kind != result.KindEdge:
		return fault.BadInput("%s holds partitions of vertices: leave out --edges, or name another root", run.Root)
	case !run.Edges && last.Kind == result.KindEdge:
		return fault.BadInput("%s holds partitions of edges: add --edges, or name another root", run.Root)
	case run.Directed && !last.Options.Directed:
		return fault.BadInput("the results in %s were made without --directed: leave it out, or name another root", run.Root)
	case !run.Directed && last.Options.Directed:
		return fault.BadInput("the results in %s were made with --directed: add it, or name another root", run.Root)
	}
	return nil
}

// planEdges plans a night's edge partition. previous is empty on the first night.
func (run *nightlyRun) planEdges(inputs []string, previous string) (plannedRun, error) {
	p := run.Partition
	shared := PartitionOptions{
		Inputs: p.Inputs, K: p.K, Output: p.Output, Overwrite: p.Overwrite, Imbalance: p.Imbalance, Algorithm: p.Algorithm,
		Preset: p.Preset, Params: p.Params, Seed: p.Seed, Previous: p.Previous, Moves: p.Moves,
	}
	rest := p
	rest.Input, rest.Run = InputOptions{}, RunOptions{}
	if rest.Objective == objectiveCut {
		rest.Objective = ""
	}
	if !reflect.DeepEqual(rest, shared) {
		return nil, fault.BadInput("--edges evens out the parts' edges and takes only --imbalance for it, not --balance or the other limits on parts of vertices")
	}
	if p.Algorithm != "" && p.Algorithm != defaultAlgorithm {
		return nil, fault.BadInput("the algorithm %s cannot start from last night's result; only %s can", p.Algorithm, defaultAlgorithm)
	}
	o := EdgePartitionOptions{
		Inputs: inputs, Directed: run.Directed, K: p.K, Imbalance: p.Imbalance, Preset: p.Preset, Params: p.Params, Seed: p.Seed,
		Previous: previous, Input: p.Input, Run: p.Run,
	}
	if previous != "" {
		o.Moves = &p.Moves
	}
	edges, err := planEdgePartition(o)
	if err != nil {
		return nil, err
	}
	edges.accept, edges.guarded = run.checkGraph, true
	return edges, nil
}
