package dls

import (
	"cmp"
	"slices"

	"kerf/internal/graph"
	"kerf/mr"
)

// Rebalance makes every part keep its limit and hold a vertex, as far as it can, at little cost to
// the cut and, before that, to any leash. The caller checks the outcome: weights
// may not fit. It costs a few passes over the edges.
func Rebalance(rt *mr.Runtime, g graph.Graph, p *Partition) error {
	s := newSearch(rt, g, p)
	defer s.close()
	return s.rebalance(s.everyVertex())
}

// mostShoves bounds the rounds in which heavy vertices force their way into other parts.
const mostShoves = 32

// rebalance tries some likely vertices first, and then all.
func (s *search) rebalance(likely selection) error {
	among, shoves := likely, 0
	for before := s.excess(); before > 0 && shoves <= mostShoves; before = s.excess() {
		if err := s.shed(among, false); err != nil {
			return err
		}
		if s.excess() == before && among.List.ID == 0 {
			shoves++
			if err := s.shed(among, true); err != nil {
				return err
			}
		}
		among = s.everyVertex()
	}
	if s.excess() > 0 {
		s.repack()
	}
	return s.refill()
}

// offers are moves out of overfull parts, each with its turn: lower classes first, then higher gains.
type offers struct {
	Moves   moves
	Classes []float32
}

func packOffers(proposals []proposal) *offers {
	packed := &offers{}
	for _, w := range proposals {
		packed.Moves.add(w.vertex, w.to, w.gain)
		packed.Classes = append(packed.Classes, w.class)
	}
	return packed
}

func byClass(a, b proposal) int {
	if a.class != b.class {
		return cmp.Compare(a.class, b.class)
	}
	return byGain(a, b)
}

type rebalanceParams struct {
	Level       level
	PartWeights partWeights
	Among       selection
	Shove       bool
	Offers      mr.Dataset[offers]
}

func (s *search) shed(among selection, shove bool) error {
	p := rebalanceParams{s.level, s.partWeights, among, shove, mr.NewDataset[offers](s.rt, 1)}
	defer p.Offers.Drop(s.rt)
	if _, err := rebalanceProposeStage.Run(s.rt, s.Graph.TasksFor(among.Arcs), p); err != nil {
		return err
	}
	done, err := rebalanceCommitStage.Run(s.rt, 1, p)
	if err == nil {
		s.apply(done[0])
	}
	return err
}

// anyPart is the target of a vertex with no neighbouring part that has room for it.
const anyPart = -1

// rebalanceProposeStage is the gain map of rebalancing. Each vertex of an overfull part offers to go to its best
// part with room, at a gain per unit of its weight. Only a task's best offers are sent: enough to
// relieve each part.
var rebalanceProposeStage = mr.Register("dls/rebalance-propose", func(t *mr.Task, p rebalanceParams) (bool, error) {
	s, l := newScanner(t, p.Level), p.PartWeights
	most := l.room(l.roomiest())
	var proposals []proposal
	err := s.eachShard(t, p.Level.Graph, p.Among, func(shard *graph.Shard, rows []int32) {
		rows = slices.DeleteFunc(rows, func(row int32) bool {
			size := s.sizes.At(shard.First + row)
			return l.room(s.parts[shard.First+row]) >= 0 || size == 0 || size > most && !p.Shove
		})
		s.scan(shard, rows, func(at *tie) { proposals = append(proposals, s.offer(at, l, p.Shove)) })
	})
	if err != nil {
		return false, err
	}
	slices.SortFunc(proposals, byClass)
	var sent []proposal
	offered := make([]int64, len(l.Loads))
	for _, w := range proposals {
		if offered[w.from] < -l.room(w.from) {
			offered[w.from] += w.size
			sent = append(sent, w)
		}
	}
	return true, p.Offers.Emit(t, 0, packOffers(sent))
})

func (s *scanner) offer(at *tie, l partWeights, shove bool) proposal {
	v := at.vertex
	w := proposal{vertex: v, from: s.parts[v], to: anyPart, size: s.sizes.At(v)}
	var best int64
	for _, part := range at.others {
		if link := s.take(part); link > best && w.size <= l.room(part) {
			w.to, best = part, link
		}
	}
	// Weight shed beyond the overload is no merit.
	w.gain = float32(best-at.own) / float32(min(w.size, -l.room(w.from)))
	if spends := s.homes.spends(v, w.from, w.to); spends > 0 {
		// After every offer that spends nothing, and among themselves by weight shed, then by gain.
		w.class = 1 + float32(spends)/float32(min(w.size, -l.room(w.from)))
	}
	if shove {
		w.gain = -float32(w.size)
	}
	return w
}

