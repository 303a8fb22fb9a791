package pipeline

import (
	"cmp"
	"context"
	"maps"
	"math"
	"math/big"
	"slices"

	"kerf/internal/chance"
	"kerf/internal/fault"
	"kerf/internal/graph/edgepart"
	"kerf/internal/result"
	"kerf/jobs/edgesearch"
	"kerf/mr"
)

const defaultEdgeImbalance = 0.1

// EdgePartitionOptions configure [EdgePartition]. Inputs, K and Output are required.
type EdgePartitionOptions struct {
	// Inputs are files, directories or globs that together hold one graph; "-" is standard input.
	Inputs []string
	// Directed keeps each arc as given, so that two opposite arcs are two edges.
	Directed bool
	// K is the number of parts.
	K int
	// Output is the result's directory. It must not exist, unless Overwrite is set and it holds a result.
	Output    string
	Overwrite bool

	// Imbalance lets a part hold ceil((1 + Imbalance) x edges / K) edges. The default is 0.1, but
	// "degree-greedy" and "vertex-cut" have no limit unless it is set.
	Imbalance *float64
	// Algorithm makes the start, and is one of [EdgeAlgorithms]. The default is "multilevel".
	Algorithm string
	// Previous stands in for Algorithm: a result, or a file of "u v part" lines. Unless Moves is set,
	// it must be of the same graph, and any number of edges may move.
	Previous string
	// Moves, if set, says that Previous is of an earlier version of the graph, and bounds how many of the
	// edges in both change part.
	Moves *MoveOptions
	// Refine improves the start, and is one of [EdgeRefiners]. The default is "anneal" after
	// "multilevel" or Previous, and "none" after any other algorithm.
	Refine string
	// Preset is one of [Presets], and trades time for copies. The default is "default".
	Preset string
	// Params set the parameters of the algorithm and the refiner. An unknown name gives an error that lists them.
	Params map[string]float64
	// Seed, the graph and the options above decide the result. The default is 1.
	Seed *int64

	Input InputOptions
	Run   RunOptions
}

// EdgePartition puts a graph's edges into balanced parts, so that few vertices need a copy in more
// than one, and writes the result. If it fails, Output is as it was.
func EdgePartition(ctx context.Context, options EdgePartitionOptions) (*Summary, error) {
	run, err := planEdgePartition(options)
	if err != nil {
		return nil, err
	}
	pending, err := result.Begin(result.Target{Location: options.Output, Overwrite: options.Overwrite, Inputs: run.reads})
	if err != nil {
		return nil, err
	}
	defer pending.Close()
	manifest, err := run.fill(ctx, pending, func(_ *session, manifest *result.Manifest) error { return pending.Commit(ctx, manifest) })
	if err != nil {
		return nil, err
	}
	return summarize(options.Output, *manifest), nil
}

// fill partitions the graph, writes the parts into the pending result and calls commit. The runtime outlives
// the commit, so that a run killed before it can resume.
func (run *edgeRun) fill(ctx context.Context, pending *result.Pending, commit func(*session, *result.Manifest) error) (*result.Manifest, error) {
	s, err := startSession(ctx, run.Run)
	if err != nil {
		return nil, err
	}
	defer s.close()
	made, err := run.solve(s)
	if err != nil {
		return nil, err
	}
	manifest, err := run.write(s, pending, made)
	if err != nil {
		return nil, err
	}
	return manifest, commit(s, manifest)
}

// An edgeRun is a request for an edge partition that has been checked as far as it can be without the graph.
type edgeRun struct {
	EdgePartitionOptions
	settings  result.Options // with the defaults filled in
	algorithm edgeAlgorithm
	refiner   edgeRefiner
	reads     []string // what the output must not replace
	// accept, if set, may refuse the graph once it has been read.
	accept func(result.Graph) error
	// guarded says that the caller judges the result's quality, so the run need not warn of it.
	guarded bool
}

