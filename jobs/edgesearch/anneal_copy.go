package edgesearch

// tryCopy offers to take all of v's edges out of a part. An edge goes to another part of v that has
// its far end too. The rest go to one target part, where v and their far ends may need new copies.
func (an *annealer) tryCopy(v int32, from uint8) {
	random := an.random.Bits()
	tolerance := an.tolerance(random)
	targets, copies := an.bestTargets(v, from, random)
	edges := int64(len(an.moving))
	if targets == 0 || edges == an.loads[from] || int64(copies)*oneCopy > tolerance+edges*an.penalty(from) {
		return
	}
	target := an.lighter(targets, random)
	if an.previous != nil {
		if previous := an.previous[an.moving[0]]; previous != notInGroup && targets.has(previous) {
			target = previous
		}
	}
	if energy, fits := an.route(v, from, target); fits && energy <= tolerance {
		for i, at := range an.moving {
			an.move(v, at, an.destinations[i])
		}
	}
}

// lighter returns the lighter of two random parts of a set.
func (an *annealer) lighter(among partSet, random uint64) uint8 {
	one, other := among.pick(random), among.pick(random>>8)
	if an.loads[other] < an.loads[one] {
		return other
	}
	return one
}

// mostNewCopies is the number of new copies, net, at which a copy's further edges are not looked at.
const mostNewCopies = 2

// bestTargets lists v's arcs in a part. It returns the targets that need the fewest new copies,
// with the change in copies, or none if each would need too many.
func (an *annealer) bestTargets(v int32, from uint8, random uint64) (targets partSet, copies int) {
	others := an.replicas[v].in &^ only(from)
	// An edge is stranded if its far end is in none of the others. missingN are the new parts that
	// lack the far ends of at most N stranded edges, and helpful are those that have any.
	missing0 := ^an.replicas[v].in
	missing1, missing2, helpful, stranded := missing0, missing0, partSet(0), 0
	an.moving = an.moving[:0]
	end := an.offsets[v+1]
	for at := an.nextArc(an.offsets[v], end, from); at < end; at = an.nextArc(at+1, end, from) {
		an.moving = append(an.moving, at)
		far := an.replicas[an.arcs[at].target]
		copies -= far.lone.count(from)
		switch {
		case far.in == only(from):
			if copies++; copies >= mostNewCopies {
				return 0, 0
			}
		case far.in&others == 0:
			stranded++
			missing2, missing1, missing0 = missing2&far.in|missing1, missing1&far.in|missing0, missing0&far.in
			if helpful |= far.in; missing2 == 0 && copies >= 0 {
				return 0, 0
			}
		}
	}
	missed := stranded - 1
	targets = helpful &^ an.replicas[v].in
	for count, parts := range [...]partSet{missing0, missing1, missing2} {
		if parts&targets != 0 {
			targets, missed = parts&targets, count
			break
		}
	}
	// A target that v is in already lacks every stranded end, but needs no new copy of v.
	if others != 0 && (targets == 0 || missed == stranded-1 && random>>16&1 == 0) {
		return others, copies + stranded - 1
	}
	return targets, copies + missed
}

// route chooses the destination of each moving arc. It returns the change in energy, and whether
// all would fit.
func (an *annealer) route(v int32, from, target uint8) (energy int64, fits bool) {
	open := an.replicas[v].in&^only(from) | only(target)
	copies, used, moves := -1, partSet(0), int64(0)
	an.destinations, fits = an.destinations[:0], true
	for _, at := range an.moving {
		far, to := an.replicas[an.arcs[at].target], target
		switch shared := far.in & open; {
		case shared == 0:
			copies++
		case shared&(shared-1) == 0:
			to = shared.first()
		case an.previous != nil && an.previous[at] != notInGroup && shared.has(an.previous[at]):
			to = an.previous[at]
		default:
			to = an.lighter(shared, an.random.Bits())
		}
		copies -= far.lone.count(from)
		moves += an.moves(at, from, to)
		fits = fits && an.loads[to] < an.top
		an.loads[from]--
		energy += an.penalty(to) - an.penalty(from)
		an.loads[to]++
		an.destinations, used = append(an.destinations, to), used|only(to)
	}
	for _, to := range an.destinations {
		an.loads[to]--
	}
	an.loads[from] += int64(len(an.moving))
	copies += (used &^ an.replicas[v].in).count(target)
	return energy + int64(copies)*oneCopy + moves*an.movePrice, fits && an.affords(moves)
}