// rebalanceCommitStage is the move reduce of rebalancing: it takes the best offers until no part is overfull.
// A shove sends a part's lightest vertex to another even if that overfills it, since the other may
// have lighter ones to shed.
var rebalanceCommitStage = mr.Register("dls/rebalance-commit", func(t *mr.Task, p rebalanceParams) (done settled, err error) {
	var proposals []proposal
	err = p.Offers.Each(t, 0, func(batch *offers) error {
		proposals = p.Level.appendProposals(t, proposals, &batch.Moves)
		for i, class := range batch.Classes {
			proposals[len(proposals)-len(batch.Classes)+i].class = class
		}
		return nil
	})
	slices.SortFunc(proposals, byClass)
	l := p.PartWeights.clone()
	spare := l.roomiest()
	for _, w := range proposals {
		if l.room(w.from) >= 0 || l.Counts[w.from] == 1 {
			continue
		}
		if w.to == anyPart || w.size > l.room(w.to) {
			if w.size > l.room(spare) {
				spare = l.roomiest()
			}
			w.to = spare
		}
		if w.size <= l.room(w.to) || p.Shove && l.room(w.to) > 0 {
			l.book(w.from, w.to, w.size)
			done.add(w.vertex, w.to)
		}
	}
	return done, err
})

func (l partWeights) roomiest() (best int32) {
	for part := range int32(len(l.Loads)) {
		if l.room(part) > l.room(best) {
			best = part
		}
	}
	return best
}

// repack is the last resort, when weights are so lumpy that shedding is stuck. It deals the vertices
// out, heaviest first: each to its own part while that has room and, should that fail, each to the
// part with most room. It keeps whichever passes the limits least.
func (s *search) repack() {
	order := make([]int32, len(s.parts))
	for v := range order {
		order[v] = int32(v)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(s.sizes.At(b), s.sizes.At(a)) })
	for _, stay := range []bool{true, false} {
		dealt, l := slices.Clone(s.parts), partWeights{Loads: make([]int64, s.K), Limits: s.Limits}
		for _, v := range order {
			if !stay || s.sizes.At(v) > l.room(dealt[v]) {
				dealt[v] = l.roomiest()
			}
			l.Loads[dealt[v]] += s.sizes.At(v)
		}
		if l.excess() < s.excess() {
			copy(s.parts, dealt)
			s.recount()
		}
	}
}

// tieStage returns each vertex's weight into its own part.
var tieStage = mr.Register("dls/ties", func(t *mr.Task, l level) (ties []float32, err error) {
	s := newScanner(t, l)
	err = s.eachShard(t, l.Graph, selection{}, func(shard *graph.Shard, rows []int32) {
		s.scan(shard, rows, func(at *tie) {
			s.strongest(at.others, 0)
			ties = append(ties, float32(at.own))
		})
	})
	return ties, err
})

// refill gives each empty part the vertex that is least tied to a part that can spare it.
func (s *search) refill() error {
	empty := slices.Index(s.Counts, 0)
	if empty < 0 {
		return nil
	}
	shares, err := tieStage.Run(s.rt, s.Graph.TasksFor(s.Graph.Arcs), s.level)
	if err != nil {
		return err
	}
	proposals := make([]proposal, 0, s.Graph.Vertices)
	for v, tie := range slices.Concat(shares...) {
		proposals = append(proposals, proposal{vertex: int32(v), gain: -tie, class: float32(s.leash.spends(int32(v), s.parts[v], anyPart))})
	}
	slices.SortFunc(proposals, byClass)
	for _, w := range proposals {
		if s.Counts[s.parts[w.vertex]] > 1 {
			s.apply(settled{[]int32{w.vertex}, []int32{int32(empty)}})
			for s.Counts[empty] > 0 {
				if empty++; empty == s.K {
					return nil
				}
			}
		}
	}
	return nil
}
