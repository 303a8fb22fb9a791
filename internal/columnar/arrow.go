package columnar

import (
	"bytes"
	"errors"
	"io"
	"math"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/ipc"
)

// OpenArrowFile reads the footer of an Arrow IPC file, which is also called Feather.
func OpenArrowFile(r io.ReaderAt, size int64) (reader *Reader, err error) {
	defer refuseOnPanic(&err)
	if err := checkArrowFooter(r, size); err != nil {
		return nil, err
	}
	opened, err := ipc.NewFileReader(io.NewSectionReader(r, 0, size), ipc.WithAllocator(newCappedAllocator(size)))
	if err != nil {
		return nil, err
	}
	return newReader(arrowFields(opened.Schema().Fields()), arrowFile{opened, size}), nil
}

// OpenArrowStream reads the schema of an Arrow IPC stream. size is that of its file, which may be compressed.
func OpenArrowStream(r io.Reader, size int64) (reader *Reader, err error) {
	defer refuseOnPanic(&err)
	schema, err := readArrowSchema(r)
	if err != nil {
		return nil, err
	}
	opened, err := ipc.NewReader(io.MultiReader(bytes.NewReader(schema), r, unexpectedEnd{}), ipc.WithAllocator(newCappedAllocator(size)))
	if err != nil {
		return nil, err
	}
	return newReader(arrowFields(opened.Schema().Fields()), arrowStream{opened, r}), nil
}

// unexpectedEnd keeps the library from taking the end of the bytes for the stream's closing mark.
type unexpectedEnd struct{}

func (unexpectedEnd) Read([]byte) (int, error) { return 0, io.ErrUnexpectedEOF }

type arrowFile struct {
	file *ipc.FileReader
	size int64
}

// scan shares the batches out as if all were of one size.
func (f arrowFile) scan(start, end int64, s *scan) error {
	for i := range f.file.NumRecords() {
		if at := f.size / int64(f.file.NumRecords()) * int64(i); at < start || at >= end {
			continue
		}
		record, err := f.file.RecordBatchAt(i)
		if err != nil {
			return err
		}
		if err := scanRecord(record, s); err != nil {
			return err
		}
	}
	return nil
}

type arrowStream struct {
	stream *ipc.Reader
	source io.Reader
}

func (a arrowStream) scan(_, _ int64, s *scan) error {
	for a.stream.Next() {
		if err := scanRecord(a.stream.RecordBatch(), s); err != nil {
			return err
		}
	}
	if err := a.stream.Err(); err != nil {
		return err
	}
	n, err := io.CopyN(io.Discard, a.source, math.MaxInt16)
	if n > 0 {
		return errors.New("more bytes follow the end of the stream")
	} else if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func scanRecord(record arrow.RecordBatch, s *scan) error {
	from := 0
	return s.inRuns(record.NumRows(), func(rows int) error {
		for i, column := range s.root.wanted {
			column.appendArrow(record.Column(i), from, from+rows)
		}
		from += rows
		return nil
	})
}
