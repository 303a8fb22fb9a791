package pipeline

import (
	"cmp"

	"kerf/internal/fault"
	"kerf/internal/multilevel"
)

func init() {
	anyLimits := []string{flagMinPart, flagPartSizes, flagSeveral}
	registerAlgorithm("multilevel", algorithm{keepsLimit: true, honours: append([]string{flagPin, flagConnected, flagVolume}, anyLimits...), run: withoutParams(multilevel.Partition)})
	registerAlgorithm("hash", algorithm{keepsLimit: true, honours: anyLimits, run: withoutParams(multilevel.Hash)})
	registerAlgorithm("msp", algorithm{params: params{"rounds": 10, "coarsest": 1000, "starts": 16}, keepsLimit: true, honours: []string{flagMinPart}, run: runMSP})
	registerAlgorithm("dls", algorithm{params: params{"rounds": 15, "truncation": 0.95, "cache": 1}, keepsLimit: true, honours: anyLimits, run: runDLS})
}

func (s *session) multilevel() *multilevel.Run {
	return &multilevel.Run{Runtime: s.rt, Checkpoints: s.steps, Stage: s.stage}
}

func (p problem) multilevel() multilevel.Problem {
	return multilevel.Problem{
		Graph: p.graph, K: p.k, Limits: p.limits, LowerYields: p.lowerYields, Pins: p.fixed,
		Connected: p.connected, Volume: p.volume, Seed: p.seed, Preset: p.preset,
	}
}

func solutionOf(a multilevel.Answer, err error) (solution, error) {
	return solution{parts: a.Parts, levels: a.Levels, clusters: a.Clusters}, err
}

func withoutParams(run func(*multilevel.Run, multilevel.Problem) (multilevel.Answer, error)) func(*session, problem) (solution, error) {
	return func(s *session, p problem) (solution, error) { return solutionOf(run(s.multilevel(), p.multilevel())) }
}

func runMSP(s *session, p problem) (solution, error) {
	rounds, roundsErr := p.params.count("rounds")
	coarsest, coarsestErr := p.params.count("coarsest")
	starts, startsErr := p.params.count("starts")
	if err := cmp.Or(roundsErr, coarsestErr, startsErr); err != nil {
		return solution{}, err
	}
	return solutionOf(multilevel.MSP(s.multilevel(), p.multilevel(), multilevel.MSPOptions{Rounds: rounds, Coarsest: coarsest, Starts: starts}))
}

func runDLS(s *session, p problem) (solution, error) {
	rounds, err := p.params.count("rounds")
	if err != nil {
		return solution{}, err
	}
	options := multilevel.DLSOptions{Rounds: rounds, Truncation: p.params["truncation"], Cache: p.params["cache"] != 0}
	if options.Truncation > 1 {
		return solution{}, fault.BadInput("--param truncation is a share from 0 to 1, not %v", options.Truncation)
	}
	return solutionOf(multilevel.DLS(s.multilevel(), p.multilevel(), options))
}

// count returns a parameter as a whole number of at least 1.
func (p params) count(name string) (int, error) {
	if value := p[name]; value < 1 || value > 1e9 || value != float64(int(value)) {
		return 0, fault.BadInput("--param %s must be a whole number from 1 to 1000000000, not %v", name, value)
	}
	return int(p[name]), nil
}
