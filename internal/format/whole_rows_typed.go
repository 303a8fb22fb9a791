package format

import (
	"cmp"

	"kerf/internal/columnar"
	"kerf/internal/table"
)

// ownColumns returns a typed file's fields, under names that differ.
func ownColumns(reader *columnar.Reader) (columns table.Schema) {
	var names []string
	for _, column := range reader.Fields() {
		columns, names = append(columns, column.Field), append(names, column.Name)
	}
	for i, name := range table.Name(names) {
		columns[i].Name = name
	}
	return columns
}

func describeVectors(r *rowScan) (columns table.Schema, err error) {
	err = r.file.withColumns(func(reader *columnar.Reader) error {
		columns = ownColumns(reader)
		return nil
	})
	return columns, err
}

func readVectors(r *rowScan) error {
	return r.file.withColumns(func(reader *columnar.Reader) error {
		encoder, number := table.NewEncoder(r.columns, ownColumns(reader)), int64(0)
		return reader.ScanExact(r.split.Start, r.split.End, reader.Fields(), func(run []columnar.Vector) (err error) {
			for i, rows := 0, run[0].Len(); i < rows && err == nil; i++ {
				number++
				err = r.offer(number, func(row []byte) ([]byte, error) { return encoder.Append(row, run, i), nil })
			}
			return cmp.Or(err, r.ctx.Err())
		})
	})
}
