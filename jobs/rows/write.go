package rows

import (
	"cmp"
	"fmt"
	"io"
	"iter"
	"path"

	"kerf/internal/result"
	"kerf/internal/table"
	"kerf/mr"
)

// A part has one writer for each sliceBytes of its even share of the input, and a file ends at fileBytes of rows.
const (
	sliceBytes = 128 << 20
	fileBytes  = 1 << 30
)

type writeParams struct {
	Columns table.Schema
	Slices  int
	Rows    shuffle
	To      Output
	K       int
}

// directory names a part's directory in the pending result. Part K has the rows without one.
func (p writeParams) directory(part int) string {
	if part == p.K {
		return path.Join(p.To.Dir, p.To.Column+"="+hiveNull)
	}
	return path.Join(p.To.Dir, fmt.Sprint(p.To.Column, "=", part))
}

// Locations tells the engine which files the tasks must reach.
func (p writeParams) Locations() []string { return p.To.Pending.Locations() }

// writeStage writes one slice of a part. One without rows gets no file.
var writeStage = mr.Register("rows/write", func(t *mr.Task, p writeParams) (files []result.Written, err error) {
	var readErr error
	next, stop := iter.Pull(func(yield func(*records) bool) {
		p.Rows.Records.Drain(t, t.Index)
		readErr = p.Rows.Records.Each(t, t.Index, func(batch *records) error {
			if !yield(batch) {
				return io.EOF
			}
			return t.Context().Err()
		})
	})
	defer stop()
	var rest []byte
	more := func() bool {
		if len(rest) == 0 {
			if batch, found := next(); found {
				rest = batch.Bytes
			}
		}
		return len(rest) > 0
	}
	for more() {
		name := path.Join(p.directory(t.Index/p.Slices), fmt.Sprintf("rows-%05d-%03d.parquet", t.Index%p.Slices, len(files)))
		file, err := p.To.Pending.WriteCounted(name, func(out io.Writer) (rows int64, err error) {
			writer, err := table.NewWriter(out, p.Columns)
			for written := 0; err == nil && written < fileBytes && more(); rows++ {
				var row []byte
				_, rest = cutNumber(rest)
				row, rest = cutBytes(rest)
				written, err = written+len(row), writer.Append(row)
			}
			if err = cmp.Or(err, readErr); err != nil {
				return 0, err
			}
			return rows, writer.Close()
		})
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	return files, readErr
})
