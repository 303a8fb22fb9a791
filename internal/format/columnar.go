package format

import (
	"cmp"
	"errors"
	"io"
	"math"
	"strconv"
	"strings"

	"kerf/internal/columnar"
	"kerf/internal/fault"
	"kerf/internal/source"
)

var columnarOpeners = map[Format]func(io.ReaderAt, int64) (*columnar.Reader, error){
	Parquet: columnar.OpenParquet, Arrow: columnar.OpenArrowFile, ORC: columnar.OpenORC, Avro: columnar.OpenAvro, NPY: columnar.OpenNPY,
}

// withColumns opens a typed table for use, and explains whatever goes wrong.
func (f *File) withColumns(use func(*columnar.Reader) error) error {
	var in interface {
		Close()
		Failure() error
	}
	var reader *columnar.Reader
	var err error
	if f.Format == Arrow && f.Whole {
		stream, openErr := source.Open(&f.File, 0)
		if openErr != nil {
			return openErr
		}
		in = stream
		reader, err = columnar.OpenArrowStream(stream, f.Size)
	} else {
		ranges, openErr := source.OpenRanges(&f.File)
		if openErr != nil {
			return openErr
		}
		in = ranges
		reader, err = columnarOpeners[f.Format](ranges, ranges.Size)
	}
	if err == nil {
		err = use(reader)
	}
	in.Close()
	return cmp.Or(in.Failure(), f.explainColumns(err))
}

func (f *File) explainColumns(err error) error {
	switch {
	case err == nil || fault.KindOf(err) != fault.KindOther:
		return err
	case errors.Is(err, errors.ErrUnsupported):
		return fault.BadInput("%s: %w; load it in Spark and save it with df.write.parquet(NEW)", f.Name, err)
	}
	return fault.BadInput("%s cannot be read as %s, and may be damaged or cut short: %w", f.Name, readers[f.Format].title, err)
}

// sampleColumns sets the header from the schema, and spells the first rows as text. A column
// that cannot be read is left empty, since it matters only if it is used.
func (f *File) sampleColumns() (t sampledTable, err error) {
	var columns []columnar.Column
	var sampled []int
	err = f.withColumns(func(reader *columnar.Reader) error {
		columns = reader.Columns()
		f.guessIf(reader.Doubt)
		for i := range columns {
			if (columns[i].IsNumberOrString() || isListOfIDs(&columns[i].Field)) && len(sampled) < maxSampledColumns {
				sampled = append(sampled, i)
			}
		}
		if err := t.scanTop(reader, columns, sampled); err != nil && (f.Format != Arrow || !f.Whole) {
			for _, column := range sampled {
				_ = t.scanTop(reader, columns, []int{column})
			}
		}
		return nil
	})
	f.Layout = Layout{Width: len(columns), Weight: noColumn}
	for i, column := range columns {
		if column.Name != "" && f.Layout.Header == nil {
			f.Layout.Header = make([]string, len(columns))
		}
		if column.Name != "" && !strings.HasPrefix(column.Name, "__index_level_") { // a data frame's, which counts as unnamed
			f.Layout.Header[i] = column.Name
		}
	}
	t.Table = tableOf(f.Layout.Header, len(columns), t.rows)
	t.Whole = len(t.rows) < profileRows
	t.findLists()
	for i := range t.Columns {
		field := &columns[i].Field
		t.types = append(t.types, field.Type)
		if t.Columns[i].Opaque = !field.IsNumberOrString() && !isListOfIDs(field); isListOfIDs(field) {
			t.takeTypedLists(i)
		}
	}
	return t, err
}

// maxSampledColumns bounds the work on a wide table. The columns beyond it are known by their names alone.
const maxSampledColumns = 128

