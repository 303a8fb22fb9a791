package pipeline

import (
	"kerf/jobs/msp"
)

// A recipe is the settings of multilevel. Work is counted in arcs read, never in time.
type recipe struct {
	// Coarsening: rounds and sub-rounds of label propagation on a level, and the most that a level's
	// clusters may outweigh its mean vertex.
	rounds, turns int
	rating        msp.Rating
	growth        float64
	// partVertices is how many vertices a part has on a level before it is halved.
	partVertices int
	splitWork    int64
	splitTries   int
	// Annealing: the heat, the work and the bounds on the sweeps, on coarse levels and on the finest.
	coarseHeat, fineHeat    float64
	coarseWork, fineWork    int64
	leastSweeps, mostSweeps int
	cycles                  int
}

func recipeFor(preset string) recipe {
	r := recipe{
		rounds: 3, turns: 4, rating: msp.Rating(3), growth: 64.0,
		partVertices: 160, splitWork: int64(0.4 * 1e6), splitTries: 8,
		coarseHeat: 0.25, fineHeat: 0.4,
		coarseWork: int64(5.0 * 1e6), fineWork: int64(30.0 * 1e6),
		leastSweeps: 12, mostSweeps: 200,
		cycles: 0,
	}
	return r
}
