package result

import (
	"fmt"
	"io"
	"path"

	"golang.org/x/sync/errgroup"

	"kerf/hdfsio"
	"kerf/internal/graph"
	"kerf/internal/location"
	"kerf/internal/owner"
)

// An Output lets tasks write files of a pending result. It is plain data, for a stage's parameters; embed it,
// so that the engine learns from Locations where the tasks can run.
type Output struct {
	// Attempts is a directory beside the pending result. Each attempt of a task writes there under a name of
	// its own, so one that is killed, repeated or late never touches the pending result.
	Attempts string
}

// A Written is a whole file that a task has written, and returns for [Pending.AddTaskFiles].
type Written struct {
	File
	Attempt string // its name in [Output.Attempts]
}

const attemptsName = "attempts"

// Output returns where tasks write.
func (d *Pending) Output() Output { return Output{d.target.Prefix + path.Join(d.work, attemptsName)} }

// Locations tells the engine which files the tasks must reach.
func (o Output) Locations() []string { return []string{o.Attempts} }

// Write writes what will be the pending result's file of this name. write returns its rows and extent.
func (o Output) Write(name string, write func(io.Writer) (rows int64, extent hdfsio.Extent, err error)) (Written, error) {
	at, err := location.Open(o.Attempts)
	if err != nil {
		return Written{}, err
	}
	defer func() { _ = at.FS.Close() }() // the file's own Close tells
	written := Written{Attempt: string(owner.NewToken())}
	err = location.Create(at.FS, path.Join(at.Path, written.Attempt), func(file io.Writer) error {
		rows, extent, err := write(file)
		written.File = File{Name: name, Rows: rows, Length: extent.Length, CRC32C: extent.Checksum}
		return err
	})
	if err != nil {
		return Written{}, fmt.Errorf("cannot write %s of the result: %w", name, err)
	}
	return written, nil
}

// WriteTableFile writes one Arrow file. fill must add at least one batch, if only an empty one.
func (o Output) WriteTableFile(name string, fill func(AddRows) error) (Written, error) {
	return o.Write(name, func(file io.Writer) (int64, hdfsio.Extent, error) { return writeTable(file, fill) })
}

// AddTaskFiles moves the files that tasks wrote into the pending result.
func (d *Pending) AddTaskFiles(files ...Written) error {
	var moves errgroup.Group
	moves.SetLimit(parallelCopies)
	for _, file := range files {
		moves.Go(func() error {
			if err := d.moveIn(path.Join(d.work, attemptsName, file.Attempt), path.Join(d.Dir(), file.Name)); err != nil {
				return fmt.Errorf("cannot write %s of %s: %w", file.Name, d.location, err)
			}
			d.Add(file.Name, file.Rows, file.extent())
			return nil
		})
	}
	return moves.Wait()
}

func (d *Pending) moveIn(attempt, name string) error {
	if store, isStore := d.fs.(hdfsio.ObjectStore); isStore {
		return store.Copy(attempt, name) // the attempt goes with the work directory
	}
	if path.Dir(name) != d.Dir() {
		if err := d.fs.Mkdir(path.Dir(name)); err != nil {
			return err
		}
	}
	return d.fs.Rename(attempt, name)
}

// IDColumn returns the ids from lo up to hi of a list as a table's column, of the type that all the
// graph's ids need.
func IDColumn(name string, all graph.VertexIDs, ids *graph.IDs, lo, hi int) hdfsio.TableColumn {
	if !all.Strings {
		return hdfsio.TableColumn{Name: name, Values: ids.Ints[lo:hi]}
	}
	values := make([]string, hi-lo)
	if lo < hi {
		// One string for all, since an allocation for each would cost more than writing it.
		first := ids.Ends[lo] - int64(len(ids.Bytes(lo)))
		text, start := string(ids.Text[first:ids.Ends[hi-1]]), int64(0)
		for i, end := range ids.Ends[lo:hi] {
			values[i], start = text[start:end-first], end-first
		}
	}
	return hdfsio.TableColumn{Name: name, Values: values, Binary: all.Binary}
}
