// Package export writes tables and graphs in the formats that other tools read.
package export

import (
	"io"

	"kerf/hdfsio"
	"kerf/internal/result"
)

// The formats.
const (
	TSV     = "tsv"
	CSV     = "csv"
	METIS   = "metis"
	NumPy   = "npy"
	Arrow   = "arrow"
	Parquet = "parquet"
)

// TableFormats lists the formats that hold any table.
func TableFormats() []string { return []string{TSV, CSV, Parquet} }

// Table writes rows in a format. METIS has the second column alone, which is each vertex's part.
func Table(w io.Writer, format string, table result.Rows) error {
	switch format {
	case METIS:
		return Table(w, TSV, func(visit func([]hdfsio.TableColumn) error) error {
			return table(func(columns []hdfsio.TableColumn) error { return visit(columns[1:]) })
		})
	case Parquet:
		file := hdfsio.NewParquetWriter(w)
		file.NullIfNegative = []string{"from", "to"}
		if err := table(func(columns []hdfsio.TableColumn) error { return file.Append(columns...) }); err != nil {
			return err
		}
		return file.Close()
	}
	return textFormats[format].write(w, table)
}
