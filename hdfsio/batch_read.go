package hdfsio

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"reflect"
	"unsafe"

	"github.com/apache/arrow-go/v18/arrow/ipc"
	flatbuffers "github.com/google/flatbuffers/go"
)

// ReadBatch reads the batch that [BatchWriter.Append] put at extent, checks
// it, and sets the exported fields of the struct that into points to. Empty
// slices come back nil. The slices share one allocation of the extent's length,
// so keeping one keeps all.
func ReadBatch(fsys FS, path string, extent Extent, into any) error {
	data, err := readExtent(fsys, path, extent)
	if err != nil {
		return err
	}
	if err := DecodeBatch(data, extent, into); err != nil {
		return fmt.Errorf("%s at byte %d: %w", path, extent.Offset, err)
	}
	return nil
}

// DecodeBatch is [ReadBatch] for an extent's bytes that are in memory already:
// data is file[extent.Offset:][:extent.Length]. The slices of the batch point
// into data, so pass a copy if either will be changed.
func DecodeBatch(data []byte, extent Extent, into any) (err error) {
	value, layout, err := inspectBatch(into)
	if err != nil {
		return err
	}
	if err := extent.verify(data); err != nil {
		return err
	}
	if uintptr(unsafe.Pointer(unsafe.SliceData(data)))%8 != 0 {
		data = bytes.Clone(data)
	}
	// The bytes are those that were written, so only a batch of another type
	// can lead an index out of range.
	mismatch := func() error { return fmt.Errorf("the stored batch is not a %T", into) }
	defer func() {
		if recover() != nil {
			err = mismatch()
		}
	}()
	buffers := findBuffers(data)
	for _, column := range layout.columns {
		raw, ok := buffers.nextColumn(column)
		if !ok {
			return mismatch()
		}
		column.set(value.FieldByIndex(column.index), raw)
	}
	if len(buffers.spans) != 0 {
		return mismatch()
	}
	return nil
}

// recordBuffers walks the buffers of a record batch in place. Arrow's own
// reader copies each twice, and spilled graphs are read again every round.
type recordBuffers struct {
	spans []byte // an int64 offset and an int64 length for each buffer left
	body  []byte
}

// Positions in the tables of Arrow's Message.fbs.
const (
	messageHeaderType  = 6
	messageHeader      = 8
	recordBatchBuffers = 8
	spanBytes          = 16
)

// findBuffers skips the magic and the schema, which precede a file's first batch.
func findBuffers(data []byte) recordBuffers {
	if bytes.HasPrefix(data, ipc.Magic) {
		data = data[8:]
	}
	for {
		end := 8 + binary.LittleEndian.Uint32(data[4:])
		metadata, rest := data[8:end], data[end:]
		message := flatbuffers.Table{Bytes: metadata, Pos: flatbuffers.GetUOffsetT(metadata)}
		if ipc.MessageType(message.GetByteSlot(messageHeaderType, 0)) != ipc.MessageRecordBatch {
			data = rest
			continue
		}
		var record flatbuffers.Table
		message.Union(&record, flatbuffers.UOffsetT(message.Offset(messageHeader)))
		vector := flatbuffers.UOffsetT(record.Offset(recordBatchBuffers))
		return recordBuffers{spans: metadata[record.Vector(vector):][:spanBytes*record.VectorLen(vector)], body: rest}
	}
}

func (b *recordBuffers) next() []byte {
	offset, length := binary.LittleEndian.Uint64(b.spans), binary.LittleEndian.Uint64(b.spans[8:])
	b.spans = b.spans[spanBytes:]
	return b.body[offset:][:length]
}

// nextColumn returns a column's elements, and whether they have its width.
func (b *recordBuffers) nextColumn(column batchColumn) ([]byte, bool) {
	b.next() // validity
	count := 1
	if column.kind == reflect.String || column.kind == reflect.Slice {
		count = int(binary.NativeEndian.Uint64(b.next()[8:]))
	}
	if column.kind == reflect.Slice {
		b.next() // the elements' validity
	}
	raw := b.next()
	return raw, len(raw) == count*column.width
}
