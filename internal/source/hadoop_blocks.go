package source

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/s2"
	"github.com/pierrec/lz4/v4"
)

// maxHadoopChunk is far above Hadoop's buffer of 256 KiB, and keeps a damaged length from filling the memory.
const maxHadoopChunk = 32 << 20

// mostRatio is the most that either codec packs into one byte.
const mostRatio = 255

// hadoopBlocks reads the framing of Hadoop's snappy and lz4 codecs. A block is its raw length,
// then one or more compressed chunks, each after its own length. Lengths are big-endian.
type hadoopBlocks struct {
	source  io.Reader
	decode  func(raw, packed []byte) (int, error)
	left    int // raw bytes of this block that are not yet decoded
	packed  []byte
	raw     []byte
	pending []byte
}

func openHadoopSnappy(r *bufio.Reader) (io.Reader, error) {
	return &hadoopBlocks{source: r, decode: decodeSnappy}, nil
}

func openHadoopLZ4(r *bufio.Reader) (io.Reader, error) {
	decode := func(raw, packed []byte) (int, error) { return lz4.UncompressBlock(packed, raw) }
	return &hadoopBlocks{source: r, decode: decode}, nil
}

func decodeSnappy(raw, packed []byte) (int, error) {
	n, err := s2.DecodedLen(packed)
	if err != nil || n > len(raw) {
		return 0, s2.ErrCorrupt
	}
	_, err = s2.Decode(raw, packed)
	return n, err
}

func (h *hadoopBlocks) Read(p []byte) (int, error) {
	for len(h.pending) == 0 {
		if err := h.nextChunk(); err != nil {
			return 0, err
		}
	}
	n := copy(p, h.pending)
	h.pending = h.pending[n:]
	return n, nil
}

func (h *hadoopBlocks) nextChunk() (err error) {
	if h.left == 0 {
		h.left, err = h.readLength()
		return err // the one place where the file may end
	}
	size, err := h.readLength()
	if size > maxHadoopChunk {
		return fmt.Errorf("a block claims %d bytes", size)
	}
	if err == nil {
		h.packed = slices.Grow(h.packed[:0], size)[:size]
		_, err = io.ReadFull(h.source, h.packed)
	}
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	} else if err != nil {
		return err
	}
	room := min(h.left, maxHadoopChunk, mostRatio*size)
	h.raw = slices.Grow(h.raw[:0], room)[:room]
	n, err := h.decode(h.raw, h.packed)
	if err != nil {
		return err
	}
	h.pending, h.left = h.raw[:n], h.left-n
	return nil
}

func (h *hadoopBlocks) readLength() (int, error) {
	var length uint32
	err := binary.Read(h.source, binary.BigEndian, &length)
	return int(length), err
}

// firstHadoopBlock returns the lengths that a file begins with, if they are likely ones.
func firstHadoopBlock(head []byte) (raw, packed uint64, likely bool) {
	if len(head) < 10 || head[0] > 8 || head[4] != 0 || guessWideEncoding(head) != "" {
		return 0, 0, false
	}
	raw, packed = uint64(binary.BigEndian.Uint32(head)), uint64(binary.BigEndian.Uint32(head[4:]))
	return raw, packed, raw > 0 && packed > 0 && packed <= raw+raw/6+32
}

// beginsHadoopSnappy knows a snappy chunk by the raw length that it begins with.
func beginsHadoopSnappy(head []byte) bool {
	raw, packed, likely := firstHadoopBlock(head)
	if !likely {
		return false
	}
	if chunk := head[8:]; uint64(len(chunk)) >= packed {
		_, err := decodeSnappy(make([]byte, min(raw, mostRatio*packed)), chunk[:packed])
		return err == nil
	}
	length, _ := binary.Uvarint(head[8:])
	return length == raw
}

// beginsHadoopLZ4 is asked after beginsHadoopSnappy, and decodes the first chunk if it is at hand.
func beginsHadoopLZ4(head []byte) bool {
	raw, packed, likely := firstHadoopBlock(head)
	if !likely || uint64(len(head)-8) < packed {
		return false
	}
	_, err := lz4.UncompressBlock(head[8:][:packed], make([]byte, min(raw, mostRatio*packed)))
	return err == nil
}
