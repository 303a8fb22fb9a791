package hdfsio

import (
	"bufio"
	"fmt"
	"io"
	"reflect"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"
)

// A BatchWriter writes batches of one type as one Arrow IPC file.
//
// A batch is a pointer to a struct whose exported fields are numbers, bools,
// strings, slices of numbers or bools, or structs of those. The slices may
// differ in length. Unexported fields are not stored.
type BatchWriter struct {
	buffer *bufio.Writer
	out    extentWriter
	layout *batchLayout
	file   *ipc.FileWriter
}

// NewBatchWriter returns a writer of batches to w, which it never closes.
func NewBatchWriter(w io.Writer) *BatchWriter {
	buffer := bufio.NewWriter(w)
	return &BatchWriter{buffer: buffer, out: extentWriter{out: buffer}}
}

// Append writes a batch through to the underlying writer, and returns the
// extent that [ReadBatch] needs. It keeps no reference to the batch.
func (w *BatchWriter) Append(batch any) (Extent, error) {
	value, layout, err := inspectBatch(batch)
	if err != nil {
		return Extent{}, err
	}
	if w.file == nil {
		if w.file, err = ipc.NewFileWriter(&w.out, ipc.WithSchema(layout.schema)); err != nil {
			return Extent{}, err
		}
		w.layout = layout
	}
	if !layout.schema.Equal(w.layout.schema) {
		return Extent{}, fmt.Errorf("batch %T differs in type from the first of its file", batch)
	}
	if err := flushAfter(w.file.Write(layout.record(value)), w.buffer); err != nil {
		return Extent{}, err
	}
	return w.out.cut(), nil
}

// Close writes the file's footer. Without a batch, nothing is written.
func (w *BatchWriter) Close() error {
	if w.file == nil {
		return nil
	}
	return flushAfter(w.file.Close(), w.buffer)
}

// flushAfter prefers the underlying writer's own error, which the buffer
// remembers, to Arrow's account of it.
func flushAfter(arrowErr error, buffer *bufio.Writer) error {
	if err := buffer.Flush(); err != nil {
		return err
	}
	return arrowErr
}

// record wraps a struct's memory as Arrow arrays, without copying it.
func (l *batchLayout) record(value reflect.Value) arrow.RecordBatch {
	arrays := make([]arrow.Array, len(l.columns))
	for i, column := range l.columns {
		raw := column.bytesOf(value.FieldByIndex(column.index))
		count := len(raw) / column.width
		offsets := arrow.Int64Traits.CastToBytes([]int64{0, int64(count)})
		data := arrayData(column.element, count, nil, raw)
		switch fieldType := l.schema.Field(i).Type; column.kind {
		case reflect.String:
			data = arrayData(fieldType, 1, nil, offsets, raw)
		case reflect.Slice:
			data = arrayData(fieldType, 1, []arrow.ArrayData{data}, offsets)
		}
		arrays[i] = array.MakeFromData(data)
	}
	return array.NewRecordBatch(l.schema, arrays, 1)
}

// arrayData makes an array without nulls from its buffers.
func arrayData(dataType arrow.DataType, length int, children []arrow.ArrayData, buffers ...[]byte) arrow.ArrayData {
	wrapped := []*memory.Buffer{nil}
	for _, buffer := range buffers {
		wrapped = append(wrapped, memory.NewBufferBytes(buffer))
	}
	return array.NewData(dataType, length, wrapped, children, 0, 0)
}
