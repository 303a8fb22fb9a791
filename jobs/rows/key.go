package rows

import (
	"bytes"
	"encoding/binary"
	"fmt"

	"github.com/zeebo/xxh3"

	"kerf/internal/format"
)

// A key names a vertex, or an edge by its two vertices in a row. An id that spells an integer is
// that integer, as in the graph: a zero and a varint. Any other is its length and its bytes.

func appendIntegerKey(key []byte, id int64) []byte { return binary.AppendVarint(append(key, 0), id) }

func appendTextKey(key, id []byte) []byte {
	if integer, ok := format.ParseInteger(id); ok {
		return appendIntegerKey(key, integer)
	}
	return appendBytes(key, id)
}

// appendEdgeKey gives a loop the key of its vertex, for a partition of edges has no loops.
func appendEdgeKey(key, source, target []byte, directed bool) []byte {
	switch order := bytes.Compare(source, target); {
	case order == 0:
		return append(key, source...)
	case order > 0 && !directed:
		source, target = target, source
	}
	return append(append(key, source...), target...)
}

// cutID returns the first id of a key, as text.
func cutID(key []byte) (id string, rest []byte) {
	if key[0] != 0 {
		text, rest := cutBytes(key)
		return string(text), rest
	}
	integer, size := binary.Varint(key[1:])
	return fmt.Sprint(integer), key[1+size:]
}

func describeKey(key []byte) string {
	source, rest := cutID(key)
	if len(rest) == 0 {
		return fmt.Sprintf("vertex %q", source)
	}
	target, _ := cutID(rest)
	return fmt.Sprintf("the edge from %q to %q", source, target)
}

// bucketOf takes the high half of a key's hash. An index takes the low half.
func bucketOf(key []byte, buckets int) int { return int(xxh3.Hash(key) >> 32 * uint64(buckets) >> 32) }
