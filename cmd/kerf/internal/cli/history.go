package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/pflag"

	"kerf/internal/fault"
	"kerf/internal/nightly"
	"kerf/pipeline"
)

func init() {
	register(command{
		name:        "history",
		usage:       "ROOT",
		summary:     "list what each nightly run came to",
		description: "Lists the outcome, cut, imbalance, moves and duration of every night in ROOT, removed ones included.",
		examples:    []string{"kerf history /data/parts", "kerf history hdfs:///parts --json"},
		define:      func(*pflag.FlagSet) action { return showHistory },
	})
}

func showHistory(ctx context.Context, out *console, args []string) error {
	if len(args) != 1 {
		return fault.BadInput("name one directory of nightly results")
	}
	nights, err := pipeline.History(ctx, pipeline.HistoryOptions{Root: args[0]})
	if err != nil {
		return err
	}
	return out.answer(history{nights})
}

type history struct {
	Nights []pipeline.Night `json:"nights"`
}

func (h history) String() string {
	var text, failures strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	measure, cost := "cut", func(n pipeline.Night) string { return fmt.Sprintf("%.12g (%.1f%%)", n.Cut, 100*n.CutShare) }
	if slices.ContainsFunc(h.Nights, func(n pipeline.Night) bool { return n.Replication > 0 }) {
		measure, cost = "replication", func(n pipeline.Night) string { return fmt.Sprintf("%.3f", n.Replication) }
	}
	_, _ = fmt.Fprintln(table, "night\toutcome\tfinished\tseconds\tvertices\tedges\tk\t"+measure+"\timbalance\tmoved")
	for _, n := range h.Nights {
		figures := "-\t-\t-\t-\t-\t-"
		if n.Outcome == nightly.Published {
			figures = fmt.Sprintf("%d\t%d\t%d\t%s\t%.1f%%\t%d (%.2f%%)",
				n.Vertices, n.Edges, n.K, cost(n), 100*n.Imbalance, n.Moved, 100*n.MovedShare)
		} else {
			fmt.Fprintf(&failures, "\n%s: %s\n", n.Name, n.Error)
		}
		_, _ = fmt.Fprintf(table, "%s\t%s\t%s\t%.1f\t%s\n", n.Name, n.Outcome, n.Finished.Format(time.RFC3339), n.Seconds, figures)
	}
	_ = table.Flush()
	return text.String() + failures.String()
}
