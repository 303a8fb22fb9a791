// Package result writes, commits and opens result directories; docs/results.md describes them.
package result

import (
	"bytes"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"runtime/debug"
	"strings"
	"time"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/owner"
)

// FormatVersion is the newest format that this kerf reads, and the one that it writes.
// Fields and files may be added without raising it.
const FormatVersion = 1

// The fixed names in a result, and in a directory of nightly results.
const (
	ManifestName = "_manifest.json"
	SuccessName  = "_SUCCESS"
	LatestName   = "_LATEST"
)

// The kinds of result.
const (
	KindVertex = "vertex" // rows of vertex, part, in order of id
	KindEdge   = "edge"   // rows of source, target, part
)

// A Manifest says what a result is, how it was made and what its files must hold.
type Manifest struct {
	Header
	Kind    string      `json:"kind"`
	Night   string      `json:"night,omitempty"` // its name in a directory of nightly results
	Inputs  []string    `json:"inputs"`
	Options Options     `json:"options"`
	Graph   Graph       `json:"graph"`
	Metrics Metrics     `json:"metrics"`
	Parts   Parts       `json:"parts"`
	Levels  []Level     `json:"levels,omitempty"`
	Notes   []string    `json:"notes,omitempty"` // sentences for the summary
	Run     Run         `json:"run"`
	Writer  owner.Token `json:"writer,omitempty"` // in an object store: names the work directory that the files came from
	Files   []File      `json:"files"`

	Warnings []string `json:"warnings,omitempty"` // what was guessed, and the flags that settle it
	// InputLocations are the Inputs as they are named from any directory. Early results lack them.
	InputLocations []string `json:"input_locations,omitempty"`
	// Dump is what a nightly result was made from. Early results lack it.
	Dump Dump `json:"dump,omitzero"`
}

// Sources lists what the result was made from, which no export or report of it may replace.
func (m *Manifest) Sources() []string {
	if m.InputLocations != nil {
		return m.InputLocations
	}
	return m.Inputs
}

// A Dump identifies one night's input.
type Dump struct {
	Name      string `json:"name"`
	Signature string `json:"signature"`        // a hash of its files' names, sizes and times
	Shards    int    `json:"shards,omitempty"` // the entries that it had among the dumps
	IsTable   bool   `json:"is_table,omitempty"`
}

// Header is what [Pending.Commit] stamps on a manifest.
type Header struct {
	Format        string    `json:"format"`
	FormatVersion int       `json:"format_version"`
	Checksum      string    `json:"checksum"` // CRC-32C of the manifest while this field is all zeros
	WrittenBy     string    `json:"written_by"`
	Created       time.Time `json:"created"`
}

// Options are the settings that, with the graph, decide a result.
type Options struct {
	Algorithm    string             `json:"algorithm"`
	K            int                `json:"k"`
	Imbalance    float64            `json:"imbalance"`
	Seed         int64              `json:"seed"`
	Preset       string             `json:"preset"`
	Balance      string             `json:"balance,omitempty"`
	Refine       string             `json:"refine,omitempty"`
	Directed     bool               `json:"directed,omitempty"`
	Params       map[string]float64 `json:"params,omitempty"`
	Previous     string             `json:"previous,omitempty"`
	MaxMoved     *float64           `json:"max_moved,omitempty"` // as given
	MaxMovedAuto bool               `json:"max_moved_auto,omitempty"`

	// MinPart is nil if no lower limit applied. The default one yields.
	MinPart       *float64  `json:"min_part,omitempty"`
	MinPartYields bool      `json:"min_part_yields,omitempty"`
	PartSizes     []float64 `json:"part_sizes,omitempty"` // nil if all are equal
	Pins          string    `json:"pins,omitempty"`
	Connected     bool      `json:"connected,omitempty"`
	Objective     string    `json:"objective,omitempty"` // empty for the cut
}

// Graph describes the cleaned graph, and what cleaning dropped.
type Graph struct {
	Vertices    int64   `json:"vertices"`
	Edges       int64   `json:"edges"`
	EdgeWeight  float64 `json:"edge_weight"`  // of all edges, in the input's units
	WeightScale float64 `json:"weight_scale"` // the factor that made the edge weights whole
	IDType      string  `json:"id_type"`      // "int64" or "string"
	SelfLoops   int64   `json:"self_loops"`
	Repeats     int64   `json:"repeats"`
	Fingerprint string  `json:"fingerprint"` // ignores the order of lines and files
}

// Metrics are a result's figures by name. Values are numbers, bools or strings.
type Metrics map[string]any

// Number returns a figure, or zero if there is none of that name.
func (m Metrics) Number(name string) float64 {
	switch value := m[name].(type) {
	case float64:
		return value
	case int64:
		return float64(value)
	case int:
		return float64(value)
	}
	return 0
}

