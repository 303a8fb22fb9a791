package tablelog

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"kerf/internal/columnar"
	"kerf/internal/fault"
	"kerf/internal/location"
)

const icebergMetadata = "metadata"

// icebergVersion matches v3.metadata.json, as Hadoop's catalog names it, and 00003-UUID.metadata.json, as the others do.
var icebergVersion = regexp.MustCompile(`^(?:v(\d+)|(\d+)-[0-9a-fA-F-]+)(?:\.gz)?\.metadata\.json(?:\.gz)?$`)

type icebergTable struct {
	FormatVersion   int             `json:"format-version"`
	UUID            string          `json:"table-uuid"`
	Location        string          `json:"location"`
	Updated         int64           `json:"last-updated-ms"`
	CurrentSchema   int             `json:"current-schema-id"`
	Schemas         []icebergSchema `json:"schemas"`
	CurrentSnapshot *int64          `json:"current-snapshot-id"`
	Snapshots       []icebergCommit `json:"snapshots"`
}

type icebergCommit struct {
	ID           int64    `json:"snapshot-id"`
	Schema       *int     `json:"schema-id"`
	ManifestList string   `json:"manifest-list"`
	Manifests    []string `json:"manifests"` // in place of a list, in the format's first version
}

type icebergSchema struct {
	ID     int            `json:"schema-id"`
	Fields []icebergField `json:"fields"`
}

type icebergField struct {
	ID   int             `json:"id"`
	Name string          `json:"name"`
	Type json.RawMessage `json:"type"`
}

// IsIcebergMetadata reports whether a file, by its path, describes one version of an Iceberg table.
func IsIcebergMetadata(name string) bool {
	return path.Base(path.Dir(name)) == icebergMetadata && icebergVersion.MatchString(path.Base(name))
}

// readIceberg takes the metadata with the highest number, since the catalog that points at it cannot be asked.
// It refuses to choose where a failed commit or an earlier table has left the same number twice.
func readIceberg(dir location.Location) (*Snapshot, error) {
	entries, err := dir.FS.List(path.Join(dir.Path, icebergMetadata))
	if err != nil && !location.Missing(err) {
		if info, statErr := dir.FS.Stat(path.Join(dir.Path, icebergMetadata)); statErr != nil || info.IsDir() {
			return nil, err
		}
	}
	versions, newest := map[int64][]string{}, int64(-1)
	for _, entry := range entries {
		if parts := icebergVersion.FindStringSubmatch(entry.Name()); parts != nil {
			version := numberIn(parts[1] + parts[2])
			versions[version], newest = append(versions[version], entry.Name()), max(newest, version)
		}
	}
	if newest < 0 {
		return nil, nil
	}
	r, err := openIceberg(dir, versions[newest][0])
	if err != nil {
		return nil, err
	}
	for version := newest; len(versions[version]) > 0; version-- {
		for _, name := range versions[version] {
			if len(versions[version]) == 1 {
				break
			}
			if other, err := openIceberg(dir, name); version == newest || err == nil && other.UUID != r.UUID {
				return nil, fault.BadInput("%s has several versions numbered %d, and only its catalog knows the current one; give the path of that .metadata.json",
					r.Snapshot, version)
			}
		}
	}
	return r.read()
}

// ReadIcebergVersion returns the snapshot that one metadata file describes.
func ReadIcebergVersion(file location.Location) (*Snapshot, error) {
	dir := file
	dir.Path = path.Dir(path.Dir(file.Path))
	r, err := openIceberg(dir, path.Base(file.Path))
	if err != nil {
		return nil, err
	}
	return r.read()
}

type icebergReader struct {
	*Snapshot
	icebergTable
}

func openIceberg(dir location.Location, name string) (*icebergReader, error) {
	r := &icebergReader{Snapshot: newSnapshot("Iceberg", dir)}
	content, err := r.load(dir.Join(path.Join(icebergMetadata, name)))
	if err != nil {
		return nil, err
	}
	const most = 1 << 30
	var text io.Reader = bytes.NewReader(content)
	if unpacked, err := gzip.NewReader(bytes.NewReader(content)); err == nil {
		text = io.LimitReader(unpacked, most)
	}
	if err := json.NewDecoder(text).Decode(&r.icebergTable); err != nil {
		return nil, r.damaged("%s: %w", name, err)
	}
	parts := icebergVersion.FindStringSubmatch(name)
	r.Version, r.Committed = numberIn(parts[1]+parts[2]), time.UnixMilli(r.Updated)
	return r, nil
}

