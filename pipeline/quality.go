package pipeline

import (
	"fmt"
	"slices"

	"kerf/internal/result"
)

// The limits of doubtQuality. A cost is a cut or a replication, as a share of the way from the least there is to hashing's.
const (
	jumpFactor, leastJump = 1.5, 0.01
	leastStepToHashing    = 0.05
	nearHashing           = 0.85
	// leastLoss, in cut edges or copies, spares the small graphs in which a few edges are a jump.
	leastLoss = 10
)

// quality is what a manifest says of how good a partition is.
type quality struct {
	cost, units   float64 // units turn a cost into cut edges or copies
	now, hashing  string
	measure, item string
}

func qualityOf(m *result.Manifest) quality {
	if m.Kind == result.KindEdge {
		own, hashing := m.Metrics.Number("replication"), m.Metrics.Number("hash_replication")
		return quality{(own - 1) / max(hashing-1, 1e-9), (hashing - 1) * float64(m.Graph.Vertices),
			fmt.Sprintf("%.2f", own), fmt.Sprintf("%.2f", hashing), "replication", "edges"}
	}
	own, hashing := m.Metrics.Number("cut_share"), m.Metrics.Number("hash_cut_share")
	return quality{own / max(hashing, 1e-9), hashing * float64(m.Graph.Edges),
		fmt.Sprintf("%.1f%%", 100*own), fmt.Sprintf("%.1f%%", 100*hashing), "cut", "vertices"}
}

// doubtQuality says why a partition that continues an earlier one looks as if the two were not of the same graph,
// or returns "". before is nil if another tool made the earlier one.
func doubtQuality(before, m *result.Manifest) string {
	now, common := qualityOf(m), m.Metrics.Number("common")
	today, yesterday := common+m.Metrics.Number("added"), common+m.Metrics.Number("removed")
	if 2*common < min(today, yesterday) {
		return fmt.Sprintf("only %.0f of the graph's %.0f %s are among the %.0f of the earlier partition", common, today, now.item, yesterday)
	}
	if before == nil {
		if now.cost > nearHashing && now.cost*now.units >= leastLoss {
			return fmt.Sprintf("the %s is %s, near the %s of hashing", now.measure, now.now, now.hashing)
		}
		return ""
	}
	then := qualityOf(before)
	rise := now.cost - then.cost
	jumped := now.cost > jumpFactor*then.cost+leastJump || rise > max(leastStepToHashing, (1-then.cost)/2)
	if a, b := before.Options, m.Options; a.K != b.K || a.Balance != b.Balance || !slices.Equal(a.PartSizes, b.PartSizes) { // more demands cut more
		jumped = now.cost > nearHashing && rise > 2*leastStepToHashing
	}
	if jumped && rise*now.units >= leastLoss {
		return fmt.Sprintf("the %s went from %s to %s, where hashing gives %s", now.measure, then.now, now.now, now.hashing)
	}
	return ""
}

// warnOfQuality is for a run that was told to continue a partition. A nightly run refuses instead.
func (s *session) warnOfQuality(before, m *result.Manifest) error {
	if doubt := doubtQuality(before, m); doubt != "" {
		return s.warn("%s; if the ids were renumbered, or the earlier partition is of another graph, leave out --previous or raise --max-moved", doubt)
	}
	return nil
}
