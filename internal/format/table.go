package format

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"

	"kerf/hdfsio"
	"kerf/internal/source"
)

// A Table is a kind of file that gives vertices or edges one value each.
type Table struct {
	IDs   int    // in each row; a table of vertices may also have none, and then lists them in order
	Value string // "part" or "weight"
}

// The kinds of table.
var (
	VertexParts   = Table{1, "part"}
	VertexWeights = Table{1, "weight"}
	EdgeParts     = Table{2, "part"}
)

// MaxPart is the highest number that a part may have.
const MaxPart = math.MaxInt32 - 1

// A TableRow is valid during the call that is given it.
type TableRow struct {
	File  string
	Line  int64
	IDs   [][]byte
	Value float64
}

// ReadTable visits the rows of listed files in order, and returns the bad lines that it skipped.
// An error from visit ends the reading, and is reported with the file and the line.
// Options that describe the graph's own columns and format do not apply.
func ReadTable(ctx context.Context, files []File, table Table, opts Options, visit func(TableRow) error) ([]BadLine, error) {
	opts = opts.forTables()
	var tally Tally
	for _, file := range files {
		if err := file.inspectTable(table, opts); err != nil {
			return nil, err
		}
		p := &parser{file: &file, split: wholeFile, opts: opts}
		reader := tableReader{ctx: ctx, parser: p, table: table, visit: visit}
		if err := p.run(reader.read); err != nil {
			return nil, err
		}
		if err := tally.Add(&file, []Stats{p.stats}, opts); err != nil {
			return nil, err
		}
	}
	return tally.Skipped, nil
}

func (o Options) forTables() Options {
	return Options{Encoding: o.Encoding, Decimal: o.Decimal, Comments: o.Comments, SkipBadLines: o.SkipBadLines}
}

// PartColumns tells the kind of a table of parts: 1 or 2 columns for vertices, 3 for edges, or 0 if it cannot say.
func PartColumns(files []File, opts Options) (int, error) {
	for _, file := range files {
		if file.Size == source.Stream {
			continue
		}
		if _, err := file.detectTable(EdgeParts, opts.forTables(), func() error { return nil }); err != nil {
			return 0, err
		}
		layout := &file.Layout
		source, target := usualEnds(layout.Header)
		if (source == noColumn || target == noColumn) && usualColumn(layout.Header, vertexNames...) != noColumn {
			return min(layout.Width, 2), nil
		}
		if layout.Width > 0 {
			return min(layout.Width-len(layout.unnamedColumns()), 3), nil
		}
	}
	return 0, nil
}

func (l *Layout) unnamedColumns() (columns []int) {
	for column, name := range l.Header {
		if name == "" {
			columns = append(columns, column)
		}
	}
	return columns
}

// detectTable finds the layout, and has choose pick the columns.
func (f *File) detectTable(table Table, opts Options, choose func() error) (rows []row, err error) {
	head, err := f.readSample(opts)
	if err != nil {
		return nil, err
	}
	if f.Format.isColumnar() {
		return nil, f.inspectColumns(func() error {
			f.Layout.Source, f.Layout.Target, f.Layout.Weight = noColumn, noColumn, noColumn
			return choose()
		})
	}
	f.Layout, rows = detectLayout(head.text, opts)
	if table == VertexWeights && f.Layout.mayCutDecimals(rows) {
		if opts.Decimal == "comma" {
			opts.Delimiter = "space"
			f.Layout, rows = detectLayout(head.text, opts)
		} else if opts.Decimal == "" && !areKeyedByIntegers(rows) {
			return nil, f.at(rows[0].line, errors.New("the commas may be decimal ones or may follow an id; say --decimal comma or --decimal point"))
		}
	}
	return rows, f.explain(choose())
}

var endsInDigits = regexp.MustCompile(`(^|\s)\d+$`)

// mayCutDecimals reports whether rows that were split at commas may as well be "0,5" or "ann 0,5".
func (l *Layout) mayCutDecimals(rows []row) bool {
	isFraction := func(field []byte) bool { return len(bytes.Trim(field, "0123456789")) == 0 }
	return l.Delimiter == ',' && l.Header == nil && holdsOnly(rows, 0, endsInDigits.Match) && holdsOnly(rows, 1, isFraction) &&
		slices.ContainsFunc(rows, func(r row) bool { return len(r.fields) == 2 })
}

// areKeyedByIntegers reports whether each row is another integer, and a value.
func areKeyedByIntegers(rows []row) bool {
	return holdsOnly(rows, 0, isInteger) && len(valuesOf(rows, 0)) == len(rows) && !valuesOf(rows, 1)[""]
}

