package graph

import (
	"kerf/internal/chance"
	"kerf/mr"
)

// leastTaskArcs is the work that repays waking another worker.
const leastTaskArcs = 1 << 13

// TasksFor returns how many tasks should share a map that reads about so many arcs. The number
// differs between engines, so the map's answer must not depend on it.
func (g Graph) TasksFor(rt *mr.Runtime, arcs int64) int {
	tasks := arcs / leastTaskArcs
	if tasks > 1 {
		tasks += tasks % 2
	}
	return rt.TasksFor(g.ShardCount(), int(min(tasks, int64(g.ShardCount()))))
}

// EachShard visits, in order, the run of shards that falls to a task. visit must keep nothing of a shard.
func (g Graph) EachShard(t *mr.Task, visit func(shard *Shard) error) error {
	for i, end := t.Share(g.ShardCount()); i < end; i++ {
		if err := g.Shards.Scan(t, i, visit); err != nil {
			return err
		}
	}
	return nil
}

// SubRound returns one of the sub-rounds of a pass over g. Where the rows do not fit a cache, runs of
// them go together, so that they are read in sequence. With short rows, as of roads, a run would too
// often hold most of a vertex's neighbours.
func (g Graph) SubRound(seed chance.Seed, number, count int) chance.SubRound {
	sub := chance.SubRound{Seed: seed, Number: number, Count: count}
	if g.Arcs > cachedArcs && g.Arcs > 8*int64(g.Vertices) {
		sub.RunBits = runBits
	}
	return sub
}

const (
	cachedArcs = 2_000_000
	runBits    = 5 // a run is 32 rows
)
