// Package simulate runs workloads on a partitioned graph, and counts what would cross between the
// parts' servers and what each would have to do. docs/workloads.md gives the models.
//
// Every workload takes an undirected placement. What it computes does not depend on the parts.
package simulate

// Traffic is what a workload costs.
type Traffic struct {
	// Messages counts the messages from one part to another.
	Messages int64
	// Loads has each part's work, in the workload's own unit.
	Loads []int64
}

func newTraffic(k int) Traffic { return Traffic{Loads: make([]int64, k)} }

func (t *Traffic) add(more Traffic) {
	t.Messages += more.Messages
	for part, load := range more.Loads {
		t.Loads[part] += load
	}
}
