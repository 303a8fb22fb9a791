package nightly

import (
	"encoding/json"
	"hash/crc32"
	"path"
	"slices"
	"time"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/location"
	"kerf/internal/result"
)

const historyName = "_history.json"

// How a run can end.
const (
	Published  = "published"
	NothingNew = "nothing_new"
	Overdue    = "overdue" // dumps have stopped coming
	Refused    = "refused" // bad input or options
	Unbalanced = "unbalanced"
	Locked     = "locked"
	Failed     = "failed"
)

// Outcomes lists the ways in which a run can end.
var Outcomes = []string{Published, NothingNew, Overdue, Refused, Unbalanced, Locked, Failed}

// OutcomeOf names the outcome of a run that failed.
func OutcomeOf(err error) string {
	switch fault.KindOf(err) {
	case fault.KindBadInput:
		return Refused
	case fault.KindUnbalanced:
		return Unbalanced
	case fault.KindLocked:
		return Locked
	default:
		return Failed
	}
}

// A Night is what came of the last run on one dump. One that was not published has only an error.
type Night struct {
	Name     string    `json:"name"`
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

// PublishedNight takes a night's figures from its result.
func PublishedNight(name string, m *result.Manifest) Night {
	return Night{
		Name: name, Outcome: Published, Finished: m.Created, Seconds: m.Run.Seconds,
		Vertices: m.Graph.Vertices, Edges: m.Graph.Edges, K: m.Options.K,
		Cut: m.Metrics.Number("cut"), CutShare: m.Metrics.Number("cut_share"),
		Imbalance: m.Metrics.Number("imbalance"), EdgeImbalance: m.Metrics.Number("edge_imbalance"),
		Moved: int64(m.Metrics.Number("moved")), MovedShare: m.Metrics.Number("moved_share"), Replication: m.Metrics.Number("replication"),
	}
}

// FailedNight describes a run that ended with an error.
func FailedNight(name string, started time.Time, err error) Night {
	return Night{Name: name, Outcome: OutcomeOf(err), Error: err.Error(), Finished: time.Now().UTC(), Seconds: time.Since(started).Seconds()}
}

// A History has every night, in the order of their runs.
type History []Night

// With returns the history with a night at its end, instead of any earlier try at it.
func (h History) With(night Night) History {
	history := slices.DeleteFunc(slices.Clone(h), func(n Night) bool { return n.Name == night.Name })
	return append(history, night)
}

type historyFile struct {
	FormatVersion int             `json:"format_version"`
	CRC32C        uint32          `json:"crc32c"` // of Nights
	Nights        json.RawMessage `json:"nights"`
}

func checksum(data []byte) uint32 { return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)) }

func (r Root) readHistory() (nights History, err error) {
	name := path.Join(r.Dir, historyName)
	data, err := hdfsio.ReadFile(r.FS, name)
	if location.Missing(err) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	var file historyFile
	err = json.Unmarshal(data, &file)
	if err := result.CheckVersion(name, file.FormatVersion); err != nil {
		return nil, err
	}
	if err != nil || checksum(file.Nights) != file.CRC32C || json.Unmarshal(file.Nights, &nights) != nil {
		return nil, fault.BadInput("%s is damaged; restore it, or remove it to begin a new history", name)
	}
	return nights, nil
}

// Record replaces the root's history.
func (l *Lock) Record(history History) error {
	list, err := json.Marshal(history)
	if err != nil {
		return err
	}
	data, err := json.Marshal(historyFile{result.FormatVersion, checksum(list), list})
	if err != nil {
		return err
	}
	return l.write(path.Join(l.Dir, historyName), append(data, '\n'))
}
