package pipeline

import (
	"fmt"
	"slices"
	"sort"

	"kerf/internal/fault"
	"kerf/internal/graph"
	"kerf/internal/result"
	"kerf/jobs/pieces"
	"kerf/mr"
)

// These checks end a run whose limits cannot all hold. Each says which, why, and a setting that would do.

// in names a constraint in a message, if there are several.
func (d demands) in(j int) string {
	if len(d.constraints) == 1 {
		return ""
	}
	return " in " + d.constraints[j].name
}

// checkHeaviest refuses a problem with a vertex that fits no part.
func (made *partition) checkHeaviest(rt *mr.Runtime) error {
	for j, c := range made.constraints {
		found, err := graph.FindHeaviest(rt, made.graph.Under(c.Constraint))
		if err != nil {
			return err
		}
		limit := slices.Max(made.limits[j].Upper)
		if found.Weight <= limit {
			continue
		}
		largest := int(made.filled[slices.Index(made.limits[j].Upper, limit)])
		imbalance := plainNumber(made.rule.imbalanceFor(largest, found.Weight, c.Total))
		advice := fmt.Sprintf("--imbalance %s would have room for it", imbalance)
		if made.rule.shares == nil {
			advice = fmt.Sprintf("-k %d or less would have room for it, and so would --imbalance %s", mostPartsFor(found.Weight, c.Total, made.k, made.imbalance), imbalance)
		}
		return fault.Unbalanced("vertex %q weighs %s%s, more than the %s that a part may hold; %s",
			made.input.vertexIDs.Name(rt, found.Vertex), c.show(found.Weight), made.in(j), c.show(limit), advice)
	}
	return nil
}

// checkPins refuses pins that overfill a part, or leave too little for the others.
func (made *partition) checkPins(rt *mr.Runtime) error {
	pinned, err := made.graph.Loads(rt, made.pins, made.rule.k)
	if err != nil {
		return err
	}
	unpinned, bare := int64(made.graph.Vertices), int64(0)
	for part, count := range pinned.Sizes {
		if unpinned -= count; made.rule.drains(part) && count > 0 {
			return fault.Unbalanced("--part-sizes keeps part %d empty, but --pin puts %d of the vertices there; give it a share, or pin them elsewhere", part, count)
		} else if count == 0 && !made.rule.drains(part) {
			bare++
		}
	}
	if bare > unpinned {
		return fault.Unbalanced("--pin leaves %d of the parts without a vertex, and only %d of the vertices free to fill them; pin fewer, or give those parts a share of 0 in --part-sizes", bare, unpinned)
	}
	for j, c := range made.constraints {
		loads := pinned.Weights[j]
		judged := result.Constraint{Loads: loads, Lower: make([]int64, len(loads)), Upper: made.rule.limits(c.Total).Upper}
		if _, over := judged.Outside(); len(over) > 0 {
			imbalance, err := made.safeImbalance(rt, pinned.Weights)
			if err != nil {
				return err
			}
			return fault.Unbalanced("the vertices that --pin puts into part %d weigh %s%s, more than the %s that it may hold; --imbalance %s would do",
				over[0], c.show(loads[over[0]]), made.in(j), c.show(judged.Upper[over[0]]), plainNumber(imbalance))
		}
		if err := made.checkLeftOver(rt, j, loads); err != nil {
			return err
		}
	}
	return nil
}

// checkLeftOver refuses lower limits that the vertices without a pin are too few to reach.
func (made *partition) checkLeftOver(rt *mr.Runtime, j int, pinned []int64) error {
	c, rule := made.constraints[j], made.rule
	free := c.Total - graph.Weights(pinned).Sum()
	lacking := func(minPart float64) (sum int64) {
		rule.minPart = minPart
		for part, lower := range rule.limits(c.Total).Lower {
			sum += max(0, lower-pinned[part])
		}
		return sum
	}
	if made.lowerYields || lacking(made.rule.minPart) <= free {
		return nil
	}
	const steps = 1000
	reached := sort.Search(steps, func(step int) bool { return lacking(float64(step+1)/steps) > free })
	safe, err := made.safeMinPart(rt, nil)
	if err != nil {
		return err
	}
	return fault.Unbalanced("the parts lack %s%s to reach --min-part %s, but the vertices that --pin leaves free weigh only %s; --min-part %s would do",
		c.show(lacking(made.rule.minPart)), made.in(j), plainNumber(made.rule.minPart), c.show(free), plainNumber(min(safe, float64(reached)/steps)))
}

// safeImbalance returns one that has room for these loads, and under which a part that is not over its
// even weight has room for any vertex.
func (made *partition) safeImbalance(rt *mr.Runtime, loads [][]int64) (imbalance float64, err error) {
	for j, c := range made.constraints {
		heaviest, err := graph.FindHeaviest(rt, made.graph.Under(c.Constraint))
		if err != nil {
			return 0, err
		}
		upper := made.rule.limits(c.Total).Upper
		for _, part := range made.filled {
			_, even := made.rule.even(int(part), c.Total)
			load := max(even+heaviest.Weight-1, loads[j][part], upper[part])
			imbalance = max(imbalance, made.rule.imbalanceFor(int(part), load, c.Total))
		}
	}
	return imbalance, nil
}

