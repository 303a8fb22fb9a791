package source

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz"
)

// A codec is one kind of compression.
type codec struct {
	name       string
	extensions []string
	// begins recognises a file by its first bytes. A codec without a mark is known by its extension.
	begins func(head []byte) bool
	open   func(r *bufio.Reader) (io.Reader, error)
}

var codecs = []codec{
	{"gzip", []string{".gz", ".gzip", ".bgz"}, hasMark("\x1f\x8b"), openGzip},
	{"bzip2", []string{".bz2"}, beginsBzip2, openBzip2},
	{"zstd", []string{".zst", ".zstd"}, beginsZstd, openZstd},
	{"xz", []string{".xz"}, hasMark("\xfd7zXZ\x00"), openXz},
	{"deflate", []string{".deflate", ".zz"}, beginsZlib, openZlib},
	{"lz4", nil, hasMark("\x04\x22\x4d\x18"), openLZ4},
	{"snappy", []string{".sz"}, hasMark("\xff\x06\x00\x00"), openSnappy},
	{"Hadoop snappy", []string{".snappy"}, beginsHadoopSnappy, openHadoopSnappy},
	{"Hadoop lz4", []string{".lz4"}, beginsHadoopLZ4, openHadoopLZ4},
}

// detectCompression goes by content, so a file that a browser has unpacked is read despite its name.
// The name decides only for what is too short or too damaged to be known, and is not text.
func detectCompression(name string, head []byte, isBinary func([]byte) bool) string {
	for _, c := range codecs {
		if c.begins(head) {
			return c.name
		}
	}
	if len(head) == 0 || len(head) > 3 && head[0] >= '\t' && IsText(head) || guessWideEncoding(head) != "" || isBinary(head) {
		return ""
	}
	return codecNamedBy(name).name
}

func codecNamedBy(name string) codec {
	extension := strings.ToLower(path.Ext(name))
	for _, c := range codecs {
		if slices.Contains(c.extensions, extension) {
			return c
		}
	}
	return codec{}
}

// PlainName is a file's own name, in lower case, without the extension of its compression.
func PlainName(name string) string {
	name = strings.ToLower(path.Base(name))
	if codecNamedBy(name).name != "" {
		return strings.TrimSuffix(name, path.Ext(name))
	}
	return name
}

func decompress(compression string, r io.Reader) (io.Reader, error) {
	i := slices.IndexFunc(codecs, func(c codec) bool { return c.name == compression })
	return codecs[i].open(bufio.NewReaderSize(r, 64<<10))
}

func hasMark(mark string) func([]byte) bool {
	return func(head []byte) bool { return bytes.HasPrefix(head, []byte(mark)) }
}

func beginsBzip2(head []byte) bool {
	return len(head) > 4 && string(head[:3]) == "BZh" &&
		(strings.HasPrefix("1AY&SY", string(head[4:min(len(head), 10)])) || head[4] == 0x17)
}

func beginsZstd(head []byte) bool {
	skippable := len(head) >= 4 && head[0]&0xf0 == 0x50 && string(head[1:4]) == "\x2a\x4d\x18"
	return skippable || hasMark("\x28\xb5\x2f\xfd")(head)
}

// beginsZlib leaves out "x^" and "x\x01" unless they inflate, for text can begin so too.
func beginsZlib(head []byte) bool {
	if len(head) < 2 || head[0] != 'x' {
		return false
	}
	if head[1] == 0x9c || head[1] == 0xda {
		return true
	}
	r, err := zlib.NewReader(bytes.NewReader(head))
	if err != nil {
		return false
	}
	n, err := io.Copy(io.Discard, r)
	return err == nil || n > 0 && errors.Is(err, io.ErrUnexpectedEOF) && !IsText(head)
}

func openGzip(r *bufio.Reader) (io.Reader, error)   { return gzip.NewReader(r) }
func openBzip2(r *bufio.Reader) (io.Reader, error)  { return bzip2.NewReader(r), nil }
func openXz(r *bufio.Reader) (io.Reader, error)     { return xz.NewReader(r) }
func openLZ4(r *bufio.Reader) (io.Reader, error)    { return lz4.NewReader(r), nil }
func openSnappy(r *bufio.Reader) (io.Reader, error) { return s2.NewReader(r), nil }

// openZstd decodes on the caller's goroutine, so there is nothing to close.
func openZstd(r *bufio.Reader) (io.Reader, error) {
	return zstd.NewReader(r, zstd.WithDecoderConcurrency(1))
}

func openZlib(r *bufio.Reader) (io.Reader, error) {
	stream, err := zlib.NewReader(r)
	return &zlibStreams{source: r, stream: stream}, err
}

// zlibStreams reads streams in a row, as Hadoop does; the library stops after the first.
type zlibStreams struct {
	source *bufio.Reader
	stream io.Reader
}

func (z *zlibStreams) Read(p []byte) (int, error) {
	n, err := z.stream.Read(p)
	if err != io.EOF {
		return n, err
	}
	if _, err := z.source.Peek(1); err != nil {
		return n, err
	}
	z.stream, err = zlib.NewReader(z.source)
	return n, err
}
