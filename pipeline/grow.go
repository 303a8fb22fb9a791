package pipeline

import (
	"fmt"
	"slices"

	"kerf/internal/graph"
	"kerf/internal/multilevel"
	"kerf/internal/result"
	"kerf/jobs/evaluate"
	"kerf/jobs/grow"
)

func init() {
	registerAlgorithm("bfs", grower(grow.BFS))
	registerAlgorithm("ldfs", grower(grow.LDFS))
	registerAlgorithm("balance", grower(grow.Balance))
}

func grower(method grow.Method) algorithm {
	return algorithm{
		keepsLimit: method == grow.Balance, run: runGrower(method),
		mostMemory: func(size graph.Size) int64 { return grow.Memory(size, method) },
	}
}

// runGrower runs one of the growers, and reports which of their two aims it met.
func runGrower(method grow.Method) func(*session, problem) (solution, error) {
	return func(s *session, p problem) (solution, error) {
		s.stage("grow")
		parts, err := grow.Column(s.rt, p.graph, grow.Options{Method: method, K: p.k, Limit: p.limits[0].Upper[0], Seed: p.seed})
		if err == nil && p.graph.Weights.ID != 0 {
			err = multilevel.Rebalance(s.multilevel(), p.multilevel(), parts) // a heavy vertex may have come last and found no room
		}
		if err != nil {
			return solution{}, err
		}
		s.stage("measure")
		figures, err := evaluate.Column(s.rt, p.graph, parts, evaluate.Options{K: p.k})
		if err != nil {
			return solution{}, err
		}
		limit := partLimit(p.graph.TotalWeight, p.k, p.imbalance)
		balanced := !slices.ContainsFunc(figures.Parts, func(part evaluate.PartFigures) bool { return part.Weight > float64(limit) })
		return solution{
			parts: parts,
			metrics: result.Metrics{
				"balance_held": balanced, "connectivity_held": figures.ConnectedParts == p.k,
				"connected_parts": figures.ConnectedParts, "pieces": figures.Pieces,
				"modularity": figures.Modularity, "balance_variance": figures.BalanceVariance,
			},
			notes: []string{balanceNote(balanced, p.imbalance), connectionNote(figures)},
		}, nil
	}
}

func balanceNote(held bool, imbalance float64) string {
	if held {
		return fmt.Sprintf("balance held: every part is within the limit of %s", percent(imbalance))
	}
	return fmt.Sprintf("balance did not hold: a part passes the usual limit of %s; --imbalance sets one", percent(imbalance))
}

func connectionNote(f evaluate.Figures) string {
	if f.ConnectedParts == len(f.Parts) {
		return "connected parts held: every part is one piece"
	}
	return fmt.Sprintf("connected parts did not hold: %d of %d are connected, and all have %d pieces", f.ConnectedParts, len(f.Parts), f.Pieces)
}
