package columnar

import (
	"cmp"
	"io"
	"slices"
)

// The numbers of fields and of enumerations in the ORC files here are those of the format's orc_proto.proto.

const orcMark = "ORC"

var orcCodecs = map[uint64]func() codec{
	1: newDeflate, 2: func() codec { return unpackSnappy }, 3: func() codec { return unpackLZO },
	4: func() codec { return unpackLZ4 }, 5: newZstd, 6: newBrotli,
}

type orcFile struct {
	r         io.ReaderAt
	size      int64
	unpack    codec // nil for none
	chunkSize int
	stripes   []orcStripeInfo
	rows      orcLayout
	// operation is the column in which a file of a Hive transactional table says what each row does, or 0.
	operation uint64
}

type orcStripeInfo struct{ offset, footer, end, rows int64 }

// OpenORC reads the footer of an ORC file. Of a Hive transactional table's file it shows the user's columns.
func OpenORC(r io.ReaderAt, size int64) (reader *Reader, err error) {
	defer refuseOnPanic(&err)
	f := &orcFile{r: r, size: size}
	footer := f.readFooter()
	var rows int64
	for _, stripe := range footer.messages(3) {
		var info orcStripeInfo
		info.offset = f.length(stripe.number(1))
		info.footer = info.offset + f.length(stripe.number(2)) + f.length(stripe.number(3))
		info.end, info.rows = info.footer+f.length(stripe.number(4)), int64(stripe.number(5))
		if info.end > size || info.rows < 0 || len(f.stripes) > 0 && info.offset < f.stripes[len(f.stripes)-1].end {
			return nil, damaged("stripe %d is out of place", len(f.stripes)+1)
		}
		f.stripes, rows = append(f.stripes, info), rows+info.rows
	}
	if claimed := footer.number(6); claimed != uint64(rows) {
		return nil, damaged("the footer claims %d rows, and the stripes %d", claimed, rows)
	}
	root, layout := describeORC(footer)
	if root.Kind != Struct {
		root.Name = "value"
		root, layout = Field{Children: []Field{root}}, orcLayout{column: noStreams, kind: orcStruct, children: []orcLayout{layout}}
	} else if isTransactional(root) {
		f.operation = layout.children[0].column
		root, layout = root.Children[5], layout.children[5]
	}
	f.rows = layout
	return newReader(root.Children, f), nil
}

func isTransactional(root Field) bool {
	return slices.EqualFunc(root.Children, []string{"operation", "originalTransaction", "bucket", "rowId", "currentTransaction", "row"},
		func(field Field, name string) bool { return field.Name == name }) && root.Children[5].Kind == Struct
}

// length checks an offset or a length against the size of the file.
func (f *orcFile) length(claimed uint64) int64 {
	if claimed > uint64(f.size) {
		panic(damaged("%d bytes are claimed in a file of %d", claimed, f.size))
	}
	return int64(claimed)
}

// readFooter goes backwards: the last byte is the length of the postscript, which says how the footer before it is stored.
func (f *orcFile) readFooter() protoMessage {
	tail := make([]byte, min(f.size, 256))
	readAt(f.r, tail, f.size-int64(len(tail)))
	if len(tail) <= len(orcMark) || int(tail[len(tail)-1]) >= len(tail) {
		panic(damaged("its footer is missing"))
	}
	length := int(tail[len(tail)-1])
	postscript, err := parseProto(tail[len(tail)-1-length : len(tail)-1])
	if err != nil || postscript.number(1) == 0 || cmp.Or(postscript.text(8000), orcMark) != orcMark {
		panic(damaged("its footer is missing"))
	}
	if version := postscript.numbers(4); len(version) > 0 && version[0] > 0 {
		panic(unsupported("version %d of ORC", version[0]))
	}
	if compression := postscript.number(2); compression != 0 {
		if orcCodecs[compression] == nil {
			panic(unsupported("compression number %d", compression))
		}
		const usual, most = 256 << 10, 64 << 20
		f.unpack, f.chunkSize = orcCodecs[compression](), int(min(cmp.Or(postscript.number(3), usual), most))
	}
	end := f.size - 1 - int64(length)
	return f.readMessage(end-f.length(postscript.number(1)), end)
}

