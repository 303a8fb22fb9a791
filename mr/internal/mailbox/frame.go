package mailbox

import (
	"encoding/binary"
	"errors"
	"hash/crc32"

	"kerf/hdfsio"
)

type frameKind uint32

const (
	kindHeartbeat frameKind = iota // a sign of life
	kindMessage                    // the payload is a message
	kindFile                       // the payload names a file that holds a message
	kindNext                       // the log goes on in its next segment
	kindClose
)

// A frame is stored as its checksum, the payload's length, kind, number and ack, each in four
// bytes, then the payload. It is padded to whole pages, so that most take one read, which costs more than the padding.
type frame struct {
	kind    frameKind
	number  uint32 // of a message, from 1
	ack     uint32 // the number of the last message that the sender has received
	payload []byte
}

const (
	headerBytes = 20
	pageBytes   = 2 << 10
)

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
	errDamaged = errors.New("a message does not match its checksum")
)

func storedBytes(payload int) int {
	return (headerBytes + payload + pageBytes - 1) / pageBytes * pageBytes
}

func (f frame) encode() []byte {
	data := make([]byte, 4, storedBytes(len(f.payload)))
	for _, field := range []uint32{uint32(len(f.payload)), uint32(f.kind), f.number, f.ack} {
		data = binary.LittleEndian.AppendUint32(data, field)
	}
	data = append(data, f.payload...)
	binary.LittleEndian.PutUint32(data, crc32.Checksum(data[4:], castagnoli))
	return data[:cap(data)]
}

func readFrame(log *hdfsio.LogReader, offset int64) (frame, error) {
	data := make([]byte, pageBytes)
	if err := log.Await(data, offset); err != nil {
		return frame{}, err
	}
	field := func(i int) uint32 { return binary.LittleEndian.Uint32(data[4*i:]) }
	if field(1) > inlineBytes {
		return frame{}, errDamaged
	}
	length := int(field(1))
	if rest := storedBytes(length) - pageBytes; rest > 0 {
		data = append(data, make([]byte, rest)...)
		if err := log.Await(data[pageBytes:], offset+pageBytes); err != nil {
			return frame{}, err
		}
	}
	data = data[:headerBytes+length]
	if crc32.Checksum(data[4:], castagnoli) != field(0) {
		return frame{}, errDamaged
	}
	return frame{frameKind(field(2)), field(3), field(4), data[headerBytes:]}, nil
}
