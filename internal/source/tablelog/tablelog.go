// Package tablelog says which files of a Delta, Iceberg or Hive transactional table hold its rows now.
// Such a table keeps the files of its earlier versions beside them.
package tablelog

import (
	"cmp"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"time"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/location"
)

// A Snapshot is the newest version of a table.
type Snapshot struct {
	Format    string // Delta, Iceberg or Hive transactional
	Version   int64
	Committed time.Time

	table location.Location
	// live maps the location of each live file, or for Hive directory, to a feature that keeps it from being read, or "".
	live map[string]string
	// feature keeps all of the table from being read, if it is not "".
	feature string
}

// A File is a live file, or a directory of such.
type File struct {
	Location string
	Info     fs.FileInfo
}

// Read returns the newest snapshot of the table in a directory that has these entries, or nil if it is no such table.
func Read(dir location.Location, entries []fs.FileInfo) (*Snapshot, error) {
	has := func(name string) bool {
		return slices.ContainsFunc(entries, func(e fs.FileInfo) bool { return e.Name() == name })
	}
	switch {
	case has(deltaLog):
		return readDelta(dir)
	case slices.ContainsFunc(entries, isHiveDirectory):
		return readHive(dir, entries), nil
	case has(icebergMetadata):
		return readIceberg(dir)
	}
	return nil, nil
}

func newSnapshot(format string, table location.Location) *Snapshot {
	return &Snapshot{Format: format, table: table, live: map[string]string{}}
}

// Files returns the live files in order of their locations, or an error if their rows are not the table's.
func (s *Snapshot) Files() ([]File, error) {
	if s.feature != "" {
		return nil, s.refuse(s.feature)
	}
	var files []File
	for _, where := range slices.Sorted(maps.Keys(s.live)) {
		if feature := s.live[where]; feature != "" {
			return nil, s.refuse(feature)
		}
		files = append(files, File{Location: where})
	}
	if len(files) == 0 {
		return nil, fault.BadInput("%s is empty in its newest version, %d", s, s.Version)
	}
	return files, s.describe(files)
}

// describe fills in Info, with one listing for each directory.
func (s *Snapshot) describe(files []File) error {
	listings := map[string][]fs.FileInfo{}
	for i, file := range files {
		dir, name := path.Split(file.Location)
		if _, isListed := listings[dir]; !isListed {
			err := s.at(dir, func(fsys hdfsio.FS, name string) (err error) {
				listings[dir], err = fsys.List(path.Clean(name))
				return err
			})
			if err != nil && !location.Missing(err) {
				return err
			}
		}
		at, found := slices.BinarySearchFunc(listings[dir], name, func(e fs.FileInfo, name string) int { return cmp.Compare(e.Name(), name) })
		if !found {
			return fault.BadInput("%s lacks %s, which belongs to its newest version, %d", s, file.Location, s.Version)
		}
		files[i].Info = listings[dir][at]
	}
	return nil
}

func (s *Snapshot) String() string { return fmt.Sprintf("the %s table %s", s.Format, s.table.Join("")) }

func (s *Snapshot) refuse(feature string) error {
	remedy := "load it in Spark and save it with df.write.parquet(PATH)"
	if s.Format == hive {
		remedy = "run ALTER TABLE ... COMPACT 'major' in Hive first"
	}
	return fault.BadInput("%s has %s, which kerf does not apply; %s", s, feature, remedy)
}

func (s *Snapshot) damaged(format string, args ...any) error {
	return fault.BadInput("the log of %s is damaged or incomplete: %w", s, fmt.Errorf(format, args...))
}

// at runs use on a location, which a log may place on another file system than the table's.
func (s *Snapshot) at(where string, use func(fsys hdfsio.FS, name string) error) error {
	if name, isBeside := strings.CutPrefix(where, s.table.Prefix); isBeside && !strings.Contains(name, "://") {
		return use(s.table.FS, name)
	}
	fsys, name, err := hdfsio.Resolve(where)
	if err != nil {
		return err
	}
	defer fsys.Close() //nolint:errcheck // nothing was written
	return use(fsys, name)
}

// absolute turns a path or URI that a log holds into a location.
func (s *Snapshot) absolute(uri string) string {
	if local, isLocal := strings.CutPrefix(uri, "file:"); isLocal && s.table.Prefix == "" {
		return path.Clean(local)
	} else if strings.HasPrefix(uri, "/") {
		return s.table.Prefix + uri
	}
	return uri
}
