package meaning

import "math"

// A score weighs a pair of columns as the ends of an edge.
type score struct {
	pair
	points  float64
	kinship kinship
	doubt   string // the strongest reason against one of the columns
	grave   bool   // and it would hold of no graph's ends
	oneSet  bool   // the columns share many of their ids
	// convincing says that nothing speaks against the pair, and that its values look like one set of ids.
	convincing bool
}

var kinshipPoints = [...]float64{unrelated: 0, bothKeys: 0.5, related: 1.5, paired: 2.5, opposed: 3.5}

func (c *chooser) weigh(p, first pair) score {
	a, b := c.profile(p.source), c.profile(p.target)
	s, facts := score{pair: p}, factsOf(a, b)
	if !c.numbered {
		s.kinship = kinshipOf(a.name, b.name)
	}
	s.points = kinshipPoints[s.kinship] + namePoints(a.name, b.name, s.kinship) + valuePoints(a, b, facts)
	worst := 0.0
	for _, end := range []pair{p, {p.target, p.source}} {
		reason, points := c.doubtAbout(end.source, end.target, facts)
		if s.points -= points; points > worst {
			worst, s.doubt, s.grave = points, c.describe(end.source)+" "+reason, points >= graveDoubt
		}
	}
	s.oneSet = jaccard(a, b) >= 0.3 && shared(a, b) >= 5
	thin := 2*a.distinct() > a.values && 2*b.distinct() > b.values && a.values >= 50 || a.sorted && !a.few() // too thin to share any
	s.convincing = s.doubt == "" && likeness(a, b) >= 0.4 && (shared(a, b) > 0 || thin)
	// Most tables have their ends first, and nearly all have them side by side.
	if s.points -= 0.02 * float64(p.source); p.target == p.source+1 {
		s.points += 0.4
	}
	switch {
	case p != first:
	case s.kinship == opposed:
		s.points += 0.3
	case s.doubt == "":
		s.points += 2.2
	default:
		s.points += 1.2
	}
	return s
}

func namePoints(a, b name, kin kinship) float64 {
	switch {
	case kin >= related && a.isKey() && b.isKey():
		return 1 // ids before the names beside them
	case kin < related && (a.has(attributes) || b.has(attributes)), kin < related && areDifferentKinds(a, b):
		return -1
	}
	return 0
}

// valuePoints says how much two columns look as if they drew on one set of ids.
func valuePoints(a, b *profile, facts pairFacts) float64 {
	both := shared(a, b)
	ids := float64(a.distinct() + b.distinct() - both)
	points := 0.6 * math.Log10(max(ids, 1)) // of two such pairs, the coarser describes the finer
	switch {
	case a.kind != b.kind:
		points -= 0.5
	case a.kind == integer && max(a.most, b.most)-min(a.least, b.least) < 100*ids:
		// Small integers meet by chance, and a few of them show nothing.
		points += (1.5*likeness(a, b) + 2*jaccard(a, b)) * min(1, ids/12)
	case both > 0:
		points += likeness(a, b) + 2.3 + 0.5*jaccard(a, b)
	case a.kind == integer:
		points += 1.5 * likeness(a, b)
	default:
		points += likeness(a, b)
	}
	if facts.ordered && !b.sorted || facts.ordered && a.distinct() == 1 {
		points += 2
	}
	if facts.oneWay && both > 0 && !a.few() && !b.few() {
		points += 1.5
	}
	if 2*facts.loops > facts.rows && facts.rows >= 5 || areTwins(a, b) && 4*both < a.distinct() {
		points -= 4
	}
	return points
}

const graveDoubt = 4

// doubtAbout says why a column may be no end beside another, and how many points that costs.
func (c *chooser) doubtAbout(column, partner int, facts pairFacts) (reason string, points float64) {
	p, other := c.profile(column), c.profile(partner)
	meet := p.kind == other.kind && shared(p, other) > 0
	switch {
	case column < len(c.Columns) && c.Columns[column].Opaque, p.kind == truth:
		return "holds no ids", 8
	case p.list && other.list:
		return "holds lists, as the other does", 3
	case p.kind == moment && (!meet || c.Named && p.name.isMeasure()):
		return "holds times", 6
	case p.kind == fraction && !meet, p.kind == fraction && p.name.isMeasure():
		return "holds fractions", 5
	case p.epoch() && !p.name.isKey() && !p.name.has(roles) && (!other.epoch() || p.name.isMeasure()) && p.values >= 3:
		return "looks like a time", 3.9
	case p.name.isMeasure():
		return "is named as a measure", 3.5
	case p.few() && p.sorted && facts.repeats == 0 && facts.rows > 0:
		return "has only a few values", 1 // or is a hub at the top of a sorted table
	case p.few() && (!meet || !other.few()):
		return "has only a few values", 3
	case p.rising() && p.kind == other.kind && 5*shared(p, other) >= 4*other.distinct()-5 && meet:
		return "rises on every row", 0.7 // or is the key that the other refers to
	case p.rising() && p.values >= 5:
		return "rises on every row", 2.5
	case p.unique() && p.values >= 20 && 10*other.distinct() < 9*other.values && !other.list && !other.sorted && jaccard(p, other) < 0.2:
		return "is different on every row", 1.5
	case p.few():
		return "has only a few values", 1
	}
	return "", 0
}
