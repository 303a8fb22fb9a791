package edgesearch

import (
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"kerf/internal/fault"
	"kerf/internal/graph"
	"kerf/internal/graph/edgepart"
	"kerf/internal/testkit/graphtest"
	"kerf/mr"
)

func TestTheGateAdmitsOnlyTheTasksThatFit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const bytes = 100 << 20
		g, most := newGate(), tasksThatFit(mr.MemoryFor(2*bytes), bytes)
		var entered atomic.Int64
		for range 5 {
			go func() {
				g.enter(most)
				entered.Add(1)
			}()
		}
		for want := int64(2); want <= 5; want++ {
			if synctest.Wait(); entered.Load() != want {
				t.Errorf("%d tasks have entered, want %d", entered.Load(), want)
			}
			g.leave()
		}
	})
}

func TestASearchRefusesMemoryThatHoldsNoTask(t *testing.T) {
	rt, err := mr.New(t.Context(), mr.Options{Memory: 64 << 20})
	graphtest.Check(t, err)
	defer func() { graphtest.Check(t, rt.Close()) }()
	withArcs := func(arcs int64) edgepart.Source {
		return edgepart.Source{Graph: graph.Graph{Arcs: arcs}, Directed: true}
	}
	graphtest.Check(t, CheckRoom(rt, withArcs(1e6), 64))
	if err := CheckRoom(rt, withArcs(1e9), 64); fault.KindOf(err) != fault.KindBadInput || !strings.Contains(err.Error(), "--memory 125MiB") {
		t.Errorf("a billion edges: %v", err)
	}
}
