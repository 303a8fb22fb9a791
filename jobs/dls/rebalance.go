package dls

import (
	"slices"

	"kerf/internal/graph"
	"kerf/mr"
)

// Rebalance makes every part keep its limits and hold a vertex, as far as it can, at little cost to
// the cut and, before that, to the migration budget. The upper limits come first. The caller checks
// the balance: weights may not fit. It costs a few passes over the edges.
func (r *Refinement) Rebalance(rt *mr.Runtime) (Balance, error) {
	s, err := newSearch(rt, r)
	defer s.close()
	if b := s.balance(); err != nil || b.Excess+b.Deficit == 0 {
		return b, err
	}
	if err := s.rebalance(s.everyVertex()); err != nil {
		return Balance{}, err
	}
	return s.balance(), s.keep()
}

// An effort is how much harm a move may do to other limits while it relieves one.
type effort int

const (
	harmless effort = iota
	// lessHarm takes a move that relieves more than it harms.
	lessHarm
	// forced sends a part's lightest vertex to another even if that overfills it, since the other may
	// have lighter ones to pass on.
	forced
)

// mostForced bounds the rounds of forced moves, which can go round in circles.
const mostForced = 32

// rebalance tries some likely vertices first, and then all.
func (s *search) rebalance(likely selection) error {
	if s.NoJumps {
		return s.repair(likely, lessHarm)
	}
	if err := s.repair(likely, forced); err != nil || s.balance().Excess == 0 {
		return err
	}
	lower := s.Lower
	s.Lower = make([]int64, len(lower))
	var err error
	if slices.Max(lower) > 0 {
		err = s.repair(s.everyVertex(), forced)
	}
	for _, stay := range []bool{true, false} {
		if err == nil && s.balance().Excess > 0 {
			err = s.repack(stay)
		}
	}
	if s.Lower = lower; err != nil {
		return err
	}
	return s.repair(s.everyVertex(), harmless)
}

// repair moves vertices round by round. It tries harder, up to most, only while rounds gain nothing.
func (s *search) repair(among selection, most effort) error {
	for e, forcings := harmless, 0; e <= most && forcings <= mostForced; {
		before := s.violation()
		if before == 0 || e == forced && s.balance().Excess == 0 {
			return nil
		}
		upper := s.Upper
		if e == forced && len(s.Scales) > 1 {
			s.Upper = s.overstated(int64(4 * (forcings % 4)))
		}
		moved, err := s.rebalanceRound(among, e)
		s.Upper = upper
		switch {
		case err != nil:
			return err
		case among.Rows.ID != 0:
			if s.violation() > before/2 {
				among = s.everyVertex()
			}
		case e == forced && moved > 0:
			e, forcings = harmless, forcings+1
		case s.violation() < before:
			e = harmless
		default:
			e++
		}
	}
	return nil
}

// overstated returns upper limits under which each excess is larger by so many times itself. A part that
// is full in one weight and short of another must give up more than its excess, to have room for light vertices.
func (w *partWeights) overstated(times int64) []int64 {
	upper := slices.Clone(w.Upper)
	for i := range upper {
		upper[i] -= min(upper[i]/64, times*max(0, -w.room(i)))
	}
	return upper
}

type rebalanceParams struct {
	Level   level
	Weights partWeights
	Among   selection
	Effort  effort
	Moves   mr.Dataset[moves]
}

func (s *search) rebalanceRound(among selection, e effort) (moved int64, err error) {
	p := rebalanceParams{s.level, s.partWeights, among, e, mr.NewDataset[moves](s.rt, 1)}
	defer p.Moves.Drop(s.rt)
	if _, err := rebalanceProposeStage.Run(s.rt, s.Graph.TasksFor(s.rt, among.Arcs), p); err != nil {
		return 0, err
	}
	p.Level, p.Among = level{Wide: s.Wide, Narrow: s.Narrow, NoJumps: s.NoJumps}, selection{}
	done, err := rebalanceCommitStage.Run(s.rt, 1, p)
	if err != nil {
		return 0, err
	}
	s.Now = done[0].Now
	return done[0].Moved, nil
}

