package result

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/location"
)

// Table returns the files of a table, in the order of its rows; none if there is no such table.
func (m *Manifest) Table(table string) []File {
	return slices.DeleteFunc(slices.Clone(m.Files), func(f File) bool { return !strings.HasPrefix(f.Name, table+"-") })
}

// ReadTable calls visit with each batch of a table, in order. Each file is checked before it is parsed.
func (r *Result) ReadTable(table string, visit func([]hdfsio.TableColumn) error) error {
	for _, file := range r.Table(table) {
		if err := r.ReadTableFile(file, visit); err != nil {
			return err
		}
	}
	return nil
}

// ReadTableFile calls visit with each batch of one file, which it checks first.
func (r *Result) ReadTableFile(file File, visit func([]hdfsio.TableColumn) error) error {
	var visitErr error
	err := hdfsio.ReadTable(r.FS, path.Join(r.Dir, file.Name), file.extent(), func(columns []hdfsio.TableColumn) error {
		visitErr = visit(columns)
		return visitErr
	})
	if visitErr != nil {
		return visitErr
	}
	return r.explain(err)
}

// CheckTable reads a table's files through, to find damage before any row is used.
func (r *Result) CheckTable(table string) error {
	for _, file := range r.Table(table) {
		extent, err := hdfsio.Checksum(r.FS, path.Join(r.Dir, file.Name))
		if err := r.verify(file, extent, err); err != nil {
			return err
		}
	}
	return nil
}

// ReadFile returns the checked contents of a small file, or nil if the manifest lists none of that name.
func (r *Result) ReadFile(name string) ([]byte, error) {
	at := slices.IndexFunc(r.Files, func(f File) bool { return f.Name == name })
	if at < 0 {
		return nil, nil
	}
	data, err := hdfsio.ReadFile(r.FS, path.Join(r.Dir, name))
	if err := r.verify(r.Files[at], extentOf(data), err); err != nil {
		return nil, err
	}
	return data, nil
}

// verify judges the reading of a file, which found an extent or failed.
func (r *Result) verify(file File, found hdfsio.Extent, err error) error {
	if err == nil && found != file.extent() {
		err = fmt.Errorf("%s: %w: it does not match its length and checksum", path.Join(r.Dir, file.Name), hdfsio.ErrDamaged)
	}
	return r.explain(err)
}

// explain tells a damaged result from one that was replaced, and both from a failure to read.
func (r *Result) explain(err error) error {
	if !location.Missing(err) && !errors.Is(err, hdfsio.ErrDamaged) {
		return err
	}
	if r.replaced() {
		return fmt.Errorf("%s %w", r.Dir, errReplaced)
	}
	return fault.BadInput("the result is not whole: %w", err)
}

// replaced reports whether an overwrite has taken the result away. One that was set aside is removed
// file by file once it is retired, so its manifest may outlast its tables.
func (r *Result) replaced() bool {
	if r.aside {
		if entries, err := r.FS.List(path.Dir(r.Dir)); err == nil && !standsIn(entries) {
			return true
		}
	}
	if r.committedAt != "" {
		if _, err := r.FS.Stat(path.Join(r.Dir, SuccessName)); location.Missing(err) {
			return true
		}
	}
	same, err := holds(r.FS, cmp.Or(r.committedAt, r.Dir), r.manifest)
	return !same && err == nil
}

// checkLengths checks that files are in dir with their lengths, in one listing for each directory.
func checkLengths(fsys hdfsio.FS, dir string, files []File) error {
	lengths, listed := map[string]int64{}, map[string]bool{}
	for _, file := range files {
		name := path.Join(dir, file.Name)
		if parent := path.Dir(name); !listed[parent] {
			entries, err := fsys.List(parent)
			if err != nil {
				return err
			}
			for _, entry := range entries {
				lengths[path.Join(parent, entry.Name())] = entry.Size()
			}
			listed[parent] = true
		}
		if length, found := lengths[name]; !found {
			return fmt.Errorf("%s is missing: %w", name, fs.ErrNotExist)
		} else if length != file.Length {
			return fmt.Errorf("%s: %w: %d bytes where %d were written", name, hdfsio.ErrDamaged, length, file.Length)
		}
	}
	return nil
}
