package meaning

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
)

// Ends are the columns of an edge's ends.
type Ends struct {
	Source, Target int
	// Guess, unless empty, says that other columns may be the ends.
	Guess string
	// Sure says that the names or the values show two ends, and not just that no others were found.
	Sure bool
}

// SayEnds ends a message about the columns of an edge.
const SayEnds = "choose them with --source-column and --target-column"

// ChooseEnds completes the ends that are given, of which either may be None. The weight's column is neither.
//
// Usual names decide unless the values belie them. Else the first two columns are the ends if nothing
// speaks against them. Else every pair of columns is weighed.
func (t *Table) ChooseEnds(source, target, weight int) (Ends, error) {
	if source != None && target != None {
		return Ends{Source: source, Target: target, Sure: true}, nil
	}
	c := chooser{Table: t, given: pair{source, target}, weight: weight, numbered: areNumbered(t.names())}
	ends, err := c.choose()
	if err != nil {
		return ends, err
	}
	guess, err := c.checkOneColumnEach(pair{ends.Source, ends.Target})
	ends.Guess = cmp.Or(ends.Guess, guess)
	return ends, err
}

type pair struct{ source, target int }

func (p pair) has(column int) bool { return p.source == column || p.target == column }

type chooser struct {
	*Table
	given    pair
	weight   int
	numbered bool // the names say nothing
}

func (c *chooser) choose() (Ends, error) {
	if named, found := c.byUsualNames(); found {
		return Ends{Source: named.source, Target: named.target, Sure: true}, nil
	}
	candidates := c.candidates()
	first := c.firstPair(candidates)
	scores := c.weighPairs(candidates, first)
	if len(scores) == 0 {
		return c.ends(c.weigh(first, first), ""), nil
	}
	best := scores[0]
	if at := slices.IndexFunc(scores, func(s score) bool { return s.pair == first }); at >= 0 && scores[at].convincing &&
		!slices.ContainsFunc(scores, func(s score) bool { return s.pair != first && s.kinship >= paired && s.doubt == "" }) {
		return c.ends(scores[at], ""), nil
	}
	if len(scores) == 1 {
		return c.ends(best, c.doubtAlone(best)), nil
	}
	return c.judge(best, scores[1], c.weigh(first, first))
}

// byUsualNames passes over "from" and "to" if they hold times.
func (c *chooser) byUsualNames() (named pair, found bool) {
	if named.source, named.target = UsualEnds(c.names()); named.source == None || named.target == None {
		return named, false
	}
	if c.given.source != None {
		named.source = c.given.source
	} else if c.given.target != None {
		named.target = c.given.target
	}
	a, b := c.profile(named.source), c.profile(named.target)
	times := a.kind == moment && b.kind == moment || a.epoch() && b.epoch() && shared(a, b) == 0 && a.values >= 8 && !a.name.isKey() &&
		factsOf(a, b).oneWay
	return named, len(c.Columns) < 4 || !times && !c.Columns[named.source].Opaque
}

var arrow = regexp.MustCompile(`^(<?[-=]+>|--)$`)

// candidates leaves out the weight, a data frame's index, empty columns, and the arrow of "1 -> 2".
// Of a wide table it keeps the first columns and those that are named as ends.
func (c *chooser) candidates() (columns []int) {
	const most = 32
	for i, column := range c.Columns {
		n := parseName(column.Name)
		switch {
		case c.given.has(i):
		case i == c.weight, c.Named && (column.Name == "" || column.Name == "Unnamed: 0"):
			continue
		case len(columns) >= most && (len(columns) >= 2*most || !n.has(sourceWords) && !n.has(targetWords)):
			continue
		case len(c.Columns) > 2 && c.rows() > 0 && !slices.ContainsFunc(column.Values, func(value string) bool {
			return value != "" && (isDigit(value[0]) || !arrow.MatchString(value))
		}):
			continue
		}
		columns = append(columns, i)
	}
	return columns
}

// firstPair is where most tables have their ends: in the first two columns that hold no dates.
// Columns beyond the table's width make up a pair that is short, so that its rows are reported.
func (c *chooser) firstPair(candidates []int) pair {
	columns := slices.DeleteFunc(slices.Clone(candidates), func(i int) bool { return c.profile(i).kind == moment || c.Columns[i].Opaque })
	if len(columns) < 2 {
		columns = slices.Clone(candidates)
	}
	columns = append(columns, len(c.Columns), len(c.Columns)+1)
	if fixed := max(c.given.source, c.given.target); fixed != None && fixed != columns[0] {
		return pair{min(fixed, columns[0]), max(fixed, columns[0])}
	}
	return pair{columns[0], columns[1]}
}

// weighPairs returns the best pair first, and of equal ones the leftmost.
func (c *chooser) weighPairs(candidates []int, first pair) (scores []score) {
	fixed := max(c.given.source, c.given.target)
	for i, source := range candidates {
		for _, target := range candidates[i+1:] {
			if p := (pair{source, target}); fixed == None || p.has(fixed) {
				scores = append(scores, c.weigh(p, first))
			}
		}
	}
	slices.SortStableFunc(scores, func(a, b score) int { return cmp.Compare(b.points, a.points) })
	return scores
}

// The leads, in points, by which a pair is known to be the ends, and below which it is no better than another.
const (
	clearLead = 1.5
	noLead    = 0.3
)

