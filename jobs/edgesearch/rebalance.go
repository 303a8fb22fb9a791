package edgesearch

import (
	"slices"

	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// Rebalance moves edges until no part is over the limit or empty. It tries first the moves that
// make the fewest copies. A partition that needs none comes back as it is. Under a [Migration], an edge
// leaves its previous part only if that has no other edge to give, however many moves are allowed.
func Rebalance(rt *mr.Runtime, start edgepart.Partition, o Options) (edgepart.Partition, error) {
	loads, err := edgepart.Loads(rt, start)
	if err != nil || len(edgepart.PlanTransfers(loads, o.Limit)) == 0 {
		return start, err
	}
	s, err := newSearch(rt, start, o)
	if err != nil {
		return edgepart.Partition{}, err
	}
	defer func() { s.lists.Drop(rt) }()
	if _, err := s.rebalance(); err != nil {
		return edgepart.Partition{}, err
	}
	return s.finish(start)
}

// rebalanceRounds is how often overfull parts look for room in their groups, before edges are taken blindly.
const rebalanceRounds = 3

// rebalance balances the search's parts, and returns a bound on the copies that this made.
// It must be the search's last step, since its transfers do not keep count of the kept edges.
func (s *search) rebalance() (lost int64, err error) {
	for round := 0; round < rebalanceRounds && slices.Max(s.Loads) > s.Limit; round++ {
		saved, err := s.round(rebalancing, round)
		if err != nil {
			return 0, err
		}
		lost -= saved
	}
	p := transferParams{From: s.lists, KeptToMove: slices.Clone(s.Kept)}
	for part, load := range s.Loads {
		p.KeptToMove[part] -= load
	}
	if p.Plan = edgepart.PlanTransfers(s.Loads, s.Limit); len(p.Plan) == 0 {
		return lost, nil
	}
	for _, transfer := range p.Plan {
		lost += 2 * transfer.Edges
		p.KeptToMove[transfer.From] += transfer.Edges
	}
	p.To = mr.NewDataset[edgepart.Edges](s.rt, len(s.Loads))
	_, err = transferStage.Run(s.rt, s.source.Graph.ShardCount(), p)
	s.replace(p.To)
	return lost, err
}

type transferParams struct {
	From, To mr.Dataset[edgepart.Edges]
	Plan     []edgepart.Transfer
	// KeptToMove is by how many each part's transfers exceed its edges that are new or have moved already.
	KeptToMove []int64
}

var transferStage = mr.Register("edges/transfer", func(t *mr.Task, p transferParams) (bool, error) {
	k := p.From.Partitions
	out, redirects := edgepart.NewRouter(t, p.To), edgepart.NewRedirects(k, p.Plan)
	for from, end := t.Share(k); from < end; from++ {
		keptToMove := p.KeptToMove[from]
		err := edgepart.EachListed(t, p.From, from, func(u, v, previous int32) {
			part := int32(from)
			if previous == part {
				keptToMove--
			}
			if previous != part || keptToMove >= 0 {
				part = redirects.Next(part)
			}
			out.Send(int(part), u, v, previous)
		})
		if err != nil {
			return false, err
		}
		p.From.Drain(t, from)
	}
	return true, out.Close()
})

// unloadOverfull moves edges out of overfull parts: in one sweep those that need no new copy, then those that
// need one, then any. A copy, once made, lets the vertex's later edges follow it.
func (g *subgraph) unloadOverfull() {
	for allowed := range 3 {
		for v := range g.vertices() {
			for at := g.offsets[v]; at < g.offsets[v+1]; at++ {
				if part := g.parts[at]; g.loads[part] > g.limit && (!g.isKept(at) || g.kept[part] > g.limit) {
					g.unloadEdge(v, at, allowed)
				}
			}
		}
	}
}

func (g *subgraph) unloadEdge(v, at int32, allowed int) {
	near, far := g.replicas[v], g.replicas[g.arcs[at].target]
	for _, choices := range [...]partSet{near.in & far.in, near.in | far.in, ^partSet(0) >> (groupWidth - g.width)} {
		if to, room := g.emptiest(choices); room {
			if cost(near, far, g.parts[at], to) <= allowed {
				g.move(v, at, to)
			}
			return
		}
	}
}
