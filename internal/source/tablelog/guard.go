package tablelog

import (
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"

	"kerf/internal/fault"
	"kerf/internal/location"
)

// A Guard finds the tables that files lie in. It remembers each directory's snapshot, or nil.
type Guard map[guardedDirectory]*Snapshot

type guardedDirectory struct {
	location string
	ofHive   bool
}

// Check refuses a file inside a table if it is dead, or if its rows are not the table's. Its path is absolute.
func (g Guard) Check(file location.Location) error {
	couldBeLogged := slices.Contains([]string{".parquet", ".orc", ".avro"}, path.Ext(file.Path))
	dir := file
	for child := file.Path; path.Dir(child) != child; child = dir.Path {
		dir.Path = path.Dir(child)
		ofHive := child != file.Path && hiveDirectory.MatchString(path.Base(child))
		// A directory whose name begins with _ holds no rows of a table, unless it is a partition.
		if name := path.Base(child); name[0] == '_' && !strings.Contains(name, "=") && name != "_change_data" {
			return nil
		} else if !ofHive && !couldBeLogged {
			continue
		}
		snapshot, err := g.tableAt(dir, ofHive)
		switch {
		case err != nil:
			return err
		case snapshot != nil && ofHive:
			return snapshot.check(dir.Prefix + child)
		case snapshot != nil:
			return snapshot.check(file.Join(""))
		}
	}
	return nil
}

// tableAt lists a directory only if it must, since it may be large or closed to the user.
func (g Guard) tableAt(dir location.Location, ofHive bool) (snapshot *Snapshot, err error) {
	key := guardedDirectory{dir.Path, ofHive}
	if snapshot, isKnown := g[key]; isKnown {
		return snapshot, nil
	}
	var entries []fs.FileInfo
	if ofHive {
		entries, err = dir.FS.List(dir.Path)
	}
	for _, name := range []string{deltaLog, icebergMetadata} {
		if info, statErr := dir.FS.Stat(path.Join(dir.Path, name)); statErr == nil {
			entries = append(entries, info)
		} else if !location.Missing(statErr) {
			err = statErr
		}
	}
	if err == nil {
		snapshot, err = Read(dir, entries)
	}
	if err != nil && !errors.Is(err, fs.ErrPermission) {
		return nil, err
	}
	g[key] = snapshot
	return snapshot, nil
}

func (s *Snapshot) check(where string) error {
	switch feature, isLive := s.live[where]; {
	case s.feature != "":
		return s.refuse(s.feature)
	case !isLive:
		return fault.BadInput("%s is dead: it is not in the newest version of %s, so its rows may have been deleted; give the table's own directory",
			where, s)
	case feature != "" && feature != hiveDeltas: // whoever names a delta means it
		return s.refuse(feature)
	}
	return nil
}