// A shard sends a reducer at most one in sentShare of its rows, or leastSent if that is more.
const sentShare, leastSent = 16, 1 << 10

func mostSent(shard *graph.Shard) int { return max(shard.Rows()/sentShare, leastSent) }

// rebalanceProposeStage is the gain map of rebalancing. Each vertex whose move would relieve a limit
// proposes its best one, at a gain for each unit of relief. A shard sends only its best: those
// that would be taken if there were no others.
var rebalanceProposeStage = mr.Register("dls/rebalance-propose", func(t *mr.Task, p rebalanceParams) (bool, error) {
	s, sent := newScanner(t, p.Level), &moves{}
	b := newBalancer(p.Weights, p)
	weights, anyDeficit := make([]int64, len(b.Scales)), b.balance().Deficit > 0
	weigh := func(row int32) []int64 {
		for j := range weights {
			weights[j] = s.weights[j].At(row)
		}
		return weights
	}
	err := s.eachShard(t, p.Among, func(_ int, shard *graph.Shard, rows []int32) error {
		rows = slices.DeleteFunc(s.unpinned(rows), func(row int32) bool {
			leaving := b.effectOn(s.partOf(shard.First+row), weigh(row), -1)
			return leaving.relief == 0 && !anyDeficit || leaving.harm > 0 && p.Effort == harmless
		})
		s.scan(shard, rows, func(at *connectivity) { s.proposeRelief(at, b, weigh(at.row), p.Among.Rows.ID != 0) })
		trial := newBalancer(p.Weights.clone(), p)
		trial.commit(&s.out, mostSent(shard), func(i int, _ int32) { sent.copyFrom(&s.out, i, i+1) })
		s.out.reset()
		return nil
	})
	if err != nil {
		return false, err
	}
	return true, sent.emit(t, p.Moves, 0)
})

// anyPart is the target of a vertex that has no neighbouring part to go to.
const anyPart = -1

// cheapLoss is the most edges that a move may lose, for each unit of relief, before all vertices have been
// looked at. The likely ones of a part may all be hubs.
const cheapLoss = 2

func (s *scanner) proposeRelief(at *connectivity, b *balancer, weights []int64, onlyCheap bool) {
	leaving, to, best := b.effectOn(at.part, weights, -1), int32(anyPart), 0.0
	rank := func(e effect, link int64) float64 {
		if b.effort == harmless {
			return float64(link-at.own) / e.relief
		}
		// Light vertices, and those whose weight is all of the kind that is too much, harm least.
		return leaving.relief / max(b.sizeOf(weights), 1e-9)
	}
	var strongest int64
	for _, part := range at.others {
		if link, e := s.take(part), leaving.plus(b.effectOn(part, weights, 1)); b.accepts(e) && link > strongest {
			to, best, strongest = part, rank(e, link), link
		}
	}
	if to == anyPart {
		if !s.mayJump(at) {
			return
		}
		e := leaving.plus(b.effectOn(b.neediest(weights), weights, 1))
		if e.relief == 0 || len(weights) == 1 && !b.accepts(e) {
			return
		}
		best = rank(e, 0)
	}
	if !onlyCheap || best >= -cheapLoss*float64(at.edge) {
		s.out.add(&s.ownColumns, at.vertex, at.part, to, float32(best))
	}
}

// rebalanceCommitStage is the move reduce of rebalancing: it takes the best moves until the limits hold.
var rebalanceCommitStage = mr.Register("dls/rebalance-commit", func(t *mr.Task, p rebalanceParams) (reduced, error) {
	proposed, err := gatherMoves(t, p.Moves)
	b := newBalancer(p.Weights.clone(), p)
	var done committed
	b.commit(proposed, len(proposed.Vertices), func(i int, to int32) { done.add(proposed.Vertices[i], to) })
	p.Level.publish(t, done.Vertices, done.Parts)
	return reduced{b.Now, int64(len(done.Vertices))}, err
})
