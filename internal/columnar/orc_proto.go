package columnar

import "google.golang.org/protobuf/encoding/protowire"

// A protoMessage is the fields of a Protocol Buffers message, in order.
type protoMessage []protoField

type protoField struct {
	tag    protowire.Number
	number uint64
	bytes  []byte // nil for a number
}

func parseProto(data []byte) (message protoMessage, err error) {
	for len(data) > 0 {
		tag, kind, size := protowire.ConsumeField(data)
		if size < 0 {
			return nil, damaged("a footer cannot be parsed")
		}
		_, _, tagSize := protowire.ConsumeTag(data)
		field := protoField{tag: tag}
		switch kind {
		case protowire.VarintType:
			field.number, _ = protowire.ConsumeVarint(data[tagSize:])
		case protowire.BytesType:
			field.bytes, _ = protowire.ConsumeBytes(data[tagSize:])
		}
		message, data = append(message, field), data[size:]
	}
	return message, nil
}

func (m protoMessage) last(tag protowire.Number) (last protoField) {
	for _, field := range m {
		if field.tag == tag {
			last = field
		}
	}
	return last
}

func (m protoMessage) number(tag protowire.Number) uint64 { return m.last(tag).number }

func (m protoMessage) text(tag protowire.Number) string { return string(m.last(tag).bytes) }

func (m protoMessage) texts(tag protowire.Number) (texts []string) {
	for _, field := range m {
		if field.tag == tag {
			texts = append(texts, string(field.bytes))
		}
	}
	return texts
}

// numbers returns a repeated field, packed or not.
func (m protoMessage) numbers(tag protowire.Number) (numbers []uint64) {
	for _, field := range m {
		if field.tag == tag && field.bytes == nil {
			numbers = append(numbers, field.number)
		}
		for packed := (window{unread: field.bytes}); field.tag == tag && packed.has(1); {
			numbers = append(numbers, packed.uvarint())
		}
	}
	return numbers
}

func (m protoMessage) messages(tag protowire.Number) (messages []protoMessage) {
	for _, field := range m {
		if field.tag == tag {
			message, err := parseProto(field.bytes)
			must(err)
			messages = append(messages, message)
		}
	}
	return messages
}
