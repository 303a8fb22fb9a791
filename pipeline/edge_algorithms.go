package pipeline

import (
	"maps"
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/internal/graph/edgepart"
	"kerf/jobs/edgesearch"
	"kerf/jobs/edgestart"
	"kerf/mr"
)

// An edgeProblem is what an edge algorithm is asked. 1 <= k <= edges.
type edgeProblem struct {
	source edgepart.Source
	k      int
	// limit is the most edges that a part may hold. Unless limited, it is all of them.
	limit   int64
	limited bool
	seed    chance.Seed
	preset  string
	params  params
	// migration limits the moves from a previous partition, or is nil.
	migration *edgesearch.Migration
}

func (p edgeProblem) startOptions() edgestart.Options {
	return edgestart.Options{
		K: p.k, Limit: p.limit, Seed: p.seed,
		Lambda: p.params["lambda"], HighDegree: p.params["high-degree"], Capacity: p.params["capacity"],
	}
}

func (p edgeProblem) searchOptions() edgesearch.Options {
	return edgesearch.Options{Limit: p.limit, Seed: p.seed, Migration: p.migration}
}

// An edgeAlgorithm makes a start. The caller mends any part that is empty or over the limit.
type edgeAlgorithm struct {
	params params
	// knowsNoLimit marks a method that runs as published, unless it gets --imbalance or a refiner.
	knowsNoLimit bool
	refiner      string // the default of --refine, if not none
	// memory is what a sequential method needs for its one task.
	memory func(edgepart.Size) int64
	run    func(*session, edgeProblem) (edgepart.Partition, error)
}

var edgeAlgorithms = map[string]edgeAlgorithm{
	"multilevel":    {run: followVertexPartition, refiner: refineAnneal},
	"ne":            {run: startWith(edgestart.NE), memory: edgestart.NEMemory},
	"hdrf":          {run: startWith(edgestart.HDRF), memory: edgestart.HDRFMemory, params: params{"lambda": 1}},
	"grid":          {run: startWith(edgestart.Grid)},
	"hybrid-cut":    {run: startWith(edgestart.HybridCut), params: params{"high-degree": 0.5}},
	"degree-greedy": {run: startWith(edgestart.DegreeGreedy), memory: edgestart.DegreeGreedyMemory, params: params{"high-degree": 0.5, "capacity": 4}, knowsNoLimit: true},
	"vertex-cut":    {run: startWith(edgestart.VertexCut), memory: edgestart.VertexCutMemory, knowsNoLimit: true},
	"hash":          {run: hashEdges},
}

// EdgeAlgorithms lists the values of [EdgePartitionOptions.Algorithm].
func EdgeAlgorithms() []string { return slices.Sorted(maps.Keys(edgeAlgorithms)) }

type edgeStart func(*mr.Runtime, edgepart.Source, edgestart.Options) (edgepart.Partition, error)

func startWith(start edgeStart) func(*session, edgeProblem) (edgepart.Partition, error) {
	return func(s *session, p edgeProblem) (edgepart.Partition, error) {
		return start(s.rt, p.source, p.startOptions())
	}
}

func hashEdges(s *session, p edgeProblem) (edgepart.Partition, error) {
	return edgepart.Hash(s.rt, p.source, p.k, p.limit, p.seed)
}

// followVertexPartition is the start of multilevel: the main job cuts the vertices, each weighing
// the edges that it owns, and the edges follow their owners.
func followVertexPartition(s *session, p edgeProblem) (edgepart.Partition, error) {
	owners, err := edgestart.FindOwners(s.rt, p.source, p.startOptions())
	if err != nil {
		return edgepart.Partition{}, err
	}
	defer owners.Drop(s.rt)
	g := owners.Graph
	vertices := problem{graph: g, k: min(p.k, g.Vertices), seed: p.seed, preset: edgePresets[p.preset].startFor(p.source.Edges())}
	// Under this limit whole vertices can always be packed. Single edges mend what it lets through.
	packable := fairShare(g.TotalWeight, vertices.k) + owners.Heaviest
	vertices.limits = graph.EvenLimits(vertices.k, max(p.limit, packable))
	cut, err := algorithms[defaultAlgorithm].run(s, vertices)
	if err != nil {
		return edgepart.Partition{}, err
	}
	s.stage("start")
	defer cut.parts.Drop(s.rt)
	cut.clusters.Drop(s.rt)
	return owners.Place(s.rt, cut.parts, p.k)
}
