package multilevel

import (
	"fmt"

	"kerf/internal/graph"
	"kerf/jobs/dls"
	"kerf/mr"
)

// An attempt is one V-cycle from a level upwards and back.
type attempt struct {
	Settings cycleSettings
	Level    level
}

const (
	// mostTaskCost is the largest level that one task solves. Beyond it, every round has work for all cores.
	mostTaskCost = 1 << 23
	// attemptBytes is the memory of a V-cycle for each unit of its level's cost, the level included.
	attemptBytes = 40
)

// sideBySide runs attempts on one graph. If that is small, each is a task, and its hundreds of short
// rounds stay within it. The solutions are the same either way.
func (c vCycle) sideBySide(attempts ...attempt) (solved []*solution, err error) {
	p := attemptParams{Problem: c.problem, Attempts: attempts}
	if len(attempts) > 1 && dls.PassCost(attempts[0].Level.Graph) <= mostTaskCost && c.Runtime.HasRoom(2*p.TaskBytes()) {
		return c.asTasks(p)
	}
	solved = make([]*solution, len(attempts))
	for i := 0; i < len(attempts) && err == nil; i++ {
		solved[i], err = c.with(attempts[i].Settings).run(attempts[i].Level)
	}
	return solved, err
}

type attemptParams struct {
	Problem         Problem
	Attempts        []attempt
	Parts, Clusters []graph.Labels // for the answers
}

// TaskBytes tells the runtime how many attempts fit in memory at once.
func (p attemptParams) TaskBytes() int64 {
	return attemptBytes * dls.PassCost(p.Attempts[0].Level.Graph)
}

type attemptResult struct {
	Figures     figures
	HasClusters bool
}

func (c vCycle) asTasks(p attemptParams) ([]*solution, error) {
	c.Stage("refine")
	p.Problem.Graph, p.Problem.Pins = graph.Graph{}, graph.Labels{} // a V-cycle reads only its level
	for _, a := range p.Attempts {
		p.Parts = append(p.Parts, mr.NewColumn[int32](c.Runtime, a.Level.Graph.Vertices))
		p.Clusters = append(p.Clusters, mr.NewColumn[int32](c.Runtime, a.Level.Graph.Vertices))
	}
	results, err := attemptStage.Run(c.Runtime, len(p.Attempts), p)
	solved := make([]*solution, len(results))
	for i, r := range results {
		if solved[i] = (&solution{p.Parts[i], p.Clusters[i], r.Figures}); !r.HasClusters {
			p.Clusters[i].Drop(c.Runtime)
			solved[i].clusters = graph.Labels{}
		}
	}
	return solved, err
}

// attemptStage is set by init, since its task leads back to it.
var attemptStage mr.Stage[attemptParams, attemptResult]

func init() { attemptStage = mr.Register("multilevel/attempt", runAttempt) }

func runAttempt(t *mr.Task, p attemptParams) (result attemptResult, _ error) {
	err := t.Inner(func(rt *mr.Runtime) error {
		a := p.Attempts[t.Index]
		f, err := a.Level.lend(t, rt)
		if err != nil {
			return err
		}
		d, err := vCycle{Run: &Run{Runtime: rt, Stage: func(string) {}}, problem: p.Problem, cycleSettings: a.Settings}.run(f)
		if err != nil {
			return fmt.Errorf("a V-cycle: %w", err)
		}
		p.Parts[t.Index].Fill(t, 0, d.parts.Values(rt))
		p.Clusters[t.Index].Fill(t, 0, d.clusters.Values(rt))
		result = attemptResult{d.figures, d.clusters.ID != 0}
		return nil
	})
	return result, err
}

func (f level) lend(t *mr.Task, inner *mr.Runtime) (_ level, err error) {
	lent := map[graph.Labels]graph.Labels{} // Groups may be Parts
	for _, column := range []*graph.Labels{&f.Parts, &f.Groups, &f.Pinned, &f.Migration.Previous, &f.Migration.Costs} {
		if _, known := lent[*column]; !known {
			lent[*column] = column.Lend(t, inner)
		}
		*column = lent[*column]
	}
	f.Graph, err = f.Graph.Lend(t, inner)
	return f, err
}
