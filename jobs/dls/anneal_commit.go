package dls

import (
	"kerf/internal/graph"
	"kerf/mr"
)

// A commitRule is the move reduce of annealing. It needs no single reducer: the shards are cut into
// ranges, each of which settles its own proposals against the loads of the sub-round's start. A
// range prices each of its moves as if all the others did as it does, and has its share of whatever
// must not run out: the room under a limit, a part's vertices and the migration budget.
type commitRule struct {
	Multipliers multipliers
	// Leeway is the share of its limit by which a move may overfill or underfill a part.
	Leeway float64
	Ranges int
	// Rotation decides which ranges get what does not divide evenly.
	Rotation int
}

const (
	// A range has at least so many vertices, in all and for each part, so that what one move stands
	// for is small beside a part.
	leastRangeVertices = 1 << 12
	leastRangeShare    = 96
)

// rangesOf depends on the graph alone, as the answer does on the ranges.
func rangesOf(g graph.Graph, k int) int {
	return max(1, min(g.ShardCount(), g.Vertices/max(leastRangeVertices, leastRangeShare*k)))
}

// A committer settles the proposals of one range after another.
type committer struct {
	*commitRule
	index int          // of the range
	own   weightChange // of the range
	all   weightChange // of the earlier ones
	done  committed
}

func newCommitter(t *mr.Task, rule *commitRule) *committer {
	c, w := mr.Buffer[committer](t), &rule.Multipliers.Weights
	if len(c.own.Counts) != w.parts() || len(c.own.Loads) != len(w.Upper) {
		c.own = newWeightChange(w.parts(), len(w.Scales))
	}
	c.commitRule, c.index, c.all, c.done = rule, -1, weightChange{}, committed{c.done.Vertices[:0], c.done.Parts[:0]}
	return c
}

// begin ends the present range, if it has moved anything.
func (c *committer) begin(index int) {
	if c.index >= 0 && len(c.done.Vertices) > 0 {
		if c.all.Counts == nil {
			c.all = newWeightChange(len(c.own.Counts), len(c.own.Loads)/len(c.own.Counts))
		}
		c.all.add(c.own)
		clear(c.own.Loads)
		clear(c.own.Counts)
	}
	c.index, c.own.Spent = index, 0
}

// within reports whether the range may take so much of an amount. The ranges' shares add up to it.
func (c *committer) within(taken, amount int64, of int) bool {
	ranges := int64(c.Ranges)
	if ranges == 1 || taken > amount && amount >= 0 {
		return taken <= amount
	}
	return taken <= amount/ranges-1 || taken*ranges <= amount+int64((c.index+c.Rotation+of)%c.Ranges)
}

// commit lets each move happen, in order, that is still worth the prices as those before it have left
// them. No part loses its last vertex.
func (c *committer) commit(proposed *moves) {
	m := &c.Multipliers
	w, ranges := &m.Weights, float64(c.Ranges)
	k, constraints := w.parts(), len(w.Scales)
	for i, v := range proposed.Vertices {
		from, to, weights := proposed.From[i], proposed.To[i], proposed.weightsOf(i, constraints)
		gain, allowed := float64(proposed.Gains[i]), c.within(1-c.own.Counts[from], w.Now.Counts[from]-1, int(from))
		for j, weight := range weights {
			in, out, half := j*k+int(to), j*k+int(from), float64(weight)/2
			allowed = allowed && (weight == 0 ||
				c.within(c.own.Loads[in]+weight, w.room(in)+int64(c.Leeway*float64(w.Upper[in])), in) &&
					(w.Lower[out] == 0 || c.within(weight-c.own.Loads[out], w.spare(out)+int64(c.Leeway*float64(w.Lower[out])), out)))
			dearer := m.price(in, float64(ranges*float64(c.own.Loads[in]))+half) - m.price(out, float64(ranges*float64(c.own.Loads[out]))-half)
			gain -= float64(float64(weight) * dearer)
		}
		spends := proposed.spends(i, to)
		if spends != 0 {
			allowed = allowed && (spends < 0 || c.within(c.own.Spent+int64(spends), m.Migration.Budget-w.Now.Spent, 0))
			gain -= float64(float64(spends) * m.Migration.at(w.Now.Spent+int64(c.Ranges)*c.own.Spent))
		}
		if allowed && gain > 0 {
			c.own.book(from, to, weights, spends)
			c.done.add(v, to)
		}
	}
}

// publish makes the task's moves, and returns what they add to the parts.
func (c *committer) publish(t *mr.Task, l level) weightChange {
	c.begin(-1)
	l.publish(t, c.done.Vertices, c.done.Parts)
	return c.all
}

type commitParams struct {
	Level level
	Rule  commitRule
	Moves mr.Dataset[moves]
}

// commitStage is for a level whose ranges are longer than a task of the map.
var commitStage = mr.Register("dls/commit", func(t *mr.Task, p commitParams) (_ weightChange, err error) {
	c := newCommitter(t, &p.Rule)
	for i, end := t.Share(p.Rule.Ranges); i < end && err == nil; i++ {
		c.begin(i)
		err = p.Moves.Each(t, i, func(batch *moves) error {
			c.commit(batch)
			return nil
		})
	}
	return c.publish(t, p.Level), err
})
