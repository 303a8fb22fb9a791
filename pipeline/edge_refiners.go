package pipeline

import (
	"maps"
	"math"
	"slices"

	"kerf/internal/graph/edgepart"
	"kerf/jobs/edgesearch"
	"kerf/mr"
)

const (
	refineNone   = "none"
	refineAnneal = "anneal"
)

// An edgeRefiner improves a balanced partition in place. It never adds a copy.
type edgeRefiner struct {
	params params
	memory func(edgepart.Size) int64
	run    func(*session, *solvedEdges) error
}

var edgeRefiners = map[string]edgeRefiner{
	refineNone:   {},
	refineAnneal: {run: annealEdges, memory: edgesearch.AnnealMemory},
	"ls-g":       {run: moveBlocks(edgesearch.Greedy), memory: edgesearch.GreedyMemory, params: params{"rounds": 50}},
	"ls-f":       {run: moveBlocks(edgesearch.Flow), memory: edgesearch.FlowMemory, params: params{"rounds": 50}},
}

// EdgeRefiners lists the values of [EdgePartitionOptions.Refine].
func EdgeRefiners() []string { return slices.Sorted(maps.Keys(edgeRefiners)) }

// An edgePreset is what a preset means for edges. Work is counted in sweeps, never in time.
type edgePreset struct {
	// The presets of the vertex partition, on a graph of up to largeEdges and beyond.
	smallStart, largeStart string
	// The annealer has so many rounds on a graph of a million edges or more.
	rounds, sweeps int
}

var edgePresets = map[string]edgePreset{
	presetFast:    {presetFast, presetFast, 2, 2},
	presetDefault: {presetDefault, presetFast, 5, 3},
	presetStrong:  {presetDefault, presetDefault, 19, 4},
}

// Beyond largeEdges, time gains more in the search than in the start.
const largeEdges = 1 << 21

func (r edgePreset) startFor(edges int64) string {
	if edges > largeEdges {
		return r.largeStart
	}
	return r.smallStart
}

// roundsFor gives a smaller graph more rounds, up to four times as many.
func (r edgePreset) roundsFor(edges int64) int {
	return int(float64(r.rounds) * min(4, max(1, math.Sqrt(1e6/float64(edges)))))
}

func annealEdges(s *session, made *solvedEdges) (err error) {
	options, preset := made.searchOptions(), edgePresets[made.preset]
	options.Rounds, options.Sweeps = preset.roundsFor(made.source.Edges()), preset.sweeps
	made.partition, err = edgesearch.Anneal(s.rt, made.partition, options)
	return err
}

type blockSearch func(*mr.Runtime, edgepart.Partition, edgesearch.Options) (edgepart.Partition, edgesearch.Report, error)

func moveBlocks(search blockSearch) func(*session, *solvedEdges) error {
	return func(s *session, made *solvedEdges) (err error) {
		options := made.searchOptions()
		options.Rounds = int(min(made.params["rounds"], math.MaxInt32))
		made.blocks = &edgesearch.Report{}
		made.partition, *made.blocks, err = search(s.rt, made.partition, options)
		return err
	}
}
