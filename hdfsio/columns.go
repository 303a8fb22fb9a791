package hdfsio

import (
	"io"

	"kerf/internal/columnar"
)

// A ColumnReader reads chosen columns of a Parquet or Arrow table that any tool wrote.
// It trusts nothing in the file: damage gives an error, never a panic or a huge allocation.
type ColumnReader = columnar.ColumnReader

// ColumnInfo describes one column of a table.
type ColumnInfo = columnar.ColumnInfo

// ColumnValues is a run of rows of one column.
type ColumnValues = columnar.ColumnValues

// OpenParquet reads the footer of a Parquet file.
func OpenParquet(r io.ReaderAt, size int64) (*ColumnReader, error) {
	return columnar.OpenParquet(r, size)
}

// OpenArrowFile reads the footer of an Arrow IPC file, which is also called Feather.
func OpenArrowFile(r io.ReaderAt, size int64) (*ColumnReader, error) {
	return columnar.OpenArrowFile(r, size)
}

// OpenArrowStream reads the schema of an Arrow IPC stream. size is that of its file, which may be compressed.
func OpenArrowStream(r io.Reader, size int64) (*ColumnReader, error) {
	return columnar.OpenArrowStream(r, size)
}
