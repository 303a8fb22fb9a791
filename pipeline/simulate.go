package pipeline

import (
	"context"
	"io"
	"math"
	"slices"

	"github.com/dustin/go-humanize"

	"kerf/internal/chance"
	"kerf/internal/export"
	"kerf/internal/fault"
	"kerf/internal/graph"
	"kerf/internal/graph/placement"
	"kerf/internal/output"
	"kerf/jobs/simulate"
	"kerf/mr"
)

const (
	workloadWalk      = "walk"
	workloadPageRank  = "pagerank"
	workloadTriangles = "triangles"

	defaultWalkers = 100_000
	defaultSteps   = 100
)

// Workloads lists the values of [SimulateOptions.Workload].
func Workloads() []string { return []string{workloadWalk, workloadPageRank, workloadTriangles} }

// SimulateOptions configure [Simulate]. A workload refuses the options of another.
type SimulateOptions struct {
	Partitioned
	// Workload is one of [Workloads].
	Workload string
	// Seed decides the walks, and the hashing that the partition is set beside. The default is 1.
	Seed *int64

	// Walkers each take Steps steps. The defaults are 100,000 and 100.
	Walkers, Steps int
	// Restart is the chance that a step jumps back to where the walker began.
	Restart float64

	// Iterations of PageRank. The default is as many as it takes to settle.
	Iterations int
	// Output, if set, is a file for rows of vertex and rank, in the format of its name. "-" sends TSV to Writer.
	Output    string
	Overwrite bool
	Writer    io.Writer

	Run RunOptions
}

// A Simulation tells what a workload cost. It prints as the command line's answer, and encodes as
// its --json, which has the workload's own figures too.
type Simulation struct {
	// Messages went from one part to another, and BusiestLoad is the most work that a part did.
	Messages, BusiestLoad int64
	// HashMessages and HashBusiestLoad are the same for a partition by hashing.
	HashMessages, HashBusiestLoad int64

	answer
}

// Simulate runs a workload on a partitioned graph, and again on one that is partitioned by hashing.
func Simulate(ctx context.Context, options SimulateOptions) (*Simulation, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	if options.Output == "" {
		return runSimulation(ctx, options, nil)
	}
	format, err := output.Format(options.Output, "", "", export.TableFormats())
	if err != nil {
		return nil, err
	}
	file := output.File{Location: options.Output, Overwrite: options.Overwrite, Stdout: options.Writer, Inputs: options.reads()}
	if err := file.Check(); err != nil {
		return nil, err
	}
	return runSimulation(ctx, options, func(rt *mr.Runtime, ids graph.VertexIDs, ranks mr.Column[float64]) error {
		return export.Ranks{IDs: ids, Values: ranks, Format: format}.Write(rt, file)
	})
}

func (o SimulateOptions) check() error {
	switch {
	case !slices.Contains(Workloads(), o.Workload):
		return fault.BadInput("unknown workload %q: choose walk, pagerank or triangles", o.Workload)
	case o.Workload != workloadWalk && (o.Walkers != 0 || o.Steps != 0 || o.Restart != 0):
		return fault.BadInput("--walkers, --steps and --restart are for walk, not %s", o.Workload)
	case o.Workload != workloadPageRank && (o.Iterations != 0 || o.Output != ""):
		return fault.BadInput("--iterations and -o are for pagerank, not %s", o.Workload)
	case min(o.Walkers, o.Steps, o.Iterations) < 0 || max(o.Walkers, o.Steps) > math.MaxInt32:
		return fault.BadInput("--walkers, --steps and --iterations must be from 1 to %d", math.MaxInt32)
	case o.Restart > 1:
		return fault.BadInput("--restart is a chance from 0 to 1, not %v", o.Restart)
	}
	return checkShare("--restart", o.Restart)
}

// A comparison is a workload's run on a partition and on a baseline of the same kind, made by hashing.
type comparison struct {
	*session
	*partitionedGraph
	SimulateOptions
	seed            chance.Seed
	given, baseline placement.Placement // both undirected
	text            *summaryText
	Simulation
}

type rankWriter func(*mr.Runtime, graph.VertexIDs, mr.Column[float64]) error

func runSimulation(ctx context.Context, options SimulateOptions, writeRanks rankWriter) (*Simulation, error) {
	s, err := startSession(ctx, options.Run)
	if err != nil {
		return nil, err
	}
	defer s.close()
	t := &comparison{session: s, SimulateOptions: options, seed: chance.Seed(valueOr(options.Seed, defaultSeed))}
	s.needs = simulate.Memory
	if t.partitionedGraph, err = s.readPartitioned(options.Partitioned); err != nil {
		return nil, err
	}
	if t.Placement.Directed {
		t.notes = append(t.notes, "the workload ignores direction: each arc counts as an edge")
	}
	if t.given, _, err = t.BothWays(s.rt); err != nil { // the session frees it
		return nil, err
	}
	if t.baseline, err = t.Hashed(s.rt, t.seed); err == nil {
		t.baseline, _, err = t.baseline.BothWays(s.rt)
	}
	if err != nil {
		return nil, err
	}
	s.stage(options.Workload)
	var fields any
	switch t.text = t.begin(); options.Workload {
	case workloadWalk:
		fields, err = t.walk()
	case workloadPageRank:
		fields, err = t.pageRank(writeRanks)
	default:
		fields, err = t.triangles()
	}
	if err != nil {
		return nil, err
	}
	simulation := t.Simulation
	simulation.answer = answer{t.text.String(), fields}
	return &simulation, nil
}

// costs are the figures that every workload has.
type costs struct {
	heading
	Workload          string  `json:"workload"`
	Messages          int64   `json:"messages"`
	HashMessages      int64   `json:"hash_messages"`
	BusiestPart       int     `json:"busiest_part"`
	BusiestLoad       int64   `json:"busiest_load"`
	HashBusiestLoad   int64   `json:"hash_busiest_load"`
	LoadImbalance     float64 `json:"load_imbalance"`
	HashLoadImbalance float64 `json:"hash_load_imbalance"`
	Loads             []int64 `json:"loads"`
}

// compareCosts sets a workload's traffic beside hashing's. unit names what a load counts.
func (t *comparison) compareCosts(ours, hashed simulate.Traffic, unit string) costs {
	t.Messages, t.BusiestLoad, t.HashMessages, t.HashBusiestLoad = ours.Messages, slices.Max(ours.Loads), hashed.Messages, slices.Max(hashed.Loads)
	c := costs{
		t.heading(), t.Workload, t.Messages, t.HashMessages, slices.Index(ours.Loads, t.BusiestLoad), t.BusiestLoad, t.HashBusiestLoad,
		graph.ImbalanceOf(ours.Loads), graph.ImbalanceOf(hashed.Loads), ours.Loads,
	}
	share := ""
	if c.HashMessages > 0 {
		share = percent(float64(c.Messages)/float64(c.HashMessages)) + " of "
	}
	t.text.row("messages", "%s between parts (%shashing's %s)", humanize.Comma(c.Messages), share, humanize.Comma(c.HashMessages))
	t.text.row("busiest", "part %d with %s %s, %s over the mean (hashing: %s, %s)", c.BusiestPart, humanize.Comma(c.BusiestLoad), unit,
		percent(c.LoadImbalance), humanize.Comma(c.HashBusiestLoad), percent(c.HashLoadImbalance))
	return c
}
