package pipeline

import (
	"cmp"
	"slices"
	"strings"

	"kerf/internal/chance"
	"kerf/internal/fault"
	"kerf/internal/graph"
	"kerf/jobs/ingest"
	"kerf/mr"
)

// The flags that only some algorithms honour.
const (
	flagMinPart   = "--min-part"
	flagPartSizes = "--part-sizes"
	flagSeveral   = "several things in --balance"
	flagPin       = "--pin"
	flagConnected = "--connected"
	flagVolume    = "--objective volume"
)

const objectiveCut, objectiveVolume = "cut", "volume"

// Objectives lists the values of [PartitionOptions.Objective].
func Objectives() []string { return []string{objectiveCut, objectiveVolume} }

// planDemands checks what is asked of the parts, and that the algorithm can see to it.
func (run *partitionRun) planDemands() (err error) {
	set := &run.settings
	if set.Balance, err = checkBalance(cmp.Or(run.Balance, defaultBalance(run.Input)), run.Input); err != nil {
		return err
	}
	if set.PartSizes, err = run.partSizes(); err != nil {
		return err
	}
	if objective, err := choose("--objective", run.Objective, objectiveCut, Objectives()); err != nil {
		return err
	} else if objective != objectiveCut {
		set.Objective = objective
	}
	switch set.Pins, set.Connected = run.Pins, run.Connected; {
	case run.MinPart != nil && *run.MinPart > 1:
		return fault.BadInput("--min-part is a share of an even part from 0 to 1, such as 0.9, not %v", *run.MinPart)
	case run.MinPart != nil:
		set.MinPart, err = run.MinPart, checkShare(flagMinPart, *run.MinPart)
	case slices.Contains(run.algorithm.honours, flagMinPart):
		set.MinPart, set.MinPartYields = new(max(0, oneLess(set.Imbalance))), true
	}
	for _, demand := range []struct {
		flag  string
		given bool
	}{
		{flagMinPart, valueOr(run.MinPart, 0) > 0}, {flagPartSizes, set.PartSizes != nil},
		{flagSeveral, strings.Contains(set.Balance, ",")}, {flagPin, set.Pins != ""},
		{flagConnected, set.Connected}, {flagVolume, set.Objective == objectiveVolume},
	} {
		if demand.given && !slices.Contains(run.algorithm.honours, demand.flag) {
			return fault.BadInput("--algorithm %s cannot honour %s; %s can", set.Algorithm, demand.flag, defaultAlgorithm)
		}
	}
	return err
}

// demands are what a partition must keep to, in the user's numbering of the parts.
type demands struct {
	rule        balanceRule
	constraints []constraint
	pins        graph.Labels // zero if there are none
	// filled lists the parts that are not drained. An algorithm knows only those, by their places here.
	filled []int32
}

// pose turns the graph and the options into an algorithm's problem, and refuses one that
// plainly has no answer.
func (run *partitionRun) pose(s *session, made *partition) (err error) {
	set, in := run.settings, made.input
	if made.rule = ruleOf(set, run.algorithm.keepsLimit || run.Imbalance != nil); made.rule.shares == nil && set.K > in.graph.Vertices {
		return fault.BadInput("-k %d is more than the graph's %d vertices, and no part may be empty", set.K, in.graph.Vertices)
	}
	for part := range set.K {
		if !made.rule.drains(part) {
			made.filled = append(made.filled, int32(part))
		}
	}
	if len(made.filled) > in.graph.Vertices {
		return fault.BadInput("--part-sizes gives %d parts a share, more than the graph's %d vertices, and none of them may be empty", len(made.filled), in.graph.Vertices)
	}
	if made.constraints, err = weigh(s.rt, in, set.Balance); err != nil {
		return err
	}
	made.problem = problem{
		graph: in.graph, k: len(made.filled), lowerYields: set.MinPartYields, imbalance: set.Imbalance,
		seed: chance.Seed(set.Seed), preset: set.Preset, params: set.Params,
		connected: set.Connected, volume: set.Objective == objectiveVolume,
	}
	for _, c := range made.constraints {
		all, kept := made.rule.limits(c.Total), graph.Limits{}
		for _, part := range made.filled {
			kept.Lower, kept.Upper = append(kept.Lower, all.Lower[part]), append(kept.Upper, all.Upper[part])
		}
		made.limits = append(made.limits, kept)
	}
	if err := made.checkHeaviest(s.rt); err != nil || set.Pins == "" {
		return err
	}
	return run.readPins(s, made)
}

func (run *partitionRun) readPins(s *session, made *partition) error {
	ids := made.input.vertexIDs
	var labels []string
	if made.previous != nil {
		labels = made.previous.Labels
	}
	read, err := ingest.MatchPins(s.rt, run.Pins, ids, labels, s.tableOptions(run.Input, run.K))
	if err != nil {
		return err
	}
	unknown := read.Removed.Len()
	read.Removed.Rows.Drop(s.rt)
	switch {
	case int(read.Highest) >= run.K:
		return fault.BadInput("%s: vertex %q is pinned to part %d, but -k %d has the parts 0 to %d", run.Pins, ids.Name(s.rt, int(read.FirstHighest)), read.Highest, run.K, run.K-1)
	case unknown > 0:
		err = s.warn("%s%s, so its pin is left out", read.FirstRemoved, norDo(int(unknown)-1))
	case len(read.Sizes) == 0:
		err = s.warn("%s pins no vertex; leave out --pin if none is to be pinned", run.Pins)
	}
	made.input.notes = append(made.input.notes, read.Notes...)
	if err != nil || len(read.Sizes) == 0 {
		return err
	}
	made.pins = read.Parts
	if err := made.checkPins(s.rt); err != nil {
		return err
	}
	made.fixed, err = made.inFilled(s.rt, made.pins)
	return err
}

// inFilled returns parts as an algorithm numbers them. Those that it does not know come after its last.
func (made *partition) inFilled(rt *mr.Runtime, parts graph.Labels) (graph.Labels, error) {
	if made.k == made.rule.k {
		return parts, nil
	}
	table := slices.Repeat([]int32{int32(made.k)}, made.rule.k+2)
	table[0] = ingest.NoPart
	for place, part := range made.filled {
		table[part+1] = int32(place)
	}
	return made.graph.Relabel(rt, parts, table)
}

// inAll returns an algorithm's parts as the user numbers them.
func (made *partition) inAll(rt *mr.Runtime, parts graph.Labels) (graph.Labels, error) {
	if made.k == made.rule.k {
		return parts, nil
	}
	defer parts.Drop(rt)
	return made.graph.Relabel(rt, parts, append([]int32{ingest.NoPart}, made.filled...))
}
