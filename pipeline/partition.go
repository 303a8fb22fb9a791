package pipeline

import (
	"cmp"
	"context"
	"math"
	"slices"

	"kerf/internal/fault"
	"kerf/internal/graph"
	"kerf/internal/multilevel"
	"kerf/internal/result"
	"kerf/mr"
)

const (
	defaultAlgorithm = "multilevel"
	defaultImbalance = 0.03
	defaultSeed      = 1
	defaultMaxMoved  = 0.01
)

// PartitionOptions configure [Partition]. Inputs, K and Output are required.
type PartitionOptions struct {
	// Inputs are files, directories or globs that together hold one graph; "-" is standard input.
	Inputs []string
	// K is the number of parts.
	K int
	// Output is the result's directory. It must not exist, unless Overwrite is set and it holds a result.
	Output    string
	Overwrite bool

	// Imbalance lets a part weigh floor((1 + Imbalance) x ceil(even)), where its even weight is its share
	// of the total. The default is 0.03.
	Imbalance *float64
	// MinPart makes a part weigh at least floor(MinPart x floor(even)). The default is 1 - Imbalance,
	// and yields where it cannot hold. A value that is given holds, or the run fails.
	MinPart *float64
	// PartSizes has each part's share, in any unit. A part of 0 stays empty. PartSizesFile has them
	// in a file instead. The default is equal parts.
	PartSizes     []float64
	PartSizesFile string
	// Balance is what a part weighs: "vertices", "edges" (its sum of degrees), "weight", or the name of a
	// column of Input's vertex weights. Several, between commas, are each balanced.
	// The default is "weight" if Input names a file of vertex weights, and else "vertices".
	Balance string
	// Pins is a table of "vertex part". Each of its vertices ends in that part.
	Pins string
	// Connected makes each part one connected piece. On a graph of several components, a part has at
	// most one piece in each.
	Connected bool
	// Objective is one of [Objectives]: "cut", the default, or "volume", the sum over the vertices of
	// the other parts among their neighbours.
	Objective string
	// Algorithm is one of [Algorithms]. The default is "multilevel".
	Algorithm string
	// Preset is one of [Presets], and trades time for cut. The default is "default".
	Preset string
	// Params set the algorithm's own parameters. An unknown name gives an error that lists them.
	Params map[string]float64
	// Seed, the graph and the options above decide the result. The default is 1.
	Seed *int64

	// Previous is a partition to start from: a result, or a file of "vertex part" lines.
	Previous string
	// Moves bounds how many vertices may leave the part that Previous gave them.
	Moves MoveOptions

	Input InputOptions
	Run   RunOptions
}

// Partition cuts a graph into balanced parts with few edges between them, and writes the result.
// If it fails, Output is as it was.
func Partition(ctx context.Context, options PartitionOptions) (*Summary, error) {
	run, err := planPartition(options)
	if err != nil {
		return nil, err
	}
	pending, err := result.Begin(result.Target{Location: options.Output, Overwrite: options.Overwrite, Inputs: run.reads()})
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

// A partitionRun is a request for a vertex partition that has been checked as far as it can be
// without the graph.
type partitionRun struct {
	PartitionOptions
	settings         result.Options // with the defaults filled in
	algorithm        algorithm
	previousIsFile   bool
	previousManifest *result.Manifest // nil unless Previous is a result
	// accept, if set, may refuse the graph once it has been read.
	accept func(result.Graph) error
	// guarded says that the caller judges the result's quality, so that no warning is needed.
	guarded bool
}

func planPartition(o PartitionOptions) (*partitionRun, error) {
	run := &partitionRun{PartitionOptions: o}
	set := &run.settings
	*set = result.Options{K: o.K, Imbalance: valueOr(o.Imbalance, defaultImbalance), Seed: valueOr(o.Seed, defaultSeed), Previous: o.Previous}
	if len(o.Inputs) == 0 {
		return nil, fault.BadInput("no input given: name a file, a directory or a glob, or - for standard input")
	}
	var algorithmErr, presetErr error
	set.Algorithm, algorithmErr = choose("--algorithm", o.Algorithm, defaultAlgorithm, Algorithms())
	set.Preset, presetErr = choose("--preset", o.Preset, presetDefault, Presets())
	err := cmp.Or(checkK(o.K), checkShare("--imbalance", set.Imbalance), algorithmErr, presetErr)
	if err != nil {
		return nil, err
	}
	run.algorithm = algorithms[set.Algorithm]
	if set.Params, err = run.algorithm.params.with(o.Params, set.Algorithm); err != nil {
		return nil, err
	}
	if err := run.planDemands(); err != nil {
		return nil, err
	}
	return run, run.planMoves()
}

func checkK(k int) error {
	if k < 1 || k > math.MaxInt32 {
		return fault.BadInput("-k must be at least 1 and at most the number of vertices, not %d", k)
	}
	return nil
}

// reads lists what the run reads and its output must therefore not replace.
// A previous result may be replaced: it has been read by then.
func (run *partitionRun) reads() []string {
	reads := slices.Concat(run.Inputs, run.Input.reads())
	if run.previousIsFile {
		reads = append(reads, run.Previous)
	}
	return slices.DeleteFunc(append(reads, run.Pins, run.PartSizesFile), func(where string) bool { return where == "" })
}

// fill reads the graph, partitions it, checks the parts, writes them into the pending result and calls commit.
// The runtime outlives the commit, so that a run killed before it can resume.
func (run *partitionRun) fill(ctx context.Context, pending *result.Pending, commit func(*session, *result.Manifest) error) (*result.Manifest, error) {
	s, err := startSession(ctx, run.Run)
	if err != nil {
		return nil, err
	}
	defer s.close()
	s.needs = func(size graph.Size) int64 {
		least := multilevel.Problem{Connected: run.Connected, Volume: run.settings.Objective == objectiveVolume}.MemoryFor(size, s.rt.Processes())
		if most := run.algorithm.mostMemory; most != nil && s.rt.Memory() < least {
			return max(least, most(size)) // the advice must not meet a second refusal
		}
		return least
	}
	s.willRead(run.previousManifest)
	s.weightColumns = weightColumns(run.settings.Balance)
	in, err := s.ingest(run.Inputs, run.Input, false)
	if err == nil && run.accept != nil {
		err = run.accept(in.facts)
	}
	if err != nil {
		return nil, err
	}
	s.stage("partition")
	made := &partition{input: in}
	if err := run.cut(s, made); err != nil {
		return nil, err
	}
	s.stage("write")
	manifest, err := run.write(s, pending, made)
	if err != nil {
		return nil, err
	}
	return manifest, commit(s, manifest)
}

// cut gives every vertex its part.
func (run *partitionRun) cut(s *session, made *partition) (err error) {
	var previous graph.Labels
	if run.Previous != "" {
		if err := run.readPrevious(s, made); err != nil {
			return err
		}
		previous = made.previous.Parts
	}
	if err := run.pose(s, made); err != nil {
		return err
	}
	if err := s.resumable(made.input.facts, made.graph, run.settings, previous, made.pins); err != nil {
		return err
	}
	if made.previous == nil {
		made.solution, err = run.solve(s, made.problem)
	} else {
		err = run.continuePrevious(s, made)
	}
	if err == nil {
		made.parts, err = made.inAll(s.rt, made.parts)
	}
	return err
}

func (run *partitionRun) solve(s *session, p problem) (solution, error) {
	if p.k == 1 {
		return solution{parts: mr.NewColumn[int32](s.rt, p.graph.Vertices)}, nil
	}
	return run.algorithm.run(s, p)
}
