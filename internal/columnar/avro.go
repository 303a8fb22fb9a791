package columnar

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"io"
)

const (
	avroMark     = "Obj\x01"
	avroSyncSize = 16
	// mostAvroBlock is far above the 64 KiB at which writers end a block.
	mostAvroBlock = 256 << 20
)

var avroCodecs = map[string]func() codec{
	"deflate": newDeflate, "zstandard": newZstd, "bzip2": newBzip2, "xz": newXZ,
	"snappy": func() codec { return unpackCheckedSnappy }, "lz4": func() codec { return unpackSizedLZ4 },
}

func unpackCheckedSnappy(to, packed []byte, most int) ([]byte, error) {
	end := max(len(packed)-crc32.Size, 0)
	content, err := unpackSnappy(to, packed[:end], most)
	if err == nil && crc32.ChecksumIEEE(content[len(to):]) != binary.BigEndian.Uint32(packed[end:]) {
		err = damaged("a block does not match its checksum")
	}
	return content, err
}

// unpackSizedLZ4 reads what fastavro writes: the length of the content, and then a block.
func unpackSizedLZ4(to, packed []byte, most int) ([]byte, error) {
	return unpackLZ4(to, packed[4:], min(most, int(binary.LittleEndian.Uint32(packed))))
}

// An avroFile is a header and blocks of rows, each of which ends with the same random bytes.
type avroFile struct {
	r          io.ReaderAt
	size       int64
	firstBlock int64
	sync       []byte
	unpack     codec // nil for none
	row        *avroType
}

// OpenAvro reads the header of an Avro container file.
func OpenAvro(r io.ReaderAt, size int64) (reader *Reader, err error) {
	defer refuseOnPanic(&err)
	f := &avroFile{r: r, size: size}
	header, position := f.from(0, 64<<10)
	if string(header.take(int64(len(avroMark)))) != avroMark {
		return nil, damaged("it does not begin as Avro does")
	}
	metadata := map[string]string{}
	for count := avroCount(header); count > 0; count = avroCount(header) {
		for range count {
			key := string(header.take(header.varint()))
			metadata[key] = string(header.take(header.varint()))
		}
	}
	f.sync = bytes.Clone(header.take(avroSyncSize))
	f.firstBlock = position()
	if name := metadata["avro.codec"]; avroCodecs[name] != nil {
		f.unpack = avroCodecs[name]()
	} else if name != "" && name != "null" {
		return nil, unsupported("the codec %q", name)
	}
	var root Field
	f.row, root = parseAvroSchema(metadata["avro.schema"])
	return newReader(root.Children, f), nil
}

// from returns a window on the rest of the file, and a function that says where it is.
func (f *avroFile) from(offset, piece int64) (*window, func() int64) {
	w := windowOn(f.r, offset, f.size, piece)
	more := w.more
	w.more = func(buffer []byte) ([]byte, bool) {
		longer, hasMore := more(buffer)
		offset += int64(len(longer) - len(buffer))
		return longer, hasMore
	}
	return &w, func() int64 { return offset - int64(len(w.unread)) }
}

// scan gives a block to the range in which it begins. If the mark before a block is damaged,
// the range that holds the block before it fails, so no block is skipped unnoticed.
func (f *avroFile) scan(start, end int64, s *scan) error {
	stored, position := f.from(max(start, f.firstBlock)-avroSyncSize, streamBuffer(1))
	for ; ; stored.unread = stored.unread[len(stored.unread)-avroSyncSize+1:] {
		if position() >= end || !stored.has(avroSyncSize) {
			return nil
		}
		if at := bytes.Index(stored.unread, f.sync); at >= 0 {
			stored.take(int64(at) + avroSyncSize)
			break
		}
	}
	decoder := newAvroDecoder(f.row, s.root)
	var content []byte
	for position() < end && stored.has(1) {
		rows, length := stored.varint(), stored.varint()
		if length < 0 || length > f.size-position() {
			return damaged("a block near byte %d is longer than the rest of the file", position())
		}
		block := stored.take(length + avroSyncSize)
		if decoder.unread = block[:length]; !bytes.Equal(block[length:], f.sync) {
			return damaged("the block that ends at byte %d lacks its closing mark", position())
		}
		if f.unpack != nil {
			var err error
			content, err = f.unpack(content[:0], block[:length], mostAvroBlock)
			must(err)
			decoder.unread = content
		}
		if rows < 0 || rows > int64(len(decoder.unread)) {
			return damaged("a block of %d bytes claims %d rows", len(decoder.unread), rows)
		}
		if err := s.inRuns(rows, decoder.readRows); err != nil {
			return err
		}
		if len(decoder.unread) > 0 {
			return damaged("the block that ends at byte %d holds more than its %d rows", position(), rows)
		}
	}
	return nil
}

// avroCount reads how many items the next piece of an array or a map has. A negative count is followed by their size.
func avroCount(w *window) int64 {
	count := w.varint()
	if count < 0 {
		count = -count
		w.varint()
	}
	if uint64(count) > mostItems {
		panic(damaged("a list claims %d items", count))
	}
	return count
}
