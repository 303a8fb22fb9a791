package columnar

import (
	"bytes"
	"compress/bzip2"
	"encoding/binary"
	"io"
	"slices"

	"github.com/anchore/go-lzo"
	"github.com/andybalholm/brotli"
	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz"
)

// A codec appends the content of one compressed block, which may be at most so long. It is for one goroutine.
type codec func(to, packed []byte, most int) ([]byte, error)

var errTooLong = damaged("a compressed block holds more than it may")

// streamCodec makes a codec of a decompressor that is a reader.
func streamCodec(open func(*bytes.Reader) (io.Reader, error)) codec {
	var source bytes.Reader
	return func(to, packed []byte, most int) ([]byte, error) {
		source.Reset(packed)
		content, err := open(&source)
		for start := len(to); err == nil; {
			if len(to)-start > most {
				return nil, errTooLong
			}
			var n int
			to = slices.Grow(to, 32<<10)
			n, err = content.Read(to[len(to):cap(to)])
			to = to[:len(to)+n]
		}
		if err == io.EOF && content != nil {
			err = nil
		}
		return to, err
	}
}

func newDeflate() codec {
	inflater := flate.NewReader(nil)
	return streamCodec(func(r *bytes.Reader) (io.Reader, error) { return inflater, inflater.(flate.Resetter).Reset(r, nil) })
}

func newBzip2() codec {
	return streamCodec(func(r *bytes.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil })
}

func newXZ() codec {
	return streamCodec(func(r *bytes.Reader) (io.Reader, error) {
		content, err := xz.NewReader(r)
		if err != nil {
			return nil, err
		}
		return content, nil
	})
}

func newBrotli() codec {
	return streamCodec(func(r *bytes.Reader) (io.Reader, error) { return brotli.NewReader(r), nil })
}

func newZstd() codec {
	var decoder *zstd.Decoder
	return func(to, packed []byte, most int) (_ []byte, err error) {
		if decoder == nil {
			const usualWindow = 8 << 20 // a frame may declare it, however little it holds
			if decoder, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(uint64(max(most, 16*usualWindow)))); err != nil {
				return nil, err
			}
		}
		return decoder.DecodeAll(packed, to)
	}
}

// mostRatio is the most that Snappy, LZ4 and LZO pack into one byte.
const mostRatio = 255

func unpackSnappy(to, packed []byte, most int) ([]byte, error) {
	size, err := s2.DecodedLen(packed)
	if err != nil || size > min(most, mostRatio*len(packed)) {
		return nil, errTooLong
	}
	to = slices.Grow(to, size)
	_, err = s2.Decode(to[len(to):][:size], packed)
	return to[:len(to)+size], err
}

// blockCodec makes a codec of a decompressor that fills a buffer.
func blockCodec(unpack func(packed, into []byte) (int, error)) codec {
	return func(to, packed []byte, most int) ([]byte, error) {
		most = min(most, mostRatio*len(packed))
		to = slices.Grow(to, most)
		size, err := unpack(packed, to[len(to):][:most])
		if err != nil {
			return nil, err
		}
		return to[:len(to)+size], nil
	}
}

var unpackLZ4, unpackLZO = blockCodec(lz4.UncompressBlock), blockCodec(lzo.Decompress)

func init() {
	compress.RegisterCodec(compress.Codecs.Lz4, hadoopCodec{unpack: unpackLZ4})
	compress.RegisterCodec(compress.Codecs.Lzo, hadoopCodec{unpack: unpackLZO})
}

// A hadoopCodec reads Parquet's LZ4 and LZO. Spark writes them in Hadoop's framing, and old versions of Arrow as one bare block.
type hadoopCodec struct {
	compress.Codec // nil, since nothing is written in them
	unpack         codec
}

func (h hadoopCodec) DecodeWithError(into, packed []byte) ([]byte, error) {
	if content, isFramed := h.unframe(into[:0], packed, len(into)); isFramed {
		return content, nil
	}
	return h.unpack(into[:0], packed, len(into))
}

// unframe reads blocks, each its length and then compressed chunks after their own lengths.
func (h hadoopCodec) unframe(content, packed []byte, size int) ([]byte, bool) {
	for blockEnd := 0; len(packed) >= 4; {
		length := int(binary.BigEndian.Uint32(packed))
		if packed = packed[4:]; len(content) == blockEnd {
			if blockEnd += length; blockEnd > size {
				return nil, false
			}
			continue
		} else if length > len(packed) {
			return nil, false
		}
		var err error
		if content, err = h.unpack(content, packed[:length], blockEnd-len(content)); err != nil {
			return nil, false
		}
		packed = packed[length:]
	}
	return content, len(content) == size
}