func (c *chooser) judge(best, second, first score) (Ends, error) {
	lead := best.points - second.points
	switch {
	case best.pair == first.pair && lead >= clearLead:
		return c.ends(best, c.doubtAlone(best)), nil
	case best.pair != first.pair && lead >= clearLead && best.doubt == "" && c.Named && !c.numbered && (best.kinship >= related || best.oneSet),
		best.kinship >= related && best.doubt == "" && lead >= noLead && c.sayTheSame(best.pair, second.pair):
		return c.ends(best, ""), nil
	case best.pair != first.pair && second.pair != first.pair && lead < noLead && best.kinship < related && first.points < best.points-clearLead:
		return Ends{}, fmt.Errorf("cannot tell which columns are an edge's ends%s; say %s, or %s, or name others",
			because(first.doubt), c.endFlags(best.pair), c.endFlags(second.pair))
	}
	reason := because(first.doubt)
	if best.pair == first.pair || reason == "" {
		other := first.pair
		if best.pair == first.pair {
			other = second.pair
		}
		reason = fmt.Sprintf(", and not %s and %s", c.describe(other.source), c.describe(other.target))
	}
	return c.ends(best, reason), nil
}

// sayTheSame knows the ids of two ends, and their names beside them.
func (c *chooser) sayTheSame(p, q pair) bool {
	same := func(i, j int) bool { return i == j || areTwins(c.profile(i), c.profile(j)) }
	return same(p.source, q.source) && same(p.target, q.target)
}

func because(doubt string) string {
	if doubt == "" {
		return ""
	}
	return ", since " + doubt
}

// doubtAlone is about a pair that has no rival. A tree's ids rise and a star has one centre, so those pass.
func (c *chooser) doubtAlone(s score) string {
	if s.grave {
		return ", though " + s.doubt
	}
	return ""
}

// ends turns a pair the way that the flags or the names say. A reason makes it a guess.
func (c *chooser) ends(s score, reason string) Ends {
	p := s.pair
	a, b := c.profile(p.source).name, c.profile(p.target).name
	switch {
	case c.given.source == p.target || c.given.target == p.source:
		p = pair{p.target, p.source}
	case c.given != pair{None, None}:
	case (b.has(sourceWords) || a.has(targetWords)) && !a.has(sourceWords) && !b.has(targetWords):
		p = pair{p.target, p.source}
	}
	ends := Ends{Source: p.source, Target: p.target, Sure: s.doubt == "" && (s.kinship >= related || s.oneSet || s.convincing)}
	if reason != "" {
		ends.Guess = fmt.Sprintf("took %s and %s for an edge's ends%s; %s settles it", c.describe(p.source), c.describe(p.target), reason, c.endFlags(p))
	}
	return ends
}

var errSeveralColumns = errors.New("kerf reads an id from one column; join them into one, or " + SayEnds)

// checkOneColumnEach looks for a second pair of columns without which the ends' ids are not whole.
func (c *chooser) checkOneColumnEach(ends pair) (guess string, err error) {
	x, y, rest, found := oneDifference(c.profile(ends.source).name, c.profile(ends.target).name)
	if !found || c.numbered || c.given != (pair{None, None}) {
		return "", nil
	}
	for _, other := range c.companions(ends, x, y) {
		a, b := c.profile(other.source), c.profile(other.target)
		both := fmt.Sprintf("%s and %s", c.describe(ends.source), c.describe(other.source))
		_, _, otherRest, _ := oneDifference(a.name, b.name)
		switch {
		case isPiece(rest) && isPiece(otherRest) && (!isDigits(x) || len(rest) == 1 && len(rest[0]) == 1):
			return "", fmt.Errorf("an id here takes several columns, such as %s: %w", both, errSeveralColumns)
		case a.name.isMeasure() || a.kind == moment || a.kind == fraction || !c.varies(ends, other):
		case qualifiers[a.name.last()]:
			return "", fmt.Errorf("an id here takes several columns, %s, since equal ids come with different values of the second: %w", both, errSeveralColumns)
		case shared(a, b) > 0:
			guess = fmt.Sprintf("took %s for a whole id, though equal ids come with different values of %s; %s settles it",
				c.describe(ends.source), c.describe(other.source), c.endFlags(ends))
		}
	}
	return guess, nil
}

func isPiece(words []string) bool {
	return len(words) > 0 && (isDigits(words[len(words)-1]) || coordinates[words[len(words)-1]])
}

// companions returns the other pairs whose names differ as the ends' do, or that share a number as x1, y1 and x2, y2 do.
func (c *chooser) companions(ends pair, x, y string) (found []pair) {
	var sources, targets []int
	for i, column := range c.Columns {
		if words := parseName(column.Name).words; !ends.has(i) && slices.Contains(words, x) {
			sources = append(sources, i)
		} else if !ends.has(i) && slices.Contains(words, y) {
			targets = append(targets, i)
		}
	}
	for _, i := range sources {
		for _, j := range targets {
			if a, b, _, differ := oneDifference(c.profile(i).name, c.profile(j).name); differ && a == x && b == y {
				found = append(found, pair{i, j})
			}
		}
	}
	return found
}

// varies reports whether one id of the ends has different values of another pair beside it.
func (c *chooser) varies(ends, other pair) (varies bool) {
	beside := map[string]string{}
	note := func(id, value string) {
		varies = varies || beside[id] != "" && beside[id] != value
		beside[id] = value
	}
	eachRow(c.profile(ends.source), c.profile(other.source), note)
	eachRow(c.profile(ends.target), c.profile(other.target), note)
	return varies
}
