package msp

import (
	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/jobs/internal/region"
	"kerf/jobs/internal/small"
	"kerf/mr"
)

// RatioCutOptions steer the paper's own cut of the coarsest graph.
type RatioCutOptions struct {
	K     int
	Limit int64
	// Starts is how many start vertices are tried for each part.
	Starts int
	Seed   chance.Seed
}

type ratioCutParams struct {
	Whole   region.Set
	Options RatioCutOptions
	Parts   graph.Labels
}

// growerBytes is what RatioCut keeps for a vertex beside the graph.
const growerBytes = 64

// TaskBytes tells the runtime to make room for the whole graph.
func (p ratioCutParams) TaskBytes() int64 {
	return p.Whole.LoadBytes + growerBytes*int64(p.Whole.Vertices)
}

var ratioCutStage = mr.Register("msp/ratio-cut", func(t *mr.Task, p ratioCutParams) (bool, error) {
	regions, err := p.Whole.Load(t, 0)
	if err != nil {
		return false, err
	}
	o := p.Options
	parts, err := small.RatioCut(t.Context(), &regions[0].Graph, o.K, o.Limit, o.Starts, o.Seed.Stream())
	p.Parts.Fill(t, 0, parts)
	return true, err
})

// StepwiseRatioCut cuts a small graph into k parts, in one task, and refuses one that does not fit
// in memory. The last part gets the leftovers, so the balance may need repair.
func StepwiseRatioCut(rt *mr.Runtime, g graph.Graph, options RatioCutOptions) (graph.Labels, error) {
	p := ratioCutParams{Options: options, Parts: mr.NewColumn[int32](rt, g.Vertices)}
	bytes := region.LoadBytes(int64(g.Vertices), g.Arcs) + growerBytes*int64(g.Vertices)
	err := rt.CheckMemory(mr.MemoryFor(bytes), "RatioCut, which holds the coarsest graph in one task", "--algorithm multilevel")
	if err != nil {
		return p.Parts, err
	}
	p.Whole, err = region.Extract(rt, g, p.Parts, 1)
	defer p.Whole.Drop(rt)
	if err == nil {
		_, err = ratioCutStage.Run(rt, 1, p)
	}
	return p.Parts, err
}
