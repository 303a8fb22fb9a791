package multilevel

import (
	"cmp"
	"fmt"

	"kerf/internal/graph"
	"kerf/jobs/dls"
	"kerf/jobs/msp"
	"kerf/mr"
)

// coarsen clusters g and builds the graph of the clusters. It returns nil if that would barely be
// smaller. The caller drops the contraction.
func (s *Run) coarsen(g graph.Graph, options msp.Propagation) (_ *msp.Contraction, err error) {
	s.Stage("coarsen")
	var clusters msp.Clusters
	var saved struct{ Count int64 }
	if step := fmt.Sprintf("clusters-%x", uint64(options.Seed)); s.Checkpoints.LoadColumns(step, &saved, &clusters.Of) {
		clusters.Count = int(saved.Count)
	} else {
		if clusters, err = msp.PropagateLabels(s.Runtime, g, options); err != nil {
			return nil, err
		}
		saved.Count = int64(clusters.Count)
		s.Checkpoints.SaveColumns(step, &saved, clusters.Of)
	}
	if clusters.Count >= g.Vertices-g.Vertices/20 {
		clusters.Of.Drop(s.Runtime)
		return nil, nil
	}
	up, err := msp.ContractClusters(s.Runtime, g, clusters)
	return &up, err
}

// restricted returns the next coarser level, with new columns that the caller drops.
func (f level) restricted(rt *mr.Runtime, up *msp.Contraction) (above level, err error) {
	above = level{Graph: up.Coarse, Depth: f.Depth + 1, Seed: f.Seed.With(0), FinerCost: dls.PassCost(f.Graph), Spans: f.Spans, Repeated: f.Repeated}
	restrict := func(fine graph.Labels) (coarse graph.Labels) {
		if err == nil {
			coarse, err = up.Restrict(rt, fine)
		}
		return coarse
	}
	above.Parts, above.Pinned = restrict(f.Parts), restrict(f.Pinned)
	if above.Groups = above.Parts; f.Groups != f.Parts {
		above.Groups = restrict(f.Groups)
	}
	if f.migrates() {
		costs, sumErr := up.Sum(rt, f.Migration.Costs)
		above.Migration = dls.Migration{Previous: restrict(f.Migration.Previous), Costs: costs, Budget: f.Migration.Budget}
		err = cmp.Or(sumErr, err)
	}
	return above, err
}

func (f level) drop(rt *mr.Runtime) {
	f.Parts.Drop(rt)
	f.Groups.Drop(rt)
	f.Pinned.Drop(rt)
	f.Migration.Previous.Drop(rt)
	f.Migration.Costs.Drop(rt)
}