func (t *sampledTable) scanTop(reader *columnar.Reader, columns []columnar.Column, sampled []int) error {
	at := 0
	err := reader.Scan(0, math.MaxInt64, pick(columns, sampled), func(run []columnar.Vector) error {
		for i := 0; i < run[0].Len(); i, at = i+1, at+1 {
			if at == profileRows {
				return errStopped
			} else if at == len(t.rows) {
				t.rows = append(t.rows, row{int64(at) + 1, int64(at) + 1, make([][]byte, len(columns))})
			}
			for j, column := range sampled {
				t.rows[at].fields[column] = appendValue(nil, &run[j], i)
			}
		}
		return nil
	})
	if errors.Is(err, errStopped) {
		return nil
	}
	return err
}

func pick(columns []columnar.Column, chosen []int) []columnar.Column {
	picked := make([]columnar.Column, len(chosen))
	for i, column := range chosen {
		picked[i] = columns[column]
	}
	return picked
}

// isListOfIDs knows a list of ids, and a map or a list of structs whose first field is one.
func isListOfIDs(field *columnar.Field) bool {
	if !field.IsList() {
		return false
	}
	item := &field.Children[0]
	if item.Kind == columnar.Struct && len(item.Children) > 0 {
		return item.Children[0].IsNumberOrString() && (len(item.Children) == 1 || item.Children[1].IsNumberOrString())
	}
	return item.IsNumberOrString()
}

// takeTypedLists marks a column whose type says that it holds lists, whatever its sample shows.
func (t *sampledTable) takeTypedLists(column int) {
	style := listStyle{Is: true}
	t.Columns[column].Lists, _ = t.listsOf(column, &style)
	t.lists[column] = style
}

// appendValue spells a value as text has it, and a list as Python prints it. A null is empty.
func appendValue(text []byte, column *columnar.Vector, row int) []byte {
	switch {
	case column.IsNull(row):
		return text
	case len(column.Offsets) > 0:
		text = append(text, '[')
		for item := int(column.Offsets[row]); item < int(column.Offsets[row+1]); item++ {
			text = append(appendMember(text, &column.Children[0], item), ',')
		}
		return append(text, ']')
	case len(column.Ints) > 0:
		return strconv.AppendInt(text, column.Ints[row], 10)
	case len(column.Texts) > 0:
		return append(text, column.Texts[row]...)
	}
	value := column.Floats[row]
	if value == math.Trunc(value) && math.Abs(value) < 1<<53 {
		return strconv.AppendInt(text, int64(value), 10)
	}
	return strconv.AppendFloat(text, value, 'g', -1, 64)
}

func appendMember(text []byte, items *columnar.Vector, item int) []byte {
	switch {
	case len(items.Children) > 0:
		text = append(text, '(')
		for i := range items.Children[:min(2, len(items.Children))] {
			text = append(appendMember(text, &items.Children[i], item), ',')
		}
		return append(text, ')')
	case len(items.Texts) > 0:
		return strconv.AppendQuote(text, string(items.Texts[item]))
	}
	return appendValue(text, items, item)
}

var errStopped = errors.New("reading was stopped")

// scanColumns visits the split's runs of some columns. The rows before a run are in stats.Lines.
func (p *parser) scanColumns(chosen []int, visit func([]columnar.Vector, []columnar.Column)) error {
	return p.file.withColumns(func(reader *columnar.Reader) error {
		columns := reader.Columns()
		if len(columns) != p.file.Layout.Width {
			return errors.New("its columns have changed since it was first opened")
		}
		columns = pick(columns, chosen)
		err := reader.Scan(p.split.Start, p.split.End, columns, func(run []columnar.Vector) error {
			visit(run, columns)
			if p.stats.Lines += int64(run[0].Len()); p.stopped() {
				return errStopped
			}
			return nil
		})
		if errors.Is(err, errStopped) {
			return nil
		}
		return err
	})
}

func (p *parser) eachTypedRow(columns []int, visit func(line int64, fields [][]byte) error) error {
	fields := make([][]byte, len(columns))
	return p.scanColumns(columns, func(run []columnar.Vector, _ []columnar.Column) {
		for row := 0; row < run[0].Len() && !p.stopped(); row++ {
			for i := range run {
				fields[i] = appendValue(fields[i][:0], &run[i], row)
			}
			p.row = p.stats.Lines + int64(row) + 1
			p.reject(p.row, visit(p.row, fields))
		}
	})
}
