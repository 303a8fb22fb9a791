package result

import "kerf/hdfsio"

// Rows is a table that is read once, a batch at a time.
type Rows func(visit func([]hdfsio.TableColumn) error) error

// Rows reads a table of a result. It checks all the files first, lest damage in a late one
// leave the reader of a pipe with half a table.
func (r *Result) Rows(table string) Rows {
	return func(visit func([]hdfsio.TableColumn) error) error {
		if len(r.Table(table)) > 1 {
			if err := r.CheckTable(table); err != nil {
				return err
			}
		}
		return r.ReadTable(table, visit)
	}
}

// Len returns the number of values in a column.
func Len(column hdfsio.TableColumn) int {
	switch values := column.Values.(type) {
	case []int32:
		return len(values)
	case []int64:
		return len(values)
	case []float64:
		return len(values)
	case []string:
		return len(values)
	}
	return 0
}
