package columnar

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	flatbuffers "github.com/google/flatbuffers/go"
)

// The library makes a slice of whatever length a schema's vectors claim, outside any allocator,
// and running out of memory cannot be recovered from. So those lengths are checked first.

const (
	arrowFileMark     = "ARROW1"
	mostArrowMetadata = 64 << 20
)

// The places of fields in the tables of Arrow's Schema.fbs, Message.fbs and File.fbs.
const (
	footerSchemaSlot   = 1
	messageHeaderSlot  = 2
	schemaFieldsSlot   = 1
	schemaMetadataSlot = 2
	fieldChildrenSlot  = 5
	fieldMetadataSlot  = 6
)

func checkArrowFooter(r io.ReaderAt, size int64) error {
	tail := make([]byte, 4+len(arrowFileMark))
	end := size - int64(len(tail))
	if _, err := r.ReadAt(tail, max(end, 0)); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	length := int64(binary.LittleEndian.Uint32(tail))
	if string(tail[4:]) != arrowFileMark || length > min(end, mostArrowMetadata) {
		return errors.New("its footer is missing")
	}
	footer := make([]byte, length)
	if _, err := r.ReadAt(footer, end-length); err != nil {
		return err
	}
	return checkArrowSchema(footer, footerSchemaSlot)
}

// readArrowSchema returns the first message of a stream, with its framing.
func readArrowSchema(r io.Reader) ([]byte, error) {
	const framing = 8 // a mark and a length
	message := make([]byte, framing)
	if _, err := io.ReadFull(r, message); err != nil {
		return nil, err
	}
	length := binary.LittleEndian.Uint32(message[4:])
	if length > mostArrowMetadata {
		return nil, fmt.Errorf("%w: the schema claims %d bytes", ErrDamaged, length)
	}
	message = append(message, make([]byte, length)...)
	if _, err := io.ReadFull(r, message[framing:]); err != nil {
		return nil, err
	}
	return message, checkArrowSchema(message[framing:], messageHeaderSlot)
}

// checkArrowSchema walks the schema that the root table of data has in a slot. It panics on an offset that leads outside.
func checkArrowSchema(data []byte, slot int) error {
	root := flatbuffers.Table{Bytes: data, Pos: flatbuffers.GetUOffsetT(data)}
	at := slotOffset(root, slot)
	if at == 0 {
		return fmt.Errorf("%w: there is no schema", ErrDamaged)
	}
	walk := schemaWalk{entries: len(data) / 4} // each takes an offset of four bytes
	if !walk.fits(flatbuffers.Table{Bytes: data, Pos: root.Indirect(root.Pos + at)}, schemaFieldsSlot, schemaMetadataSlot, 0) {
		return fmt.Errorf("%w: the schema claims more fields than it has room for", ErrDamaged)
	}
	return nil
}

func slotOffset(table flatbuffers.Table, slot int) flatbuffers.UOffsetT {
	return flatbuffers.UOffsetT(table.Offset(flatbuffers.VOffsetT(4 + 2*slot)))
}

type schemaWalk struct{ entries int }

func (w *schemaWalk) fits(table flatbuffers.Table, childrenSlot, metadataSlot, depth int) bool {
	const mostDepth = 64
	if at := slotOffset(table, metadataSlot); at != 0 {
		w.entries -= table.VectorLen(at)
	}
	at := slotOffset(table, childrenSlot)
	if at == 0 {
		return w.entries >= 0
	}
	if w.entries -= table.VectorLen(at); w.entries < 0 || depth > mostDepth {
		return false
	}
	for i := range table.VectorLen(at) {
		child := flatbuffers.Table{Bytes: table.Bytes, Pos: table.Indirect(table.Vector(at) + flatbuffers.UOffsetT(4*i))}
		if !w.fits(child, fieldChildrenSlot, fieldMetadataSlot, depth+1) {
			return false
		}
	}
	return true
}
