package columnar

import (
	"fmt"
	"io"
	"slices"

	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/apache/arrow-go/v18/parquet/file"
)

// OpenParquet reads the footer of a Parquet file.
func OpenParquet(r io.ReaderAt, size int64) (reader *Reader, err error) {
	defer refuseOnPanic(&err)
	properties := parquet.NewReaderProperties(newCappedAllocator(size))
	properties.BufferedStreamEnabled = true
	opened, err := file.NewParquetReader(io.NewSectionReader(r, 0, size), file.WithReadProps(properties))
	if err != nil {
		return nil, err
	}
	root, layout := describeParquet(opened.MetaData().Schema.Root())
	return newReader(root.Children, &parquetSource{opened, properties, layout, size}), nil
}

// parquetSource uses the library's lower level, which starts no goroutines and so panics where it can be caught.
type parquetSource struct {
	file       *file.Reader
	properties *parquet.ReaderProperties
	layout     parquetLayout
	size       int64
}

func (p *parquetSource) scan(start, end int64, s *scan) error {
	var leaves []*parquetLeaf
	for i, column := range s.root.wanted {
		leaves = p.layout.children[i].appendLeaves(leaves, column, nil)
	}
	return p.eachRowGroup(start, end, len(leaves), func(group *file.RowGroupReader) error { return scanRowGroup(group, leaves, s) })
}

// eachRowGroup gives a row group to the range in which its first column's data begins.
func (p *parquetSource) eachRowGroup(start, end int64, columnsRead int, visit func(*file.RowGroupReader) error) error {
	p.properties.BufferSize = min(max(p.size, 32<<10), streamBuffer(columnsRead))
	var rows int64
	for i := range p.file.NumRowGroups() {
		group := p.file.RowGroup(i)
		rows += group.NumRows()
		first, err := group.MetaData().ColumnChunk(0)
		if err != nil {
			return err
		}
		if at := min(max(first.DataPageOffset(), 0), p.size-1); at >= start && at < end && group.NumRows() > 0 {
			if err := visit(group); err != nil {
				return err
			}
		}
	}
	if rows != p.file.NumRows() {
		return damaged("the footer claims %d rows, and the row groups %d", p.file.NumRows(), rows)
	}
	return nil
}

// streamBuffer is the size of each of several buffers through which one file is read.
// They are large, since every read from HDFS opens the file anew.
func streamBuffer(streams int) int64 {
	const least, most, together = 64 << 10, 1 << 20, 8 << 20
	return min(most, max(least, together/int64(max(streams, 1))))
}

func scanRowGroup(group *file.RowGroupReader, leaves []*parquetLeaf, s *scan) error {
	for _, leaf := range leaves {
		if err := leaf.open(group); err != nil {
			return err
		}
	}
	err := s.inRuns(group.NumRows(), func(rows int) error {
		for _, leaf := range leaves {
			if err := leaf.read(rows); err != nil {
				return fmt.Errorf("column %s: %w", leaf.reader.Descriptor().Path(), err)
			}
		}
		return s.root.checkLengths()
	})
	for _, leaf := range leaves {
		if err == nil && (leaf.unread > 0 || leaf.nextLevel < len(leaf.repetitions)) {
			err = damaged("column %s has more rows than its row group", leaf.reader.Descriptor().Path())
		}
	}
	return err
}

// checkLengths makes sure that the leaves below a struct or a list agree on its shape.
func (n *node) checkLengths() error {
	for _, child := range n.wanted {
		if n.IsList() && child.Len() != int(n.Offsets[len(n.Offsets)-1]) || n.Kind == Struct && n.Len() > 0 && child.Len() != n.Len() {
			return damaged("the fields of %s differ in length", n.Name)
		}
		if err := child.checkLengths(); err != nil {
			return err
		}
	}
	return nil
}

func (l *parquetLeaf) open(group *file.RowGroupReader) error {
	chunk, err := group.MetaData().ColumnChunk(l.column)
	if err != nil {
		return err
	}
	if _, err := compress.GetCodec(chunk.Compression()); err != nil {
		return unsupported("column %s uses the compression %s", chunk.PathInSchema(), chunk.Compression())
	}
	l.unread, l.repetitions, l.nextLevel = chunk.NumValues(), l.repetitions[:0], 0
	l.reader, err = group.Column(l.column)
	return err
}

// ParquetLeaves returns a Parquet file's columns as it stores them. A leaf inside a list stands for the whole list.
func (r *Reader) ParquetLeaves() []Column {
	p := r.source.(*parquetSource)
	leaves := make([]Column, p.file.MetaData().Schema.NumColumns())
	var visit func(Column, *parquetLayout, bool)
	visit = func(column Column, layout *parquetLayout, inList bool) {
		if len(layout.children) == 0 && column.Kind != Unreadable {
			column.Name = p.file.MetaData().Schema.Column(layout.column).Path()
			leaves[layout.column] = column
		}
		inList = inList || column.IsList()
		for i := range layout.children {
			inner := column
			if !inList {
				inner = Column{column.Children[i], append(slices.Clip(column.Path), i)}
			}
			visit(inner, &layout.children[i], inList)
		}
	}
	visit(Column{Field: r.root}, &p.layout, false)
	return leaves
}
