package pipeline

import (
	"context"
	"time"

	"kerf/internal/fault"
	"kerf/internal/location"
	"kerf/internal/nightly"
)

// HistoryOptions configure [History].
type HistoryOptions struct {
	// Root is a directory of nightly results.
	Root string
}

// A Night is what came of the last run on one dump.
type Night struct {
	Name string `json:"name"`
	// Outcome is "published", or else "refused", "unbalanced" or "failed", with an Error and no figures.
	Outcome  string    `json:"outcome"`
	Error    string    `json:"error,omitempty"`
	Finished time.Time `json:"finished"`
	Seconds  float64   `json:"seconds"`

	Vertices      int64   `json:"vertices"`
	Edges         int64   `json:"edges"`
	K             int     `json:"k"`
	Cut           float64 `json:"cut"`
	CutShare      float64 `json:"cut_share"`
	Imbalance     float64 `json:"imbalance"`
	EdgeImbalance float64 `json:"edge_imbalance"`
	Moved         int64   `json:"moved"`
	MovedShare    float64 `json:"moved_share"`
	// Replication is set for a partition of edges, which has no cut, and whose moves are of edges.
	Replication float64 `json:"replication,omitempty"`

	// DumpSignature is set if the night's dump was written again with the same graph, and identifies that copy.
	DumpSignature string `json:"dump_signature,omitempty"`
}

// History returns every night of a root, oldest first, including those whose results were removed.
func History(ctx context.Context, options HistoryOptions) ([]Night, error) {
	at, err := location.Open(options.Root)
	if err != nil {
		return nil, err
	}
	defer func() { _ = at.FS.Close() }()
	state, err := nightly.Root{FS: at.FS, Dir: at.Path}.State()
	if err != nil {
		return nil, err
	}
	if len(state.History) == 0 {
		return nil, fault.BadInput("%s has no nightly results", options.Root)
	}
	nights := make([]Night, len(state.History))
	for i, night := range state.History {
		nights[i] = Night(night)
	}
	return nights, ctx.Err()
}