func planEdgePartition(o EdgePartitionOptions) (*edgeRun, error) {
	if len(o.Inputs) == 0 {
		return nil, fault.BadInput("no input given: name a file, a directory or a glob, or - for standard input")
	}
	if o.K < 1 || o.K > math.MaxInt32 {
		return nil, fault.BadInput("-k must be at least 1 and at most the number of edges, not %d", o.K)
	}
	if o.Input.VertexWeights != "" {
		return nil, fault.BadInput("an edge partition balances edges, so --vertex-weights has no use in it")
	}
	run := &edgeRun{EdgePartitionOptions: o, reads: slices.Concat(o.Inputs, o.Input.reads())}
	set := &run.settings
	*set = result.Options{
		K: o.K, Imbalance: valueOr(o.Imbalance, defaultEdgeImbalance), Seed: valueOr(o.Seed, defaultSeed),
		Directed: o.Directed, Previous: o.Previous,
	}
	var algorithmErr, refineErr, presetErr error
	set.Algorithm, algorithmErr = choose("--algorithm", o.Algorithm, defaultAlgorithm, EdgeAlgorithms())
	run.algorithm = edgeAlgorithms[set.Algorithm]
	set.Refine, refineErr = choose("--refine", o.Refine, cmp.Or(run.algorithm.refiner, refineNone), EdgeRefiners())
	run.refiner = edgeRefiners[set.Refine]
	set.Preset, presetErr = choose("--preset", o.Preset, presetDefault, Presets())
	err := cmp.Or(checkShare("--imbalance", set.Imbalance), algorithmErr, refineErr, presetErr)
	if err != nil {
		return nil, err
	}
	defaults := params{}
	maps.Copy(defaults, run.algorithm.params)
	maps.Copy(defaults, run.refiner.params)
	if set.Params, err = defaults.with(o.Params, set.Algorithm+" with --refine "+set.Refine); err != nil {
		return nil, err
	}
	return run, run.planPrevious()
}

// edgeLimit returns ceil((1 + imbalance) x edges / k), or the edges if they are fewer.
func edgeLimit(edges int64, k int, imbalance float64) int64 {
	exact := new(big.Rat).Add(decimal(min(imbalance, float64(k))), big.NewRat(1, 1))
	exact.Mul(exact, big.NewRat(edges, int64(k)))
	limit := new(big.Int).Div(exact.Num(), exact.Denom()).Int64()
	if !exact.IsInt() {
		limit++
	}
	return min(limit, edges)
}

// solve reads the graph, makes or reads a start, balances it and refines it.
func (run *edgeRun) solve(s *session) (*solvedEdges, error) {
	in, err := run.ingest(s)
	if err == nil && run.accept != nil {
		err = run.accept(in.facts)
	}
	if err != nil {
		return nil, err
	}
	p, err := run.problemOf(in)
	if err != nil {
		return nil, err
	}
	made := &solvedEdges{edgeProblem: p, input: in}
	s.stage("start")
	if err := run.start(s, made); err != nil {
		return nil, err
	}
	if run.refiner.run != nil && p.k > 1 && !made.settled {
		s.stage("search")
		err = run.refiner.run(s, made)
	}
	return made, err
}

// limited reports whether the parts have a limit.
func (run *edgeRun) limited() bool {
	return !run.algorithm.knowsNoLimit || run.Imbalance != nil || run.settings.Refine != refineNone
}

func (run *edgeRun) problemOf(in *input) (edgeProblem, error) {
	set := run.settings
	p := edgeProblem{
		source: edgepart.Source{Graph: in.graph, Directed: set.Directed}, k: set.K,
		seed: chance.Seed(set.Seed), preset: set.Preset, params: set.Params,
		limited: run.limited(),
	}
	if p.limit = p.source.Edges(); int64(p.k) > p.limit {
		return p, fault.BadInput("-k %d is more than the graph's %d edges, and no part may be empty", p.k, p.limit)
	}
	if p.limited {
		p.limit = edgeLimit(p.limit, p.k, set.Imbalance)
	}
	return p, nil
}

// start makes or reads a partition, and balances it.
func (run *edgeRun) start(s *session, made *solvedEdges) (err error) {
	switch {
	case run.Previous == "":
		return run.startAfresh(s, made)
	case run.Moves != nil:
		return run.continuePrevious(s, made)
	}
	if made.partition, err = run.startFromSameGraph(s, made); err == nil {
		made.partition, err = edgesearch.Rebalance(s.rt, made.partition, made.searchOptions())
	}
	return err
}

func (run *edgeRun) startAfresh(s *session, made *solvedEdges) (err error) {
	if err := s.resumable(made.input.facts, made.input.graph, run.settings, mr.Column[int32]{}); err != nil {
		return err
	}
	if made.partition, err = run.algorithm.run(s, made.edgeProblem); err == nil {
		made.partition, err = edgesearch.Rebalance(s.rt, made.partition, made.searchOptions())
	}
	return err
}
