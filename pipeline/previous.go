package pipeline

import (
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"

	"kerf/internal/fault"
	"kerf/internal/multilevel"
	"kerf/internal/result"
)

// MoveOptions bound how many vertices change part when a run starts from an earlier partition.
// The zero value allows 1%, or what a changed number of parts or their changed sizes need.
type MoveOptions struct {
	// MaxShare is the most that may move, as a share of the vertices common to both graphs.
	MaxShare *float64
	// Auto moves more than MaxShare if balance needs it, where otherwise the run would fail.
	Auto bool
}

// resizeAllowance is what a changed k may move, as a multiple of what even parts need.
// The excess buys a better cut.
const resizeAllowance = 1.4

// drainAllowance is the like for the vertices of a part that --part-sizes drains.
const drainAllowance = 1.1

// planMoves checks the options of a run that starts from a previous partition, and that it is there.
func (run *partitionRun) planMoves() error {
	if run.Previous == "" {
		if run.Moves != (MoveOptions{}) {
			return fault.BadInput("--max-moved needs --previous")
		}
		return nil
	}
	if run.settings.Algorithm != defaultAlgorithm {
		return fault.BadInput("--algorithm %s cannot start from --previous; only %s can", run.settings.Algorithm, defaultAlgorithm)
	}
	if err := run.Moves.check(); err != nil {
		return err
	}
	run.settings.MaxMoved, run.settings.MaxMovedAuto = run.Moves.MaxShare, run.Moves.Auto
	err := viewResult(run.Previous, func(r *result.Result) error {
		run.previousManifest = &r.Manifest
		return checkVertexResult(run.Previous, r)
	})
	if run.previousIsFile = errors.Is(err, result.ErrNotResult); run.previousIsFile {
		return nil
	}
	return err
}

func (o MoveOptions) check() error {
	share := valueOr(o.MaxShare, defaultMaxMoved)
	if share > 1 {
		return fault.BadInput("--max-moved is a share from 0 to 1, such as 0.01, not %v", share)
	}
	return checkShare("--max-moved", share)
}

// budget returns how many vertices may move on the way to the rule's parts, and whether balance may overrule it.
func (o MoveOptions) budget(previous *assignment, rule balanceRule) (moves int, mayExceed bool) {
	common, before := int64(previous.common), balanceRule{k: previous.k}
	if previous.manifest != nil {
		before = ruleOf(previous.manifest.Options, false)
	}
	moves = int(shareOf(valueOr(o.MaxShare, defaultMaxMoved), common))
	sameShares := slices.EqualFunc(rule.shares, before.shares, func(a, b *big.Rat) bool { return a.Cmp(b) == 0 })
	if o != (MoveOptions{}) || rule.k == before.k && sameShares {
		return moves, o.Auto
	}
	dissolved := previous.dissolved(rule)
	if sameShares {
		return int(min(shareOf(resizeAllowance, common*int64(max(rule.k-before.k, 0))/int64(rule.k)+dissolved), common)), true
	}
	var surplus int64
	for part, size := range previous.Sizes {
		if int(part) < rule.k && !rule.drains(int(part)) {
			_, even := rule.even(int(part), common)
			surplus += max(0, size-even)
		}
	}
	if previous.manifest == nil && dissolved == 0 { // another tool's parts may have had these sizes already
		surplus = max(surplus, int64(moves))
	}
	return int(min(shareOf(resizeAllowance, surplus)+shareOf(drainAllowance, dissolved), common)), true
}

// dissolved counts the vertices whose parts the rule lacks or drains.
func (a *assignment) dissolved(rule balanceRule) (count int64) {
	for part, size := range a.Sizes {
		if int(part) >= rule.k || rule.drains(int(part)) {
			count += size
		}
	}
	return count
}

func (run *partitionRun) readPrevious(s *session, made *partition) (err error) {
	if made.previous, err = readAssignment(s, run.Previous, made.input.vertexIDs, s.tableOptions(run.Input, run.K)); err != nil {
		return err
	}
	previous := made.previous
	if previous.manifest == nil && previous.k > max(run.K, made.input.graph.Vertices+int(previous.Removed.Len())) {
		return fault.BadInput("%s names part %d, which is more parts than there are vertices", run.Previous, previous.k-1)
	}
	made.input.notes = append(made.input.notes, previous.Notes...)
	return nil
}

// continuePrevious solves the problem by changing the previous partition a little.
func (run *partitionRun) continuePrevious(s *session, made *partition) error {
	previous := made.previous
	start, err := made.inFilled(s.rt, previous.Parts)
	if err != nil {
		return err
	}
	switch unchanged, err := run.unchanged(s, made); {
	case err != nil:
		return err
	case unchanged:
		made.solution = solution{parts: start, notes: []string{"the graph and options are unchanged, so nothing moved"}}
		return nil
	case previous.common == 0:
		made.solution, err = run.solve(s, made.problem)
		made.notes = append(made.notes, fmt.Sprintf("no vertex of %s is in this graph, so the run started afresh", run.Previous))
		return err
	}
	budget, mayExceed := run.Moves.budget(previous, made.rule)
	moves := multilevel.Moves{Previous: start, Dissolved: int(previous.dissolved(made.rule)), Budget: budget, MayExceed: mayExceed}
	if moves.Added = made.graph.Vertices - previous.common; previous.manifest != nil {
		moves.CutShare = previous.manifest.Metrics.Number("cut_share")
	}
	made.solution, err = solutionOf(multilevel.Repartition(s.multilevel(), made.multilevel(), moves))
	if short, is := errors.AsType[multilevel.TooFewMoves](err); is {
		return fault.Unbalanced("balance needs %d of the %d vertices in both graphs to move, and only %d may; --max-moved %s would do, and so would --max-moved auto",
			short.Needed, previous.common, budget, plainNumber(shareAtLeast(int64(short.Needed), int64(previous.common))))
	}
	if !mayExceed {
		made.mostMoves = &budget
	}
	return err
}

// unchanged reports whether the previous result answers this very problem.
func (run *partitionRun) unchanged(s *session, made *partition) (bool, error) {
	before := made.previous.manifest
	if before == nil || before.Graph.Fingerprint != made.input.facts.Fingerprint || made.previous.common != made.graph.Vertices {
		return false, nil
	}
	then, now := before.Options, run.settings
	if then.K != now.K || then.Imbalance != now.Imbalance || then.Balance != now.Balance || then.Seed != now.Seed ||
		then.Algorithm != now.Algorithm || then.Preset != now.Preset || !maps.Equal(then.Params, now.Params) ||
		!slices.Equal(then.PartSizes, now.PartSizes) || then.Connected != now.Connected || then.Objective != now.Objective {
		return false, nil
	}
	// The weights and the pins come from other files, which may have changed.
	judged, err := judgeParts(s.rt, made.graph, made.constraints, made.rule, made.previous.Parts)
	if err != nil {
		return false, err
	}
	// A starved part stays only if a fresh run, free to move anything, could not fill it either.
	mayStarve := now.MinPartYields && then.MinPartYields && then.Previous == ""
	same := slices.EqualFunc(judged, recordedConstraints(before, made.rule), func(now, then result.Constraint) bool {
		under, _ := now.Outside()
		return slices.Equal(now.Loads, then.Loads) && (len(under) == 0 || mayStarve)
	})
	broken, err := made.brokenPins(s.rt, made.previous.Parts)
	return same && broken == 0, err
}
