package multilevel

import "kerf/jobs/dls"

const (
	// repeatPasses is about what solving a level once costs, in passes over it.
	repeatPasses = 60
	// Above a mean degree of mostRepeatedDegree, all tries end alike.
	mostRepeatedDegree = 30
	// Tries whose costs differ by over one in spreadShare get spreadEffort times the work and the repetitions.
	spreadShare, spreadEffort = 12, 3
)

// repeat solves the first level that is small beside the input several times, and keeps the best.
// Where few edges are cut, the luck of the coarse levels decides most of the cut.
func (c vCycle) repeat(f level) (*solution, error) {
	if f.Repeated || f.Graph.Arcs > mostRepeatedDegree*int64(f.Graph.Vertices) || dls.PassCost(f.Graph) > min(c.RepeatSize, c.RepeatWork/repeatPasses) {
		return c.run(f)
	}
	f.Repeated = true
	var best *solution
	var highest int64
	for tries, batch := 0, min(2, c.Repetitions); batch > 0; {
		attempts := make([]attempt, batch)
		for i := range attempts {
			attempts[i] = attempt{c.cycleSettings, f}
			attempts[i].Level.Seed = f.Seed.With(-1 - tries - i)
		}
		solved, err := c.sideBySide(attempts...)
		if err != nil {
			return nil, err
		}
		for _, other := range solved {
			highest, best = max(highest, other.Cost), c.better(best, other)
		}
		tries += batch
		affordable := min(c.RepeatWork/(best.Work/int64(tries)+1), int64(c.Repetitions))
		if highest-best.Cost > best.Cost/spreadShare {
			affordable *= spreadEffort
		}
		batch = (int(affordable) - tries) &^ 1 // in pairs, for two cores
	}
	return best, nil
}