// inspectTable finds the ids in Layout.Source and Layout.Target, and the value in Layout.Weight.
func (f *File) inspectTable(table Table, opts Options) error {
	rows, err := f.detectTable(table, opts, func() error { return f.Layout.chooseTableColumns(table) })
	f.Layout.learnValues(rows, opts)
	return err
}

// chooseTableColumns goes by the usual names, and else takes the ids first and the value last.
func (l *Layout) chooseTableColumns(table Table) error {
	if l.Weight = usualColumn(l.Header, weightNames...); table.Value == "part" {
		l.Weight = usualColumn(l.Header, partNames...)
	}
	if l.Source, l.Target = usualEnds(l.Header); table.IDs == 1 {
		l.Source, l.Target = usualColumn(l.Header, vertexNames...), noColumn
	}
	wanted := []*int{&l.Source, &l.Target}[:table.IDs]
	wanted = slices.DeleteFunc(append(wanted, &l.Weight), func(column *int) bool { return *column != noColumn })
	var free []int
	for column := range l.Width {
		if !slices.Contains(append(l.unnamedColumns(), l.Source, l.Target, l.Weight), column) {
			free = append(free, column)
		}
	}
	switch {
	case l.Width == 0: // an empty file
		l.Source, l.Target, l.Weight = 0, noColumn, table.IDs
	case l.Width == 1 && table.IDs == 1:
		l.Source, l.Weight = noColumn, 0
	case len(wanted) > 0 && len(wanted) != len(free):
		return fmt.Errorf("expected the columns %s and %s, but found %d columns",
			[]string{"vertex", "source, target"}[table.IDs-1], table.Value, l.Width)
	default:
		for i, column := range wanted {
			*column = free[i]
		}
	}
	return nil
}

type tableReader struct {
	*parser
	ctx   context.Context
	table Table
	visit func(TableRow) error
	ids   [][]byte
}

func (r *tableReader) read(*parser) error {
	if r.file.Format.isColumnar() {
		return cmp.Or(r.scanColumns(r.takeRun), r.ctx.Err())
	}
	for rows := r.rows(); r.more(); {
		fields, err := rows.next()
		if len(fields) > 0 {
			err = r.takeRow(rows.line, fields)
		}
		r.reject(rows.line, err)
		if rows.line%4096 == 0 && r.ctx.Err() != nil {
			return r.ctx.Err()
		}
	}
	return nil
}

func (r *tableReader) takeRow(line int64, fields [][]byte) error {
	layout := &r.file.Layout
	if len(fields) > layout.Width || len(fields) <= max(layout.Source, layout.Target, layout.Weight) {
		return fmt.Errorf("%s does not have the %d fields of the other lines", layout.show(fields), layout.Width)
	}
	r.ids = r.ids[:0]
	for _, column := range []int{layout.Source, layout.Target} {
		if column == noColumn {
			continue
		}
		// A Parquet graph may have a vertex that is spelled as Hive's null, and its export must read back.
		if err := r.checkID(fields[column]); err != nil && string(fields[column]) != hiveNull {
			return err
		}
		r.ids = append(r.ids, fields[column])
	}
	value, err := parseWeight(fields[layout.Weight], layout.Decimal)
	if r.table.Value == "part" && (err != nil || !isPart(value)) {
		return notAPart(excerpt(fields[layout.Weight]))
	} else if err == nil {
		r.fail(line, r.visit(TableRow{r.file.Name, line, r.ids, value}))
	}
	return err
}

func (r *tableReader) takeRun(run []hdfsio.ColumnValues) {
	for row := 0; row < run[0].Len() && !r.stopped(); row++ {
		line := r.stats.Lines + int64(row) + 1
		r.reject(line, r.takeCells(line, run, row))
	}
}

func (r *tableReader) takeCells(line int64, run []hdfsio.ColumnValues, row int) error {
	r.ids = r.ids[:0]
	for i := range run[1:] {
		var id cell
		if err := id.readID(&run[i], row); err != nil {
			return err
		}
		r.ids = append(r.ids, id.asText())
	}
	value, err := weightAt(&run[len(run)-1], row, r.opts)
	if r.table.Value == "part" && (err != nil || !isPart(value)) {
		return notAPart("in this row")
	} else if err == nil {
		r.fail(line, r.visit(TableRow{r.file.Name, line, r.ids, value}))
	}
	return err
}

func isPart(value float64) bool { return value == math.Trunc(value) && value <= MaxPart }

func notAPart(which string) error {
	return fmt.Errorf("the part %s is not a whole number from 0 to %d", which, MaxPart)
}
