package result

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"path"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/location"
	"kerf/internal/owner"
)

// PartTable is the table that holds the partition itself. The names of all other tables and
// files start with an underscore, which hides them from Spark, Hive and pyarrow.
const PartTable = "part"

const (
	batchRows = 1 << 16
	fileRows  = 16 * batchRows
)

// A Pending is a result that is being written. Nobody sees it before [Pending.Commit].
// Its files may be written from several goroutines.
type Pending struct {
	resultDir
	location string // as the user wrote it
	target   location.Location
	token    owner.Token
	work     string
	replaces []byte      // the manifest of the result that was there at the start
	mode     fs.FileMode // of the directory that was there, or 0

	// In an object store:
	earlierWork string // the work directory of the result that was there, if its files were never copied
	published   bool   // readers may be led to the pending result

	mu    sync.Mutex
	files []File
}

// Target says where a result goes.
type Target struct {
	Location  string
	Overwrite bool
	Inputs    []string // what the run reads; a directory that holds any of them is never replaced
	Nightly   bool     // the location is in a directory of nightly results, whose lock the run holds
}

// Begin checks that a result may and can be written, so call it before the work, and defer [Pending.Close].
func Begin(target Target) (*Pending, error) {
	if target.Location == "" {
		return nil, fault.BadInput("no output directory given")
	}
	if location.IsStdout(target.Location) {
		return nil, fault.BadInput("a result is a directory, so it cannot go to standard output; name one with -o, and print it with 'kerf export'")
	}
	at, err := location.Open(target.Location)
	if err != nil {
		return nil, err
	}
	d := &Pending{resultDir: resultDir{at.FS, at.Path}, location: target.Location, target: at}
	d.token = owner.NewToken()
	d.work = d.workDir(d.token)
	if !target.Nightly {
		err = CheckOutside(at, target.Location)
	}
	if err == nil {
		err = d.claim(target)
	}
	if err == nil {
		err = d.makeDir()
	}
	if err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

// makeDir gives the pending result the mode of the directory that it will replace.
func (d *Pending) makeDir() error {
	if err := d.fs.Mkdir(d.Dir()); err != nil {
		return fmt.Errorf("cannot write %s: %w", d.location, err)
	}
	if d.mode != 0 {
		const ownerAll = 0o700
		_ = hdfsio.Chmod(d.fs, d.Dir(), d.mode|ownerAll) // some mounts refuse every change of mode
	}
	return nil
}

// FS returns the file system that the pending result is on.
func (d *Pending) FS() hdfsio.FS { return d.fs }

// Dir returns the pending result's directory on [Pending.FS].
func (d *Pending) Dir() string { return path.Join(d.work, draftName) }

// Location returns the pending result's directory as a location, for tasks that write into it.
func (d *Pending) Location() string { return d.target.Prefix + d.Dir() }

// Add enters a file that was written into [Pending.Dir] by other means.
func (d *Pending) Add(name string, rows int64, extent hdfsio.Extent) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.files = append(d.files, File{Name: name, Rows: rows, Length: extent.Length, CRC32C: extent.Checksum})
}

// Files lists what has been written so far, in no order.
func (d *Pending) Files() []File {
	d.mu.Lock()
	defer d.mu.Unlock()
	return slices.Clone(d.files)
}

// TableFile returns the name of one file of a table. Rows are in the order of these indices.
func TableFile(table string, index int) string { return fmt.Sprintf("%s-%05d.arrow", table, index) }

// WriteTable writes a table, in as many files as its size needs, side by side. It calls columns,
// from several goroutines, for the rows from lo up to hi.
func (d *Pending) WriteTable(ctx context.Context, table string, rows int, columns func(lo, hi int) []hdfsio.TableColumn) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(min(runtime.GOMAXPROCS(0), 8))
	for first := 0; first == 0 || first < rows; first += fileRows {
		end := min(first+fileRows, rows)
		group.Go(func() error {
			return d.WriteTableFile(TableFile(table, first/fileRows), func(add AddRows) error {
				for lo := first; lo == first || lo < end; lo += batchRows {
					if err := ctx.Err(); err != nil {
						return err
					}
					hi := min(lo+batchRows, end)
					if err := add(hi-lo, columns(lo, hi)...); err != nil {
						return err
					}
				}
				return nil
			})
		})
	}
	return group.Wait()
}

// AddRows appends one batch of rows to a file.
type AddRows func(rows int, columns ...hdfsio.TableColumn) error

// WriteTableFile writes one Arrow file. fill must add at least one batch, if only an empty one.
func (d *Pending) WriteTableFile(name string, fill func(AddRows) error) error {
	return d.create(name, func(file io.Writer) error {
		rows, extent, err := writeTable(file, fill)
		d.Add(name, rows, extent)
		return err
	})
}

func writeTable(file io.Writer, fill func(AddRows) error) (total int64, extent hdfsio.Extent, err error) {
	table := hdfsio.NewTableWriter(file)
	err = fill(func(rows int, columns ...hdfsio.TableColumn) error {
		total += int64(rows)
		return table.Append(columns...)
	})
	if err == nil {
		extent, err = table.Close()
	}
	return total, extent, err
}

// WriteFile writes a small file whole.
func (d *Pending) WriteFile(name string, data []byte) error {
	return d.create(name, func(file io.Writer) error {
		d.Add(name, 0, extentOf(data))
		_, err := file.Write(data)
		return err
	})
}

func (d *Pending) create(name string, write func(io.Writer) error) error {
	if err := location.Create(d.fs, path.Join(d.Dir(), name), write); err != nil {
		return fmt.Errorf("cannot write %s of %s: %w", name, d.location, err)
	}
	return nil
}