// safeMinPart returns one that these loads reach, if there are any, and under which a part that is
// over its even weight can spare any vertex.
func (made *partition) safeMinPart(rt *mr.Runtime, loads [][]int64) (float64, error) {
	minPart := made.rule.minPart
	for j, c := range made.constraints {
		heaviest, err := graph.FindHeaviest(rt, made.graph.Under(c.Constraint))
		if err != nil {
			return 0, err
		}
		for _, part := range made.filled {
			load, _ := made.rule.even(int(part), c.Total)
			if load -= heaviest.Weight - 1; loads != nil {
				load = min(load, loads[j][part])
			}
			minPart = min(minPart, made.rule.minPartFor(int(part), load, c.Total))
		}
	}
	return minPart, nil
}

// checkParts refuses parts that are empty or outside their limits. With weights that is no fault of
// the algorithm: packing them may be impossible, and is hard to decide.
func (made *partition) checkParts(rt *mr.Runtime, judged []result.Constraint, sizes []int64) error {
	var loads [][]int64
	var tooHeavy, tooLight string
	for j, c := range judged {
		show := made.constraints[j].show
		under, over := c.Outside()
		if loads = append(loads, c.Loads); len(over) > 0 && tooHeavy == "" {
			tooHeavy = fmt.Sprintf("part %d weighs %s%s, over its limit of %s", over[0], show(c.Loads[over[0]]), made.in(j), show(c.Upper[over[0]]))
		}
		if len(under) > 0 && tooLight == "" {
			tooLight = fmt.Sprintf("part %d weighs %s%s, under its lower limit of %s", under[0], show(c.Loads[under[0]]), made.in(j), show(c.Lower[under[0]]))
		}
	}
	if empty := slices.IndexFunc(made.filled, func(part int32) bool { return sizes[part] == 0 }); empty >= 0 {
		tooHeavy = fmt.Sprintf("part %d is empty", made.filled[empty])
	}
	if tooHeavy != "" && made.graph.Weights.ID == 0 && !made.connected {
		return fmt.Errorf("internal error: %s", tooHeavy)
	}
	if tooHeavy != "" || tooLight != "" && !made.lowerYields {
		return made.refuse(rt, loads, tooHeavy, tooLight)
	}
	if tooLight != "" {
		reason := "the weights and pins that it could not be met with"
		if made.connected {
			reason = flagConnected
		}
		if made.previous != nil {
			reason = "the budget of moves; later runs fill the part further where they can"
		}
		made.notes = append(made.notes, fmt.Sprintf("%s: the default --min-part yields to %s", tooLight, reason))
	}
	return nil
}

func (made *partition) refuse(rt *mr.Runtime, loads [][]int64, tooHeavy, tooLight string) error {
	minPart, err := made.safeMinPart(rt, loads)
	if err != nil {
		return err
	}
	advice, broken := flagMinPart+" "+plainNumber(minPart), tooLight
	if tooHeavy != "" {
		imbalance, err := made.safeImbalance(rt, loads)
		if err != nil {
			return err
		}
		if made.lowerYields || minPart == made.rule.minPart {
			advice = "--imbalance " + plainNumber(imbalance)
		} else {
			advice = "--imbalance " + plainNumber(imbalance) + " " + advice
		}
		broken = tooHeavy
	}
	if made.connected {
		return fault.Unbalanced("found no %d connected parts within the limits: in the best, %s; %s would have room for those, or leave out %s", made.k, broken, advice, flagConnected)
	}
	return fault.Unbalanced("found no way to pack the vertices' weights into %d parts: in the best, %s; %s would do", made.k, broken, advice)
}

// brokenPins counts the pinned vertices that are in other parts.
func (made *partition) brokenPins(rt *mr.Runtime, parts graph.Labels) (broken int64, err error) {
	if made.pins.ID == 0 {
		return 0, nil
	}
	overlap, err := made.graph.Overlap(rt, parts, made.pins)
	for pair, count := range overlap {
		if pair[0] != pair[1] {
			broken += count
		}
	}
	return broken, err
}

// checkConnected refuses parts that are in pieces against --connected, and says what the flag means
// on a graph that is not connected.
func (made *partition) checkConnected(rt *mr.Runtime) error {
	if !made.connected {
		return nil
	}
	finder := pieces.Finder{Graph: made.graph}
	defer finder.Close(rt)
	found, err := finder.Count(rt, made.parts)
	switch {
	case err != nil:
		return err
	case found.Strays > 0 && made.pins.ID == 0:
		return fmt.Errorf("internal error: %d pieces are apart from their parts", found.Strays)
	case found.Strays > 0:
		return fault.Unbalanced("found no way to connect the pins of each part: %d pieces stay apart, behind the pins of other parts and the paths between them; pin fewer vertices, or leave out %s", found.Strays, flagConnected)
	case found.Components > 1:
		made.notes = append(made.notes, fmt.Sprintf("the graph has %d components, so %s gives each part at most one piece of each", found.Components, flagConnected))
	}
	return nil
}
