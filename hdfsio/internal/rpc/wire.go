package rpc

import (
	"encoding/binary"
	"errors"
	"io"

	"google.golang.org/protobuf/encoding/protowire"
)

// A message is an encoded protocol buffer. The HDFS library keeps its generated
// types internal, and only a few fields are needed here.
type message []byte

// Field numbers and values from Hadoop's RpcHeader.proto.
const (
	requestKind     = 1
	requestOp       = 2
	requestCallID   = 3
	requestClientID = 4
	requestRetries  = 5
	callMethod      = 1

	replyCallID    = 1
	replyStatus    = 2
	replyException = 4
	replyText      = 5

	kindProtobuf  = 2
	statusSuccess = 0
	statusError   = 1
	statusFatal   = 2

	contextCallID = -3
	saslCallID    = -33
)

// maxPacketBytes is Hadoop's own limit on a reply.
const maxPacketBytes = 128 << 20

var errNotHadoop = errors.New("the answer is not Hadoop RPC; is this the NameNode's RPC port?")

// values returns each value of a field: the contents if it has a length, else as encoded.
func (m message) values(field protowire.Number) (found []message) {
	for len(m) > 0 {
		number, wireType, size := protowire.ConsumeField(m)
		if size < 0 {
			break
		}
		if number == field {
			_, _, tagSize := protowire.ConsumeTag(m)
			value := m[tagSize:size]
			if wireType == protowire.BytesType {
				value, _ = protowire.ConsumeBytes(value)
			}
			found = append(found, value)
		}
		m = m[size:]
	}
	return found
}

func (m message) bytes(field protowire.Number) message {
	values := m.values(field)
	if len(values) == 0 {
		return nil
	}
	return values[len(values)-1]
}

func (m message) text(field protowire.Number) string { return string(m.bytes(field)) }

func (m message) number(field protowire.Number) uint64 {
	value, _ := protowire.ConsumeVarint(m.bytes(field))
	return value
}

// withBytes adds a value to a repeated field, or overrules a single one.
func (m message) withBytes(field protowire.Number, value []byte) message {
	return protowire.AppendBytes(protowire.AppendTag(m[:len(m):len(m)], field, protowire.BytesType), value)
}

func (m message) withText(field protowire.Number, value string) message {
	return m.withBytes(field, []byte(value))
}

func (m message) withNumber(field protowire.Number, value uint64) message {
	return protowire.AppendVarint(protowire.AppendTag(m[:len(m):len(m)], field, protowire.VarintType), value)
}

// A packet is a header and the messages after it.
type packet []message

func (p packet) header() message { return p[0] }

func (p packet) body() message {
	if len(p) == 1 {
		return nil
	}
	return p[len(p)-1]
}

func (p packet) encode() []byte {
	data := make([]byte, 4, 256)
	for _, part := range p {
		data = protowire.AppendBytes(data, part)
	}
	binary.BigEndian.PutUint32(data, uint32(len(data)-4))
	return data
}

func readPacket(r io.Reader) (packet, error) {
	var length uint32
	if err := binary.Read(r, binary.BigEndian, &length); err != nil {
		return nil, err
	}
	if length == 0 || length > maxPacketBytes {
		return nil, errNotHadoop
	}
	data := make([]byte, length)
	if _, err := io.ReadFull(r, data); err != nil {
		return nil, err
	}
	var parts packet
	for len(data) > 0 {
		part, size := protowire.ConsumeBytes(data)
		if size < 0 {
			return nil, errNotHadoop
		}
		parts, data = append(parts, part), data[size:]
	}
	return parts, nil
}

// controlHeader starts a packet that concerns the connection, not a call.
func controlHeader(callID int64) message {
	return message{}.withNumber(requestKind, kindProtobuf).withNumber(requestOp, 0).
		withNumber(requestCallID, protowire.EncodeZigZag(callID)).withBytes(requestClientID, nil)
}

func callID(request packet) int64 {
	return protowire.DecodeZigZag(request.header().number(requestCallID))
}

func successReply(request packet) packet {
	return packet{message{}.withNumber(replyCallID, uint64(uint32(callID(request)))).withNumber(replyStatus, statusSuccess)}
}

func errorReply(request packet, exception, text string) packet {
	header := successReply(request).header().withNumber(replyStatus, statusError)
	return packet{header.withText(replyException, exception).withText(replyText, text)}
}
