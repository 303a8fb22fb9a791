package edgesearch

import (
	"strings"
	"testing"

	"kerf/internal/fault"
	"kerf/internal/graph"
	"kerf/internal/graph/edgepart"
	"kerf/internal/testkit/graphtest"
	"kerf/mr"
)

func TestASearchRefusesMemoryThatHoldsNoTask(t *testing.T) {
	rt, err := mr.New(t.Context(), mr.Options{Memory: 64 << 20})
	graphtest.Check(t, err)
	defer func() { graphtest.Check(t, rt.Close()) }()
	withArcs := func(arcs int64) edgepart.Source {
		return edgepart.Source{Graph: graph.Graph{Arcs: arcs}, Directed: true}
	}
	graphtest.Check(t, CheckRoom(rt, withArcs(1e6), 64))
	if err := CheckRoom(rt, withArcs(1e9), 64); fault.KindOf(err) != fault.KindBadInput || !strings.Contains(err.Error(), "MiB would do") {
		t.Errorf("a billion edges: %v", err)
	}
}
