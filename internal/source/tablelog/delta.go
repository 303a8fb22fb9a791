package tablelog

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"kerf/internal/columnar"
	"kerf/internal/location"
)

const deltaLog = "_delta_log"

var (
	deltaCommit = regexp.MustCompile(`^(\d{20})\.json$`)
	// A checkpoint is one file, or part I of N, or a file with a UUID that may name further files.
	deltaCheckpoint = regexp.MustCompile(`^(\d{20})\.checkpoint\.(?:parquet|\d{10}\.(\d{10})\.parquet|([0-9a-fA-F-]{36}\.(?:json|parquet)))$`)
)

// harmlessFeatures leave a live file's rows as they are, or are looked for where they are used.
var harmlessFeatures = []string{
	"columnMapping", "deletionVectors", "timestampNtz", "v2Checkpoint", "vacuumProtocolCheck", "typeWidening", "variantType", "variantShredding",
}

// A deltaAction is one line of a commit, or one row of a checkpoint.
type deltaAction struct {
	Add, Remove, Sidecar *deltaFile
	Protocol             *deltaProtocol
	MetaData             *deltaMetadata
}

type deltaFile struct {
	Path           string
	DeletionVector deletionVector
}

// A deletionVector is compared, since the same file with another vector is another entry of the log.
type deletionVector struct {
	StorageType, PathOrInlineDv string
	Offset                      int64
}

type deltaProtocol struct {
	MinReaderVersion int64
	ReaderFeatures   []string
}

type deltaMetadata struct{ Configuration map[string]string }

// A deltaReplay applies actions in order.
type deltaReplay struct {
	*Snapshot
	files    map[deltaFile]bool
	protocol *deltaProtocol
	metadata *deltaMetadata
}

// readDelta replays the newest whole checkpoint and the commits after it. It lists the log, since _last_checkpoint may lag.
func readDelta(dir location.Location) (*Snapshot, error) {
	replay := deltaReplay{Snapshot: newSnapshot("Delta", dir), files: map[deltaFile]bool{}}
	entries, err := dir.FS.List(path.Join(dir.Path, deltaLog))
	if err != nil {
		return nil, err
	}
	steps, err := replay.chooseSteps(entries)
	if err != nil {
		return nil, err
	}
	for _, step := range steps {
		if err := replay.applyFile(dir.Join(path.Join(deltaLog, step.Name()))); err != nil {
			return nil, err
		}
		replay.Committed = step.ModTime()
	}
	if replay.protocol == nil || replay.metadata == nil {
		return nil, replay.damaged("it has no protocol or no metadata")
	}
	replay.feature = replay.unappliedFeature()
	for file := range replay.files {
		where, err := replay.resolve(file.Path, "")
		if err != nil {
			return nil, err
		}
		feature := replay.live[where]
		if file.DeletionVector.StorageType != "" {
			feature = "deletion vectors"
		}
		replay.live[where] = feature
	}
	return replay.Snapshot, nil
}

// chooseSteps sets the version, and returns the files that lead to it.
func (r *deltaReplay) chooseSteps(entries []fs.FileInfo) (steps []fs.FileInfo, err error) {
	r.Version = -1
	newest := r.Version
	checkpoints := map[string][]fs.FileInfo{}
	for _, entry := range entries {
		if parts := deltaCheckpoint.FindStringSubmatch(entry.Name()); parts != nil && entry.Size() > 0 {
			name := strings.Join(parts[1:], ".")
			checkpoints[name] = append(checkpoints[name], entry)
			if newest = numberIn(parts[1]); int64(len(checkpoints[name])) == max(1, numberIn(parts[2])) {
				steps, r.Version = checkpoints[name], newest
			}
		}
	}
	for _, entry := range entries {
		if parts := deltaCommit.FindStringSubmatch(entry.Name()); parts != nil {
			if newest = max(newest, numberIn(parts[1])); numberIn(parts[1]) == r.Version+1 {
				steps, r.Version = append(steps, entry), r.Version+1
			}
		}
	}
	if r.Version < max(newest, 0) {
		return nil, r.damaged("the commit %020d.json is missing", r.Version+1)
	}
	return steps, nil
}

func numberIn(digits string) int64 {
	number, _ := strconv.ParseInt(digits, 10, 64)
	return number
}

