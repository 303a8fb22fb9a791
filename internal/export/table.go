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
	Arrow   = "arrow"
	Parquet = "parquet"
)

// Table writes rows in a format. METIS has the second column alone, which is each vertex's part.
func Table(w io.Writer, format string, table result.Rows) error {
	switch format {
	case CSV:
		return textTable{separator: ',', header: true, inert: true}.write(w, table)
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
	return textTable{separator: '\t'}.write(w, table)
}
