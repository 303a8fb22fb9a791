package format

import (
	"cmp"
	"fmt"

	"kerf/internal/columnar"
	"kerf/internal/table"
)

func describeEdges(r *rowScan) (table.Schema, error) {
	columns := table.Schema{inferredField("source", columnar.Int), inferredField("target", columnar.Int)}
	_, err := Read(r.file, r.split, r.opts, func(batch *Records) error {
		if len(batch.Ends) > 0 {
			columns[0].Kind, columns[1].Kind = columnar.Text, columnar.Text
		}
		if len(batch.Weights) > 0 && !batch.Vertices {
			columns = append(columns[:2], inferredField("weight", columnar.Float))
		}
		return r.ctx.Err()
	})
	return columns, err
}

func readEdgesAsRows(r *rowScan) error {
	var fields [3][]byte
	places := placesOf(r.columns, []string{"source", "target", "weight"})
	_, err := ReadNumbered(r.file, r.split, r.opts, func(batch *Records, rows []int64) (err error) {
		for i := 0; i < len(rows) && err == nil; i++ {
			fields[0], fields[1], fields[2] = batch.AppendID(fields[0][:0], 2*i), batch.AppendID(fields[1][:0], 2*i+1), append(fields[2][:0], '1')
			if len(batch.Weights) > 0 {
				fields[2] = fmt.Append(fields[2][:0], batch.Weights[i])
			}
			err = r.offer(rows[i], func(row []byte) ([]byte, error) { return appendFields(row, r.columns, places, fields[:]) })
		}
		return cmp.Or(err, r.ctx.Err())
	})
	return err
}
