package pipeline

import (
	"os"
	"strings"
	"testing"

	"kerf/internal/testkit/graphtest"
)

func TestNightsOfEdges(t *testing.T) {
	onDiskAndHDFS(t, func(t *testing.T, dir string) {
		o, ring := nightOptions(dir), cliqueRing(12, 9)
		o.Edges, o.MetricsFile, o.Partition = true, t.TempDir()+"/kerf.prom", PartitionOptions{K: 4}
		putFile(t, dir+"/dumps/2026-03-01", ring+"0 leaves\n")
		first := mustNightly(t, o)
		lines := ring + "1 arrives\n"
		putFile(t, dir+"/dumps/2026-03-02", lines)
		second := mustNightly(t, o)
		recountEdges(t, lines, false, second)
		if moved, common := replayEdgeMoves(t, first.Output, second, false); 100*moved > common {
			t.Errorf("%d of %d edges moved", moved, common)
		}
		nights, err := History(t.Context(), HistoryOptions{Root: o.Root})
		graphtest.Check(t, err)
		page, err := os.ReadFile(o.MetricsFile)
		graphtest.Check(t, err)
		if nights[1].Replication != second.Replication || !strings.Contains(string(page), "nightly_replication{") || strings.Contains(string(page), "nightly_cut") {
			t.Errorf("the history is %+v, and the metrics are:\n%s", nights, page)
		}

		putFile(t, dir+"/dumps/2026-03-03", randomLines(108, 500, 1))
		for want, change := range map[string]func(*NightlyOptions){
			"edges are among the":     func(*NightlyOptions) {},
			"add --edges":             func(o *NightlyOptions) { o.Edges = false },
			"made without --directed": func(o *NightlyOptions) { o.Directed = true },
			"not --balance":           func(o *NightlyOptions) { o.Partition.Balance = "edges" },
		} {
			changed := o
			change(&changed)
			_, err := Nightly(t.Context(), changed)
			wantFailure(t, err, IsBadInput, want)
		}
		wantNights(t, o.Root, "2026-03-01 published", "2026-03-02 published", "2026-03-03 refused")
	})
}
