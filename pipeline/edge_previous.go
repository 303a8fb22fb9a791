package pipeline

import (
	"errors"
	"fmt"
	"maps"

	"kerf/internal/fault"
	"kerf/internal/graph/edgepart"
	"kerf/internal/result"
	"kerf/jobs/edgesearch"
	"kerf/jobs/edgestart"
)

// algorithmPrevious is the algorithm that a manifest names if the run began from another partition.
const algorithmPrevious = "previous"

// planPrevious checks the options of a run that starts from a previous partition, and that it is there.
func (run *edgeRun) planPrevious() error {
	if run.Previous == "" {
		if run.Moves != nil {
			return fault.BadInput("--max-moved needs --previous")
		}
		return nil
	}
	if run.settings.Algorithm != defaultAlgorithm {
		return fault.BadInput("--previous and --algorithm %s are two starts: give one of them", run.settings.Algorithm)
	}
	run.settings.Algorithm = algorithmPrevious
	if run.Moves != nil {
		if err := run.Moves.check(); err != nil {
			return err
		}
		run.settings.MaxMoved, run.settings.MaxMovedAuto = run.Moves.MaxShare, run.Moves.Auto
	}
	err := viewResult(run.Previous, func(r *result.Result) error { return checkEdgeResult(run.Previous, r) })
	if errors.Is(err, result.ErrNotResult) {
		run.reads = append(run.reads, run.Previous)
		return nil
	}
	return err
}

// startFromSameGraph reads a previous partition that must have each of the graph's edges, and no other.
func (run *edgeRun) startFromSameGraph(s *session, made *solvedEdges) (edgepart.Partition, error) {
	start, err := readEdgePartition(s, run.Previous, made.input, run.Directed, made.k, run.Input)
	if _, is := errors.AsType[otherGraphError](err); is {
		return start, fault.BadInput("%w; if the graph has changed since, add --max-moved", err)
	}
	if err == nil && start.K > made.k {
		err = fault.BadInput("%s has parts up to %d, and -k %d numbers them from 0 to %d", run.Previous, start.K-1, made.k, made.k-1)
	}
	return start, err
}

// continuePrevious makes a balanced start from the partition of an earlier version of the graph,
// with as few moves as it can, and sets the limit on moves for the search.
func (run *edgeRun) continuePrevious(s *session, made *solvedEdges) (err error) {
	if made.previous, err = readPreviousEdges(s, run.Previous, made.input, run.Directed, run.Input); err != nil {
		return err
	}
	previous := made.previous.Partition
	common, err := edgepart.Common(s.rt, previous)
	if err != nil {
		return err
	}
	if common == 0 {
		made.input.notes = append(made.input.notes, fmt.Sprintf("no edge of %s is in this graph, so the run started afresh", run.Previous))
		return run.startAfresh(s, made)
	}
	made.migration = &edgesearch.Migration{Previous: previous, Common: common}
	if made.partition, err = edgestart.FromPrevious(s.rt, previous, made.startOptions()); err != nil {
		return err
	}
	if made.partition, err = edgesearch.Rebalance(s.rt, made.partition, made.searchOptions()); err != nil {
		return err
	}
	needed, err := edgepart.Compare(s.rt, previous, made.partition)
	if err != nil {
		return err
	}
	if made.settled = needed.Moved == 0 && run.unchanged(made); made.settled {
		made.input.notes = append(made.input.notes, "the graph and options are unchanged, so nothing moved")
	}
	made.migration.MaxMoved, err = run.Moves.edgeBudget(needed, previous.K, made.k)
	return err
}

// edgeBudget returns how many edges may move, given the moves that balance needs.
func (o MoveOptions) edgeBudget(needed edgepart.Changes, previousK, k int) (int64, error) {
	budget := shareOf(valueOr(o.MaxShare, defaultMaxMoved), needed.Common)
	switch {
	case o == MoveOptions{} && k != previousK:
		toEvenParts := max(needed.Moved, needed.Common*int64(max(k-previousK, 0))/int64(k))
		return min(max(budget, shareOf(resizeAllowance, toEvenParts)), needed.Common), nil
	case needed.Moved <= budget || o.Auto:
		return max(budget, needed.Moved), nil
	}
	return 0, fault.Unbalanced("balance needs %d of the %d edges in both graphs to move, and only %d may; --max-moved %s would do, and so would --max-moved auto",
		needed.Moved, needed.Common, budget, plainNumber(shareAtLeast(needed.Moved, needed.Common)))
}

// unchanged reports whether the previous result answers this very problem.
func (run *edgeRun) unchanged(made *solvedEdges) bool {
	before := made.previous.manifest
	if before == nil || before.Graph.Edges != made.source.Edges() || made.migration.Common != made.source.Edges() {
		return false
	}
	then, now := before.Options, run.settings
	return (then.Algorithm == defaultAlgorithm || then.Algorithm == algorithmPrevious) && then.K == now.K && then.Imbalance == now.Imbalance &&
		then.Seed == now.Seed && then.Refine == now.Refine && then.Preset == now.Preset && maps.Equal(then.Params, now.Params)
}
