package format

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/source"
)

// withColumns opens a Parquet or Arrow file for use, and explains whatever goes wrong.
func (f *File) withColumns(use func(*hdfsio.ColumnReader) error) error {
	var in interface {
		Close()
		Failure() error
	}
	var reader *hdfsio.ColumnReader
	var err error
	if f.Format == Arrow && f.Whole {
		stream, openErr := source.Open(&f.File, 0)
		if openErr != nil {
			return openErr
		}
		in = stream
		reader, err = hdfsio.OpenArrowStream(stream, f.Size)
	} else {
		ranges, openErr := source.OpenRanges(&f.File)
		if openErr != nil {
			return openErr
		}
		in = ranges
		if f.Format == Parquet {
			reader, err = hdfsio.OpenParquet(ranges, ranges.Size)
		} else {
			reader, err = hdfsio.OpenArrowFile(ranges, ranges.Size)
		}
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
		return fault.BadInput("%s: %w; rewrite it in Spark with spark.read.parquet(PATH).write.parquet(NEW, compression=\"zstd\")", f.Name, err)
	}
	return fault.BadInput("%s cannot be read as %s, and may be damaged or cut short: %w", f.Name, readers[f.Format].title, err)
}

// inspectColumns sets the header from the schema, and has choose pick the columns.
func (f *File) inspectColumns(choose func() error) error {
	return f.withColumns(func(reader *hdfsio.ColumnReader) error {
		columns := reader.Columns()
		f.Layout = Layout{Width: len(columns), Header: make([]string, len(columns))}
		for i, column := range columns {
			if !strings.HasPrefix(column.Name, "__index_level_") { // a data frame's, which counts as unnamed
				f.Layout.Header[i] = column.Name
			}
		}
		if err := choose(); err != nil {
			return f.explain(err)
		}
		for _, column := range f.Layout.usedColumns() {
			if column >= len(columns) {
				return f.explain(fmt.Errorf("an edge needs two columns, but there is only %s", f.Layout.listColumns()))
			} else if info := columns[column]; !info.Readable {
				return f.explain(fmt.Errorf("column %q holds the type %s, not numbers or strings; %s", info.Name, info.Type, sayColumns))
			}
		}
		return nil
	})
}

func inspectColumnarEdges(file *File, _ sample, opts Options) error {
	return file.inspectColumns(func() error { return file.Layout.fitEdges(nil, opts) })
}

// usedColumns returns those of the source, the target and the weight that there are.
func (l *Layout) usedColumns() []int {
	return slices.DeleteFunc([]int{l.Source, l.Target, l.Weight}, func(column int) bool { return column == noColumn })
}

var errStopped = errors.New("reading was stopped")

// scanColumns visits the split's runs of the used columns. The rows before a run are in stats.Lines.
func (p *parser) scanColumns(visit func([]hdfsio.ColumnValues)) error {
	return p.file.withColumns(func(reader *hdfsio.ColumnReader) error {
		err := reader.Scan(p.split.Start, p.split.End, p.file.Layout.usedColumns(), func(run []hdfsio.ColumnValues) error {
			visit(run)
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

func readColumnarEdges(p *parser) error {
	var cells [2]cell
	return p.scanColumns(func(run []hdfsio.ColumnValues) {
		if len(run) == 2 && p.edges.takeColumns(&run[0], &run[1]) {
			return
		}
		for row := 0; row < run[0].Len() && !p.stopped(); row++ {
			p.row = p.stats.Lines + int64(row) + 1
			p.reject(p.row, p.addColumnarRow(run, row, &cells))
		}
	})
}

func (p *parser) addColumnarRow(run []hdfsio.ColumnValues, row int, cells *[2]cell) (err error) {
	for i, column := range [2]int{p.file.Layout.Source, p.file.Layout.Target} {
		if err := cells[i].readID(&run[i], row); err != nil {
			return fmt.Errorf("column %s: %w", p.file.Layout.describeColumn(column), err)
		}
	}
	var weight float64
	if len(run) > 2 {
		if weight, err = weightAt(&run[2], row, p.opts); err != nil {
			return err
		}
	}
	for i := range cells {
		if cells[i].text != nil {
			p.edges.Add(cells[i].text)
		} else {
			p.edges.AddInteger(cells[i].integer)
		}
	}
	if len(run) > 2 {
		p.edges.weigh(weight)
	}
	p.edges.endRecord()
	return nil
}

// A cell is an id: its text, or else an integer.
type cell struct {
	integer int64
	text    []byte
}

// readID takes a float that is exactly an integer, for pandas makes such columns.
func (c *cell) readID(column *hdfsio.ColumnValues, row int) error {
	switch {
	case column.IsNull(row):
		return errors.New("the id is null")
	case len(column.Ints) > 0:
		c.integer, c.text = column.Ints[row], nil
	case len(column.Texts) > 0:
		c.text = column.Texts[row]
		return checkIDLength(c.text)
	default:
		value := column.Floats[row]
		if value != math.Trunc(value) || math.Abs(value) >= 1<<53 {
			return fmt.Errorf("the id %v is a float that is not an exact integer", value)
		}
		c.integer, c.text = int64(value), nil
	}
	return nil
}

func (c *cell) asText() []byte {
	if c.text != nil {
		return c.text
	}
	return strconv.AppendInt(nil, c.integer, 10)
}

func weightAt(column *hdfsio.ColumnValues, row int, opts Options) (float64, error) {
	switch {
	case column.IsNull(row):
		return 0, errors.New("the weight is null")
	case len(column.Ints) > 0:
		return checkWeight(float64(column.Ints[row]))
	case len(column.Floats) > 0:
		return checkWeight(column.Floats[row])
	}
	return parseWeight(column.Texts[row], detectDecimalMark(nil, opts))
}
