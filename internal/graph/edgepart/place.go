package edgepart

import (
	"slices"

	"kerf/internal/chance"
	"kerf/mr"
)

// A Rule names the part that an edge asks for.
type Rule func(u, v int32) int32

// A Placer is the stages that place every edge by a rule with parameters P.
type Placer[P any] struct {
	count mr.Stage[placeParams[P], []int64]
	place mr.Stage[placeParams[P], bool]
	label mr.Stage[placeParams[P], bool]
}

type placeParams[P any] struct {
	Source Source
	K      int
	Rule   P
	Plans  [][]Transfer // by shard
	Lists  mr.Dataset[Edges]
	// An edge that has one of the K parts in Previous keeps it.
	Previous Partition
	Columns  mr.Dataset[Column]
}

// A Transfer sends so many of the edges that ask for one part to another.
type Transfer struct {
	From, To int32
	Edges    int64
}

// RegisterPlacer names a placer, on the terms of [mr.Register].
func RegisterPlacer[P any](name string, newRule func(t *mr.Task, params P) Rule) Placer[P] {
	count := mr.Register(name+"/count", func(t *mr.Task, p placeParams[P]) ([]int64, error) {
		rule, asked := newRule(t, p.Rule), make([]int64, p.K)
		return asked, p.Source.EachEdge(t, t.Index, func(u, v int32) { asked[rule(u, v)]++ })
	})
	place := mr.Register(name+"/place", func(t *mr.Task, p placeParams[P]) (bool, error) {
		rule, out, redirects := newRule(t, p.Rule), NewRouter(t, p.Lists), NewRedirects(p.K, p.Plans[t.Index])
		err := p.Source.EachEdge(t, t.Index, func(u, v int32) { out.Send(t.Index, u, v, redirects.Next(rule(u, v))) })
		if err != nil {
			return false, err
		}
		return true, out.Close()
	})
	label := mr.Register(name+"/label", func(t *mr.Task, p placeParams[P]) (bool, error) { return true, p.label(t, newRule(t, p.Rule)) })
	return Placer[P]{count, place, label}
}

// label asks the rule at both arcs of an edge, which is cheaper than a shuffle.
func (p placeParams[P]) label(t *mr.Task, rule Rule) error {
	shard, err := p.Source.Graph.Shard(t, t.Index)
	if err != nil {
		return err
	}
	parts := slices.Repeat([]int32{NoPart}, len(shard.Targets))
	if p.Previous.K > 0 {
		before, err := p.Previous.Columns.One(t, t.Index)
		if err != nil {
			return err
		}
		copy(parts, before.Parts)
	}
	for row := range shard.Rows() {
		u := shard.First + int32(row)
		for arc := shard.Offsets[row]; arc < shard.Offsets[row+1]; arc++ {
			switch v := shard.Targets[arc]; {
			case parts[arc] != NoPart && int(parts[arc]) < p.K:
			case p.Source.Leads(u, v):
				parts[arc] = rule(u, v)
			default:
				parts[arc] = rule(v, u)
			}
		}
	}
	return p.Columns.Emit(t, t.Index, &Column{parts})
}

// Run places each edge where the rule says, in one pass. With a limit above 0 it takes two and a
// shuffle, and what a part cannot hold overflows as [PlanTransfers] says.
func (pl Placer[P]) Run(rt *mr.Runtime, s Source, k int, limit int64, params P) (Partition, error) {
	if limit == 0 {
		return pl.Complete(rt, Partition{Source: s}, k, params)
	}
	shards := s.Graph.ShardCount()
	p := placeParams[P]{Source: s, K: k, Rule: params, Lists: mr.NewDataset[Edges](rt, shards)}
	defer p.Lists.Drop(rt)
	asked, err := pl.count.Run(rt, shards, p)
	if err != nil {
		return Partition{}, err
	}
	p.Plans = shareOut(PlanTransfers(addLoads(asked, k), limit), asked)
	if _, err := pl.place.Run(rt, shards, p); err != nil {
		return Partition{}, err
	}
	return Assemble(rt, s, k, p.Lists)
}

// Complete returns a new partition in which the rule has placed each edge that is in none of the
// first k parts of previous. The others keep their parts.
func (pl Placer[P]) Complete(rt *mr.Runtime, previous Partition, k int, params P) (Partition, error) {
	shards := previous.Graph.ShardCount()
	p := placeParams[P]{Source: previous.Source, K: k, Rule: params, Previous: previous, Columns: mr.NewDataset[Column](rt, shards)}
	_, err := pl.label.Run(rt, shards, p)
	return Partition{p.Source, k, p.Columns}, err
}

// PlanTransfers returns the transfers that leave no part over the limit and none empty, and applies
// them to loads. An empty part first takes one edge, from the first part that can spare it; then
// each excess goes to the next parts with room. The limit must leave room for all edges.
func PlanTransfers(loads []int64, limit int64) (plan []Transfer) {
	move := func(from, to int, edges int64) {
		if edges > 0 {
			plan = append(plan, Transfer{int32(from), int32(to), edges})
			loads[from], loads[to] = loads[from]-edges, loads[to]+edges
		}
	}
	donor := 0
	for to := range loads {
		for donor < len(loads) && loads[donor] < 2 {
			donor++
		}
		if loads[to] == 0 && donor < len(loads) {
			move(donor, to, 1)
		}
	}
	next := 0 // counts on past k; the parts between from and next are full
	for from := range loads {
		for next = max(next, from); loads[from] > limit; {
			to := next % len(loads)
			if move(from, to, min(loads[from]-limit, limit-loads[to])); loads[to] >= limit {
				next++
			}
		}
	}
	return plan
}

// shareOut splits transfers among the shards, the first shards first, and uses up asked.
func shareOut(plan []Transfer, asked [][]int64) [][]Transfer {
	plans := make([][]Transfer, len(asked))
	for _, transfer := range plan {
		for shard, left := range asked {
			if edges := min(transfer.Edges, left[transfer.From]); edges > 0 {
				plans[shard] = append(plans[shard], Transfer{transfer.From, transfer.To, edges})
				left[transfer.From] -= edges
				transfer.Edges -= edges
			}
		}
	}
	return plans
}

// Redirects carry out transfers, one edge at a time.
type Redirects [][]Transfer

// NewRedirects returns the redirects of a plan among k parts.
func NewRedirects(k int, plan []Transfer) Redirects {
	redirects := make(Redirects, k)
	for _, transfer := range plan {
		redirects[transfer.From] = append(redirects[transfer.From], transfer)
	}
	return redirects
}

// Next returns the part of the next edge that asks for one.
func (d Redirects) Next(asked int32) int32 {
	if len(d[asked]) == 0 {
		return asked
	}
	transfer := &d[asked][0]
	if transfer.Edges--; transfer.Edges == 0 {
		d[asked] = d[asked][1:]
	}
	return transfer.To
}

type hashParams struct {
	K    int
	Seed chance.Seed
}

var hashPlacer = RegisterPlacer("edges/hash", func(_ *mr.Task, p hashParams) Rule {
	return func(u, v int32) int32 { return int32(chance.Below(p.Seed.HashEdge(u, v), p.K)) }
})

// Hash places each edge by a hash of its two ends. A limit of 0 is none.
func Hash(rt *mr.Runtime, s Source, k int, limit int64, seed chance.Seed) (Partition, error) {
	return hashPlacer.Run(rt, s, k, limit, hashParams{k, seed})
}
