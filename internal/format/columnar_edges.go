package format

import (
	"errors"
	"fmt"
	"math"

	"kerf/internal/columnar"
)

func readColumnarEdges(p *parser) error {
	if p.file.Layout.Width == 0 {
		return nil
	}
	r := typedEdges{parser: p}
	return p.scanColumns(p.file.Layout.usedColumns(), func(run []columnar.Vector, columns []columnar.Column) {
		if len(run) == 2 && p.plainIntegers && (!p.file.Layout.OnlyIntegers || len(run[0].Texts) == 0) && p.edges.takeColumns(&run[0], &run[1], &p.nullStarts) {
			return
		}
		r.run, r.columns = run, columns
		for row := 0; row < run[0].Len() && !p.stopped(); row++ {
			p.row = p.stats.Lines + int64(row) + 1
			p.reject(p.row, r.addRow(row))
		}
	})
}

// typedEdges reads the rows of a run one at a time.
type typedEdges struct {
	*parser
	run     []columnar.Vector // the source, the target and any weight
	columns []columnar.Column
	texts   [3][]byte
}

func (r *typedEdges) addRow(row int) error {
	run, layout := r.run, &r.file.Layout
	if r.plainIntegers && len(run[0].Ints) > 0 && len(run[1].Ints) > 0 && !run[0].IsNull(row) && !run[1].IsNull(row) && layout.WeightKey == "" {
		weight, err := r.weightAt(row)
		if err == nil {
			r.addEdge(run[0].Ints[row], run[1].Ints[row], weight)
		}
		return err
	}
	for i := range run {
		if i < 2 && (!layout.List.Is || i != layout.List.End) {
			if err := r.checkTypedID(&run[i], &r.columns[i].Field, row); err != nil {
				return fmt.Errorf("column %s: %w", layout.describeColumn(layout.usedColumns()[i]), err)
			}
		}
		if i != layout.List.End || len(run[i].Offsets) == 0 {
			r.texts[i] = appendValue(r.texts[i][:0], &run[i], row)
		}
	}
	if list := &run[layout.List.End]; len(list.Offsets) > 0 {
		return r.addTypedList(list, row)
	}
	return r.addTexts(r.texts[0], r.texts[1], r.texts[2])
}

func (r *typedEdges) addTypedList(list *columnar.Vector, row int) error {
	end := r.file.Layout.List.End
	ids, field := &list.Children[0], &r.columns[end].Children[0]
	var values *columnar.Vector
	if len(ids.Children) > 1 {
		values = &ids.Children[1]
	}
	if len(ids.Children) > 0 {
		ids, field = &ids.Children[0], &field.Children[0]
	}
	text := r.texts[end][:0]
	spell := func(column *columnar.Vector, item int) []byte {
		start := len(text)
		text = appendValue(text, column, item)
		return text[start:]
	}
	r.items = r.items[:0]
	for i := int(list.Offsets[row]); i < int(list.Offsets[row+1]); i++ {
		if err := r.checkTypedID(ids, field, i); err != nil {
			return err
		}
		item := listItem{id: spell(ids, i)}
		if values != nil {
			item.value = spell(values, i)
		}
		r.items = append(r.items, item)
	}
	r.texts[end] = text
	return r.addItems(r.texts[1-end], r.items, r.texts[2])
}

// checkTypedID allows a float that is exactly an integer, for pandas makes such columns.
func (r *typedEdges) checkTypedID(column *columnar.Vector, field *columnar.Field, row int) error {
	if column.IsNull(row) && !r.isNull(nil) {
		return errors.New("the id is null" + sayNull)
	}
	if len(column.Floats) == 0 {
		return nil
	}
	value, most := column.Floats[row], float64(1<<53)
	if field.Bits == 32 {
		most = 1 << 24
	}
	if (value != math.Trunc(value) || math.Abs(value) > most-1) && !(math.IsNaN(value) && r.isNull([]byte("NaN"))) {
		return fmt.Errorf("the id %v is a float that is not an exact integer", value)
	}
	return nil
}

func (r *typedEdges) weightAt(row int) (float64, error) {
	if len(r.run) < 3 {
		return 1, nil
	}
	switch column := &r.run[2]; {
	case column.IsNull(row):
		return 0, errors.New("the weight is null")
	case len(column.Ints) > 0:
		return checkWeight(float64(column.Ints[row]))
	case len(column.Floats) > 0:
		return checkWeight(column.Floats[row])
	}
	return parseWeight(appendValue(nil, &r.run[2], row), r.file.Layout.Decimal)
}
