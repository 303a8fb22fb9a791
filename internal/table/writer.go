package table

import (
	"cmp"
	"fmt"
	"io"

	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/schema"

	"kerf/internal/columnar"
	"kerf/internal/fault"
)

// Sizes in bytes of rows, so that a file's bytes depend on its rows alone.
const (
	batchBytes    = 128 << 10
	rowGroupBytes = 16 << 20 // held in memory, compressed
	pageBytes     = 256 << 10
)

// A Writer writes rows as one Parquet file, compressed with snappy.
type Writer struct {
	out   firstError
	file  *file.Writer
	group file.BufferedRowGroupWriter
	root  shredder

	batch      []byte
	groupBytes int
}

// firstError hides a failed write from the library, which forgets some.
type firstError struct {
	io.Writer
	err error
}

func (f *firstError) Write(p []byte) (int, error) {
	if f.err == nil {
		_, f.err = f.Writer.Write(p)
	}
	return len(p), nil
}

// NewWriter returns a writer to out, which it never closes.
func NewWriter(out io.Writer, columns Schema) (*Writer, error) {
	root, err := columns.parquetRoot()
	if err != nil {
		return nil, err
	}
	w := &Writer{out: firstError{Writer: out}, root: newShredder(&columnar.Field{Kind: columnar.Struct, Children: columns}, root, 0, 0)}
	properties := []parquet.WriterProperty{
		parquet.WithCompression(compress.Codecs.Snappy), parquet.WithDataPageSize(pageBytes),
		parquet.WithDictionaryDefault(false), parquet.WithDictionaryPageSizeLimit(pageBytes),
	}
	for _, column := range schema.NewSchema(root).Columns() {
		if column.PhysicalType() == parquet.Types.ByteArray {
			properties = append(properties, parquet.WithDictionaryFor(column.Path(), true))
		}
	}
	w.file, err = file.NewParquetWriterWithError(&w.out, root, file.WithWriterProps(parquet.NewWriterProperties(properties...)))
	return w, err
}

// Append copies a row. After an error the file is void.
func (w *Writer) Append(row []byte) error {
	if w.batch = append(w.batch, row...); len(w.batch) < batchBytes {
		return nil
	}
	if err := w.flush(); err != nil || w.groupBytes < rowGroupBytes {
		return err
	}
	return w.endGroup()
}

func (w *Writer) flush() (err error) {
	if len(w.batch) == 0 {
		return nil
	}
	for rest := w.batch; len(rest) > 0; {
		if rest, err = w.root.shredFields(rest, 0); err != nil {
			return fault.BadInput("%w", err)
		}
	}
	if w.group == nil {
		if w.group, err = w.file.AppendBufferedRowGroupChecked(); err != nil {
			return err
		}
	}
	for i, leaf := range w.root.leaves {
		column, err := w.group.Column(i)
		if err != nil {
			return err
		}
		if err := leaf.flush(column); err != nil {
			return fmt.Errorf("column %s: %w", column.Descr().Path(), err)
		}
	}
	w.batch, w.groupBytes = w.batch[:0], w.groupBytes+len(w.batch)
	return w.out.err
}

func (w *Writer) endGroup() error {
	group := w.group
	if w.group, w.groupBytes = nil, 0; group == nil {
		return nil
	}
	return cmp.Or(group.Close(), w.out.err)
}

// Close writes the footer. It fails if any write has.
func (w *Writer) Close() error {
	if err := w.flush(); err != nil {
		return err
	}
	return cmp.Or(w.endGroup(), w.file.Close(), w.out.err)
}