func (f *orcFile) readMessage(from, to int64) protoMessage {
	const most = 256 << 20
	if from < 0 {
		panic(damaged("a footer begins before the file"))
	}
	stream := f.open(from, to, streamBuffer(1))
	if stream.has(most) {
		panic(damaged("a footer is longer than %d bytes", most))
	}
	message, err := parseProto(stream.unread)
	must(err)
	return message
}

// open decompresses the bytes [from, to). They are chunks, each after three bytes with its length and whether it is stored as it is.
func (f *orcFile) open(from, to, piece int64) window {
	stored := windowOn(f.r, from, to, piece)
	if f.unpack == nil {
		return stored
	}
	return window{more: func(buffer []byte) ([]byte, bool) {
		if !stored.has(1) {
			return buffer, false
		}
		header := stored.take(3)
		length, isPlain := (int64(header[0])|int64(header[1])<<8|int64(header[2])<<16)>>1, header[0]&1 == 1
		if isPlain {
			return append(buffer, stored.take(length)...), true
		}
		buffer, err := f.unpack(buffer, stored.take(length), f.chunkSize)
		must(err)
		return buffer, true
	}}
}

// scan gives a stripe to the range in which it begins.
func (f *orcFile) scan(start, end int64, s *scan) error {
	for _, info := range f.stripes {
		if info.offset < start || info.offset >= end || info.rows == 0 {
			continue
		}
		stripe := f.openStripe(info, 2*s.root.count())
		rows, operations := stripe.column(&f.rows, s.root), stripe.integers(f.operation, orcData, true)
		var kinds []int64
		err := s.inRuns(info.rows, func(count int) error {
			if f.operation != 0 {
				const deletion = 2
				if kinds = operations.read(kinds, count); slices.Contains(kinds, deletion) {
					return unsupported("the deletions of a Hive transactional table")
				}
			}
			rows.read(count, nil)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// count returns the number of fields that are wanted.
func (n *node) count() int {
	count := 1
	for _, child := range n.wanted {
		count += child.count()
	}
	return count
}

// The kinds of stream.
const (
	orcPresent        = 0
	orcData           = 1
	orcLengths        = 2
	orcDictionaryData = 3
	orcSecondary      = 5
)

type orcStreamName struct{ column, kind uint64 }

type orcStripe struct {
	file      *orcFile
	streams   map[orcStreamName][2]int64
	encodings []protoMessage
	timeZone  string
	piece     int64
}

func (f *orcFile) openStripe(info orcStripeInfo, streamsRead int) *orcStripe {
	footer := f.readMessage(info.footer, info.end)
	stripe := &orcStripe{f, map[orcStreamName][2]int64{}, footer.messages(2), footer.text(3), streamBuffer(streamsRead)}
	at := info.offset
	for _, stream := range footer.messages(1) {
		end := at + f.length(stream.number(3))
		stripe.streams[orcStreamName{stream.number(2), stream.number(1)}], at = [2]int64{at, end}, end
	}
	if at != info.footer {
		panic(damaged("the streams of the stripe at byte %d do not fill it", info.offset))
	}
	return stripe
}

// open gives a stream that is missing as an empty one, since writers leave such out.
func (s *orcStripe) open(column, kind uint64) *window {
	span := s.streams[orcStreamName{column, kind}]
	return new(s.file.open(span[0], span[1], s.piece))
}

// encoding says whether a column has a dictionary, and the second version of run lengths.
func (s *orcStripe) encoding(column uint64) (hasDictionary, isSecond bool) {
	if column >= uint64(len(s.encodings)) {
		panic(damaged("column %d has no encoding", column))
	}
	kind := s.encodings[column].number(1)
	if kind > 3 {
		panic(unsupported("encoding number %d", kind))
	}
	return kind&1 == 1, kind >= 2
}

func (s *orcStripe) integers(column, kind uint64, signed bool) *orcIntegers {
	_, isSecond := s.encoding(column)
	return &orcIntegers{window: s.open(column, kind), signed: signed, isSecond: isSecond}
}