func (r *deltaReplay) applyFile(where string) error {
	if path.Ext(where) == ".parquet" {
		return r.applyCheckpoint(where)
	}
	content, err := r.load(where)
	if err != nil {
		return err
	}
	lines := json.NewDecoder(bytes.NewReader(content))
	for count := 0; ; count++ {
		var action deltaAction
		if err := lines.Decode(&action); err == io.EOF && count > 0 {
			return nil
		} else if err != nil {
			return r.damaged("%s, line %d: %w", where, count+1, err)
		}
		if err := r.apply(action); err != nil {
			return err
		}
	}
}

var checkpointFields = []string{
	"add.path", "add.deletionVector.storageType", "add.deletionVector.pathOrInlineDv", "add.deletionVector.offset", "sidecar.path",
	"protocol.minReaderVersion", "protocol.readerFeatures", "metaData.id", "metaData.configuration",
}

// applyCheckpoint leaves out the removals, which a checkpoint keeps only for VACUUM.
func (r *deltaReplay) applyCheckpoint(where string) error {
	return r.scan(where, columnar.OpenParquet, checkpointFields, func(row row) error {
		var action deltaAction
		switch {
		case row.has("add.path"):
			return r.applyAdd(row)
		case row.has("sidecar.path"):
			action.Sidecar = &deltaFile{Path: row.text("sidecar.path")}
		case row.has("protocol.minReaderVersion"):
			action.Protocol = &deltaProtocol{row.number("protocol.minReaderVersion"), row.items("protocol.readerFeatures")}
		case row.has("metaData.id"):
			action.MetaData = &deltaMetadata{map[string]string{}}
			for pair := range slices.Chunk(row.items("metaData.configuration"), 2) {
				action.MetaData.Configuration[pair[0]] = pair[len(pair)-1]
			}
		}
		return r.apply(action)
	})
}

func (r *deltaReplay) applyAdd(row row) error {
	if !row.has("add.path") {
		return nil
	}
	const prefix = "add.deletionVector."
	vector := deletionVector{row.text(prefix + "storageType"), row.text(prefix + "pathOrInlineDv"), row.number(prefix + "offset")}
	return r.apply(deltaAction{Add: &deltaFile{row.text("add.path"), vector}})
}

func (r *deltaReplay) apply(action deltaAction) error {
	r.protocol, r.metadata = cmp.Or(action.Protocol, r.protocol), cmp.Or(action.MetaData, r.metadata)
	switch {
	case action.Add != nil:
		r.files[action.Add.unescaped()] = true
	case action.Remove != nil:
		delete(r.files, action.Remove.unescaped())
	case action.Sidecar != nil:
		where, err := r.resolve(action.Sidecar.unescaped().Path, deltaLog+"/_sidecars")
		if err != nil {
			return err
		}
		return r.scan(where, columnar.OpenParquet, checkpointFields[:4], r.applyAdd)
	}
	return nil
}

// unescaped undoes the escapes of a URI, which two writers may apply differently to one path.
func (f deltaFile) unescaped() deltaFile {
	if plain, err := url.PathUnescape(f.Path); err == nil {
		f.Path = plain
	}
	return f
}

var uriScheme = regexp.MustCompile(`^[a-zA-Z][a-zA-Z0-9+.-]*:/`)

// resolve turns a path into a location. One that is relative starts in a directory of the table.
func (r *deltaReplay) resolve(name, dir string) (string, error) {
	if name == "" {
		return "", r.damaged("a file has no path")
	} else if uriScheme.MatchString(name) || path.IsAbs(name) {
		return r.absolute(name), nil
	}
	return r.table.Join(path.Join(dir, name)), nil
}

func (r *deltaReplay) unappliedFeature() string {
	const newestReader = 3
	if r.protocol.MinReaderVersion > newestReader {
		return fmt.Sprintf("version %d of the reader's protocol", r.protocol.MinReaderVersion)
	}
	for _, feature := range r.protocol.ReaderFeatures {
		if !slices.Contains(harmlessFeatures, strings.TrimSuffix(feature, "-preview")) {
			return fmt.Sprintf("the feature %q", feature)
		}
	}
	if mode := r.metadata.Configuration["delta.columnMapping.mode"]; mode != "" && !strings.EqualFold(mode, "none") {
		return "column mapping"
	}
	return ""
}
