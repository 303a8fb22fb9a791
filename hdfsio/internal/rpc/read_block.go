package rpc

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"net"
	"os"
	"slices"
	"sync"
	"time"

	"google.golang.org/protobuf/encoding/protowire"
)

// A BlockReader reads ranges of blocks over connections that it keeps. The library dials for each read,
// which costs ten times what a small read does. It speaks no SASL.
type BlockReader struct {
	ByName  bool // whether DataNodes are known by their host names
	Timeout time.Duration

	mu   sync.Mutex
	idle []*blockConn // the longest unused first
}

type blockConn struct {
	net.Conn
	address  string
	in       *bufio.Reader
	packet   []byte
	lastUsed time.Time
}

// keepAlive is within the four seconds after which a DataNode closes an idle connection by default.
const keepAlive = 3 * time.Second

// Field numbers and values from datatransfer.proto and hdfs.proto.
const (
	transferVersion, opReadBlock = 28, 81

	opHeader, opOffset, opLength       = 1, 2, 3
	headerClient, baseToken            = 2, 2
	opStatus, opChecksumInfo, opText   = 1, 4, 5
	infoChecksum                       = 1
	checksumType, checksumChunk        = 1, 2
	packetOffset, packetLast, dataSize = 1, 3, 4

	checksumCRC32, checksumCRC32C = 1, 2
	mostDataPacketBytes           = 16 << 20
)

var (
	crcTables      = map[uint64]*crc32.Table{checksumCRC32: crc32.IEEETable, checksumCRC32C: crc32.MakeTable(crc32.Castagnoli)}
	errNotTransfer = errors.New("the answer is not a block's data")
)

// Read fills p from a followed file whose block is known, and reports whether it was.
func (b *BlockReader) Read(t *Tail, p []byte, offset int64) (located bool, err error) {
	if t.block == nil {
		return false, nil
	}
	block := t.shownBlock()
	base := message{}.withBytes(baseBlock, block.bytes(blockIdentity)).withBytes(baseToken, block.bytes(blockToken))
	op := message{}.withBytes(opHeader, message{}.withBytes(headerBase, base).withText(headerClient, "kerf")).
		withNumber(opOffset, uint64(offset)).withNumber(opLength, uint64(len(p)))
	request := protowire.AppendBytes([]byte{0, transferVersion, opReadBlock}, op)
	// The DataNode reads the client's status after it has sent the data, and then keeps the connection.
	request = protowire.AppendBytes(request, message{}.withNumber(opStatus, statusSuccess))
	address := DataNode{block.bytes(blockLocations)}.Address(b.ByName)
	c, err := b.send(address, request)
	if err == nil {
		if err = c.receive(p, offset, b.Timeout); err == nil {
			b.keep(c)
			return true, nil
		}
		_ = c.Close()
	}
	return true, fmt.Errorf("the DataNode at %s: %w", address, err)
}

// send returns a connection on which the answer has begun.
func (b *BlockReader) send(address string, request []byte) (*blockConn, error) {
	for {
		c := b.take(address)
		kept := c != nil
		if !kept {
			conn, err := net.DialTimeout("tcp", address, b.Timeout)
			if err != nil {
				return nil, err
			}
			c = &blockConn{Conn: conn, address: address, in: bufio.NewReaderSize(conn, 16<<10)}
		}
		_ = c.SetDeadline(time.Now().Add(b.Timeout)) // on a closed socket Write fails as well
		_, err := c.Write(request)
		if err == nil {
			if _, err = c.in.Peek(1); err == nil {
				return c, nil
			}
		}
		if _ = c.Close(); !kept || errors.Is(err, os.ErrDeadlineExceeded) {
			return nil, err
		}
	}
}

func (b *BlockReader) take(address string) *blockConn {
	b.mu.Lock()
	defer b.mu.Unlock()
	for len(b.idle) > 0 && time.Since(b.idle[0].lastUsed) > keepAlive {
		_, b.idle = b.idle[0].Close(), b.idle[1:]
	}
	for i, c := range slices.Backward(b.idle) {
		if c.address == address {
			b.idle = slices.Delete(b.idle, i, i+1)
			return c
		}
	}
	return nil
}

func (b *BlockReader) keep(c *blockConn) {
	b.mu.Lock()
	defer b.mu.Unlock()
	c.lastUsed, b.idle = time.Now(), append(b.idle, c)
}

// Close closes the idle connections.
func (b *BlockReader) Close() {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, c := range b.idle {
		_ = c.Close()
	}
	b.idle = nil
}

// next returns so many bytes, which are valid until it is called again.
func (c *blockConn) next(count uint64) ([]byte, error) {
	if count > mostDataPacketBytes {
		return nil, errNotTransfer
	}
	c.packet = slices.Grow(c.packet[:0], int(count))[:count]
	_, err := io.ReadFull(c.in, c.packet)
	return c.packet, err
}

// receive copies what was asked for out of the packets, which hold whole chunks.
func (c *blockConn) receive(p []byte, offset int64, timeout time.Duration) error {
	size, err := binary.ReadUvarint(c.in)
	if err != nil {
		return err
	}
	reply, err := c.next(size)
	if err != nil {
		return err
	}
	if status := message(reply).number(opStatus); status != statusSuccess {
		return fmt.Errorf("status %d: %s", status, message(reply).text(opText))
	}
	checksum := message(reply).bytes(opChecksumInfo).bytes(infoChecksum)
	table, chunk := crcTables[checksum.number(checksumType)], int(max(checksum.number(checksumChunk), 1))
	for packets := 1; ; packets++ {
		header, sums, data, err := c.nextPacket()
		if err != nil {
			return err
		}
		for piece := range slices.Chunk(data, chunk) {
			if table != nil && (len(sums) < 4 || crc32.Checksum(piece, table) != binary.BigEndian.Uint32(sums)) {
				return errors.New("a chunk does not match its checksum")
			}
			sums = sums[min(4, len(sums)):]
		}
		start, _ := protowire.ConsumeFixed64(header.bytes(packetOffset))
		if skipped := offset - int64(start); skipped >= 0 && skipped < int64(len(data)) {
			copied := copy(p, data[skipped:])
			p, offset = p[copied:], offset+int64(copied)
		}
		if header.number(packetLast) != 0 {
			if len(p) > 0 {
				return io.ErrUnexpectedEOF
			}
			return nil
		}
		if packets%16 == 0 {
			_ = c.SetDeadline(time.Now().Add(timeout))
		}
	}
}

func (c *blockConn) nextPacket() (header message, sums, data []byte, err error) {
	lengths, err := c.next(6)
	if err != nil {
		return nil, nil, nil, err
	}
	// The first length counts itself, the checksums and the data.
	body, headerBytes := uint64(binary.BigEndian.Uint32(lengths)-4), uint64(binary.BigEndian.Uint16(lengths[4:]))
	packet, err := c.next(headerBytes + body)
	if err != nil {
		return nil, nil, nil, err
	}
	header, packet = packet[:headerBytes], packet[headerBytes:]
	size, _ := protowire.ConsumeFixed32(header.bytes(dataSize))
	if uint64(size) > body {
		return nil, nil, nil, errNotTransfer
	}
	return header, packet[:body-uint64(size)], packet[body-uint64(size):], nil
}
