package pieces

import (
	"slices"

	"kerf/internal/graph"
	"kerf/mr"
)

var releaseStage = mr.Register("pieces/release", func(t *mr.Task, p censusParams) (bool, error) {
	kinds := p.Pieces.Kinds.Values(t)
	var released []int32
	p.Graph.EachRange(t, func(from, to int) {
		for row, label := range p.Pieces.Labels.Range(t, from, to) {
			if kinds[label] == stray {
				released = append(released, int32(from+row))
			}
		}
	})
	p.Parts.Set(t, released, slices.Repeat([]int32{-1}, len(released)))
	return true, nil
})

// ReleaseStrays changes the parts in place. A stray piece with a pin gets a path to its part's main
// piece, if other pins leave one, and the vertices of the other strays get the part -1. No part is
// emptied. It returns the strays that were left after the paths were laid, and whether it changed anything.
func (f *Finder) ReleaseStrays(rt *mr.Runtime, parts graph.Labels) (found Census, changed bool, err error) {
	if f.Pinned.ID != 0 {
		if changed, err = f.linkPins(rt, parts); err != nil {
			return found, changed, err
		}
	}
	found, pieces, err := f.census(rt, parts, true)
	defer pieces.drop(rt)
	if err != nil || found.Strays == found.PinnedStrays() {
		return found, changed, err
	}
	_, err = releaseStage.Run(rt, f.Graph.VertexTasks(rt), censusParams{Graph: f.Graph.Outline(), Parts: parts, Pieces: pieces})
	return found, true, err
}