// read follows the current snapshot to its manifests, and those to the files.
func (r *icebergReader) read() (*Snapshot, error) {
	const newestFormat = 3
	if r.FormatVersion > newestFormat {
		r.feature = fmt.Sprintf("version %d of the format", r.FormatVersion)
		return r.Snapshot, nil
	} else if r.CurrentSnapshot == nil || *r.CurrentSnapshot == -1 {
		return r.Snapshot, nil
	}
	at := slices.IndexFunc(r.Snapshots, func(commit icebergCommit) bool { return commit.ID == *r.CurrentSnapshot })
	if at < 0 {
		return nil, r.damaged("the current snapshot, %d, is missing", *r.CurrentSnapshot)
	}
	current, features := r.Snapshots[at], r.mappedColumns()
	for _, manifest := range current.Manifests {
		if _, err := r.readManifest(manifest, 0, features); err != nil {
			return nil, err
		}
	}
	if current.ManifestList == "" {
		return r.Snapshot, nil
	}
	fields := []string{"manifest_path", "added_snapshot_id", "added_files_count", "existing_files_count", "added_data_files_count", "existing_data_files_count"}
	return r.Snapshot, r.scan(r.resolve(current.ManifestList), columnar.OpenAvro, fields, func(row row) error {
		var listed int64
		for _, count := range fields[2:] {
			listed += row.number(count)
		}
		found, err := r.readManifest(row.text("manifest_path"), row.number("added_snapshot_id"), features)
		if err == nil && found < listed {
			return r.damaged("%s has %d of its %d files", row.text("manifest_path"), found, listed)
		}
		return err
	})
}

func (r *icebergReader) readManifest(uri string, addedBy int64, features func(commit int64) string) (found int64, err error) {
	fields := []string{"status", "snapshot_id", "data_file.file_path", "data_file.content", "data_file.file_format"}
	err = r.scan(r.resolve(uri), columnar.OpenAvro, fields, func(row row) error {
		const deleted = 2
		if row.number("status") == deleted {
			return nil
		}
		found++
		commit := addedBy
		if row.has("snapshot_id") {
			commit = row.number("snapshot_id")
		}
		switch {
		case strings.EqualFold(row.text("data_file.file_format"), "puffin"):
			r.feature = "deletion vectors"
		case row.number("data_file.content") != 0:
			r.feature = "delete files"
		default:
			r.live[r.resolve(row.text("data_file.file_path"))] = features(commit)
		}
		return nil
	})
	return found, err
}

// resolve finds a file of a table that may have been copied since: its log has the paths of where it was written.
func (r *icebergReader) resolve(uri string) string {
	if below, isInside := strings.CutPrefix(pathOf(uri), strings.TrimSuffix(pathOf(r.Location), "/")+"/"); isInside && r.Location != "" {
		return r.table.Join(below)
	}
	return r.absolute(uri)
}

var schemeAndHost = regexp.MustCompile(`^[a-zA-Z][a-zA-Z0-9+.-]*:(//[^/]*)?`)

func pathOf(uri string) string { return schemeAndHost.ReplaceAllString(uri, "") }

// mappedColumns returns what keeps the files of a commit from being read by the names in them.
// Iceberg knows a column by its number, and leaves old files as they are when one is renamed or dropped.
func (r *icebergReader) mappedColumns() func(commit int64) string {
	var current map[string]int
	for _, schema := range r.Schemas {
		if schema.ID == r.CurrentSchema {
			current = schema.numbers("", map[string]int{})
		}
	}
	bySchema, unknown := map[int]string{}, ""
	for _, schema := range r.Schemas {
		for name, id := range schema.numbers("", map[string]int{}) {
			if now, isThere := current[name]; !isThere || now != id {
				bySchema[schema.ID] = max(bySchema[schema.ID], fmt.Sprintf("column mapping (%s was renamed or dropped after files were written)", name))
				unknown = max(unknown, bySchema[schema.ID])
			}
		}
	}
	byCommit := map[int64]string{}
	for _, commit := range r.Snapshots {
		if commit.Schema != nil {
			byCommit[commit.ID] = bySchema[*commit.Schema]
		}
	}
	return func(commit int64) string {
		if feature, isKnown := byCommit[commit]; isKnown {
			return feature
		}
		return unknown
	}
}

// numbers adds the number of each field, inside structs too.
func (s icebergSchema) numbers(prefix string, numbers map[string]int) map[string]int {
	for _, field := range s.Fields {
		numbers[prefix+field.Name] = field.ID
		if inner := (icebergSchema{}); json.Unmarshal(field.Type, &inner) == nil {
			inner.numbers(prefix+field.Name+".", numbers)
		}
	}
	return numbers
}
