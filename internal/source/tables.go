package source

import (
	"io/fs"
	"path/filepath"
	"strings"

	"kerf/internal/location"
	"kerf/internal/source/tablelog"
)

func (l *lister) at(name string) location.Location {
	return location.Location{FS: l.fsys, Path: name, Prefix: l.prefix}
}

// addTable adds the live files, if the directory is a table with a log.
func (l *lister) addTable(dir string, entries []fs.FileInfo, depth int) (isTable bool, err error) {
	snapshot, err := tablelog.Read(l.at(dir), entries)
	if snapshot == nil || err != nil {
		return false, err
	}
	return true, l.addSnapshot(snapshot, depth)
}

func (l *lister) addIcebergVersion(name string, depth int) error {
	snapshot, err := tablelog.ReadIcebergVersion(l.at(name))
	if err != nil {
		return err
	}
	return l.addSnapshot(snapshot, depth)
}

func (l *lister) addSnapshot(snapshot *tablelog.Snapshot, depth int) error {
	live, err := snapshot.Files()
	if err != nil {
		return err
	}
	before := len(l.files)
	for _, file := range live {
		if name, isBeside := strings.CutPrefix(file.Location, l.prefix); !isBeside || strings.Contains(name, "://") {
			l.files = append(l.files, File{Name: file.Location, Location: file.Location, Size: file.Info.Size()})
		} else if file.Info.Mode()&fs.ModeSymlink != 0 {
			err = l.addEntry(name, depth+1)
		} else {
			err = l.add(name, file.Info, depth+1)
		}
		if err != nil {
			return err
		}
	}
	for _, file := range l.files[before:] {
		l.logged[file.Location] = true
	}
	return nil
}

// refuseDeadFiles looks for a table around each file that was reached by its path.
func (l *lister) refuseDeadFiles() error {
	guard := tablelog.Guard{}
	for _, file := range l.files {
		if !l.logged[file.Location] {
			if err := guard.Check(l.at(filepath.ToSlash(strings.TrimPrefix(file.Location, l.prefix)))); err != nil {
				return err
			}
		}
	}
	return nil
}
