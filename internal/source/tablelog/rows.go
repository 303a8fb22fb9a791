package tablelog

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"kerf/hdfsio"
	"kerf/internal/columnar"
	"kerf/internal/fault"
	"kerf/internal/location"
)

// load reads a small file of the log.
func (s *Snapshot) load(where string) (content []byte, err error) {
	err = s.at(where, func(fsys hdfsio.FS, name string) error {
		content, err = hdfsio.ReadFile(fsys, name)
		return err
	})
	if location.Missing(err) {
		return nil, s.damaged("%s is missing", where)
	}
	return content, err
}

// A row is some fields of one row of a log's table, by name. One that the table lacks is null.
type row struct {
	vectors map[string]*columnar.Vector
	index   int
}

func (r row) has(name string) bool { return r.vectors[name] != nil && !r.vectors[name].IsNull(r.index) }

func (r row) text(name string) string {
	if !r.has(name) || len(r.vectors[name].Texts) == 0 {
		return ""
	}
	return string(r.vectors[name].Texts[r.index])
}

func (r row) number(name string) int64 {
	if !r.has(name) || len(r.vectors[name].Ints) == 0 {
		return 0
	}
	return r.vectors[name].Ints[r.index]
}

// items returns the strings of a list, or the keys and values of a map in turn.
func (r row) items(name string) (items []string) {
	if !r.has(name) || len(r.vectors[name].Offsets) == 0 {
		return nil
	}
	list := r.vectors[name]
	columns := list.Children
	if len(columns[0].Children) > 0 {
		columns = columns[0].Children
	}
	for i := int(list.Offsets[r.index]); i < int(list.Offsets[r.index+1]); i++ {
		for _, column := range columns {
			if i < len(column.Texts) {
				items = append(items, string(column.Texts[i]))
			}
		}
	}
	return items
}

// scan visits the rows of a Parquet or Avro file of the log. It must have one of the named fields.
func (s *Snapshot) scan(where string, open func(io.ReaderAt, int64) (*columnar.Reader, error), names []string, visit func(row) error) error {
	return s.at(where, func(fsys hdfsio.FS, name string) error {
		info, err := fsys.Stat(name)
		if location.Missing(err) {
			return s.damaged("%s is missing", where)
		} else if err != nil {
			return err
		}
		stored := &storedFile{fsys: fsys, name: name}
		table, err := open(stored, info.Size())
		if err == nil {
			err = scanRows(table, info.Size(), names, visit)
		}
		if err != nil && fault.KindOf(err) == fault.KindOther {
			err = s.damaged("%s: %w", where, err)
		}
		return cmp.Or(stored.err, err)
	})
}

func scanRows(table *columnar.Reader, size int64, names []string, visit func(row) error) error {
	columns := slices.DeleteFunc(table.Columns(), func(c columnar.Column) bool { return !slices.Contains(names, c.Name) })
	if len(columns) == 0 {
		return fmt.Errorf("it has no field %s", names[0])
	}
	return table.Scan(0, size, columns, func(run []columnar.Vector) error {
		current := row{vectors: map[string]*columnar.Vector{}}
		for i, column := range columns {
			current.vectors[column.Name] = &run[i]
		}
		for current.index = range run[0].Len() {
			if err := visit(current); err != nil {
				return err
			}
		}
		return nil
	})
}

// storedFile remembers a failure of the file system, which must not be taken for a damaged log.
type storedFile struct {
	fsys hdfsio.FS
	name string
	err  error
}

func (f *storedFile) ReadAt(p []byte, offset int64) (n int, err error) {
	in, err := f.fsys.Open(f.name, offset)
	if err == nil {
		n, err = io.ReadFull(in, p)
		_ = in.Close()
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = io.EOF
	} else if err != nil && err != io.EOF && offset >= 0 {
		f.err = err
	}
	return n, err
}