// Parts holds one value for each part.
type Parts struct {
	Limit      int64   `json:"limit,omitempty"`       // the most that a part may carry; 0 if none applied
	Loads      []int64 `json:"loads"`                 // what was balanced: vertices, degrees, weight or edges
	LoadScale  float64 `json:"load_scale,omitempty"`  // the factor that made the vertex weights whole
	Vertices   []int64 `json:"vertices,omitempty"`    // in an edge partition, copies of vertices
	DegreeSums []int64 `json:"degree_sums,omitempty"` // of a vertex partition
	// Constraints are all that a vertex partition was balanced by, of which the fields above have the
	// first. Early results lack them.
	Constraints []Constraint `json:"constraints,omitempty"`
}

// Level holds the figures of one level of a multilevel run. Cuts are in scaled weights.
type Level struct {
	Vertices  int64   `json:"vertices"`
	Edges     int64   `json:"edges"`
	CutBefore int64   `json:"cut_before"`
	CutAfter  int64   `json:"cut_after"`
	Seconds   float64 `json:"seconds"`
}

// Run says where a result was computed and where the time went. None of it affects the parts.
type Run struct {
	Engine  string         `json:"engine"`
	Workers int            `json:"workers"`
	Memory  int64          `json:"memory"`
	Seconds float64        `json:"seconds"`
	Stages  []Stage        `json:"stages"`
	Details map[string]any `json:"details,omitempty"` // what the engine has to tell
}

// Stage is the time spent on one step of a run.
type Stage struct {
	Name    string  `json:"name"`
	Seconds float64 `json:"seconds"`
}

// File is one file of a result.
type File struct {
	Name   string `json:"name"`
	Rows   int64  `json:"rows,omitempty"`
	Length int64  `json:"length"`
	CRC32C uint32 `json:"crc32c"`
}

func (f File) extent() hdfsio.Extent { return hdfsio.Extent{Length: f.Length, Checksum: f.CRC32C} }

// release is set by the linker in a release build.
var release string

// KerfVersion names this build of kerf.
func KerfVersion() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version
	}
	return "devel"
}

const (
	formatName    = "kerf"
	blankChecksum = "00000000"
)

func extentOf(data []byte) hdfsio.Extent {
	return hdfsio.Extent{Length: int64(len(data)), Checksum: crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli))}
}

func checksumOf(data []byte) string { return fmt.Sprintf("%08x", extentOf(data).Checksum) }

func replaceChecksum(data []byte, from, to string) []byte {
	const field = `"checksum": "`
	return bytes.Replace(data, []byte(field+from), []byte(field+to), 1)
}

// stamp fills in the header and returns the manifest's bytes.
func (m *Manifest) stamp() ([]byte, error) {
	m.Header = Header{formatName, FormatVersion, blankChecksum, "kerf " + KerfVersion(), time.Now().UTC()}
	data, err := json.MarshalIndent(m, "", " ")
	if err != nil {
		return nil, fmt.Errorf("encoding the manifest: %w", err)
	}
	data = append(data, '\n')
	m.Checksum = checksumOf(data)
	return replaceChecksum(data, blankChecksum, m.Checksum), nil
}

// isKerfManifest recognises a manifest by its first field, so that a damaged one still counts.
func isKerfManifest(data []byte) bool {
	start := bytes.Join(bytes.Fields(data[:min(len(data), 64)]), nil)
	return bytes.HasPrefix(start, []byte(`{"format":"`+formatName+`"`))
}

// CheckVersion refuses a file of a format that only a later kerf knows.
func CheckVersion(path string, version int) error {
	if version > FormatVersion {
		return fault.BadInput("%s has format version %d, newer than this kerf, which reads up to version %d: upgrade kerf",
			path, version, FormatVersion)
	}
	return nil
}

// parseManifest checks and decodes the manifest read from path.
func parseManifest(path string, data []byte) (Manifest, error) {
	// The version comes first: a newer format may differ in all else.
	var version struct {
		Number int `json:"format_version"`
	}
	_ = json.Unmarshal(data, &version)
	if err := CheckVersion(path, version.Number); err != nil {
		return Manifest{}, err
	}
	var m Manifest
	if err := json.Unmarshal(data, &m); err != nil {
		return Manifest{}, fault.BadInput("%s is damaged, or is not kerf's: %w", path, err)
	}
	if m.Format != formatName || checksumOf(replaceChecksum(data, m.Checksum, blankChecksum)) != m.Checksum {
		return Manifest{}, fault.BadInput("%s is damaged, or is not kerf's: it does not match its checksum", path)
	}
	return m, nil
}
