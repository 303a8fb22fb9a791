package format

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/source"
)

// fuzzFormat checks that any file is read or is refused as bad input, and that splits change neither.
func fuzzFormat(f *testing.F, format Format, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed, uint8(7))
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, content string, splitBytes uint8) {
		path, opts := writeFile(t, dir, "input", content), Options{Format: format, SkipBadLines: 2}
		if file, err := Inspect(File{File: source.File{Location: path, Size: int64(len(content))}}, opts); err == nil && file.Declared.Vertices > 1000 {
			t.Skip("valid, but slow")
		}
		whole, wholeErr := readInput(path, opts, unsplit)
		if wholeErr != nil && fault.KindOf(wholeErr) != fault.KindBadInput {
			t.Fatalf("not marked as bad input: %v", wholeErr)
		}
		split, splitErr := readInput(path, opts, max(int64(splitBytes)+1, int64(len(content)/8)))
		if (wholeErr == nil) != (splitErr == nil) || wholeErr == nil &&
			(!slices.Equal(whole.edges, split.edges) || !slices.Equal(whole.tally.Skipped, split.tally.Skipped)) {
			t.Fatalf("whole: %q, %v\nin splits: %q, %v", whole, wholeErr, split, splitErr)
		}
	})
}

func FuzzDetection(f *testing.F) {
	fuzzFormat(f, "", "1 2\n2 3\n", metisPath, "1: 2 3\n", "p sp 2 1\na 1 2 3\n", `{"a":1,"b":2}`, "\xff\xfe1\x00 \x002\x00", "Title\n\nsrc;dst\na;b\n")
}

func FuzzEdgeList(f *testing.F) {
	fuzzFormat(f, EdgeList, "1\t2\r\n10\t20\r\n100\t200\r\n1000\t2000\r\n", "src,dst,weight\n\"a\n\"\"b\",c,\"1,5\"\n", ",x,y\n0,a,b\n")
}

func FuzzPrintedTables(f *testing.F) {
	fuzzFormat(f, "", "(1,2)\n((2,'a'),3)\n", "+---+---+\n|src|dst|\n|  1|2.0|\n(1 row)\n", "#src,dst,weight\na,b,1\n", "\"u\" \"v\"\n\"1\" a b\n")
}

func FuzzParquet(f *testing.F) {
	fuzzFormat(f, Parquet, parquetOf(f, fuzzColumns...))
}

func FuzzArrow(f *testing.F) {
	var file bytes.Buffer
	w := hdfsio.NewTableWriter(&file)
	must(f, w.Append(fuzzColumns...))
	_, err := w.Close()
	must(f, err)
	stream := file.String()[len("ARROW1\x00\x00"):]
	const closingMark = "\xff\xff\xff\xff\x00\x00\x00\x00"
	fuzzFormat(f, Arrow, file.String(), stream[:strings.LastIndex(stream, closingMark)+len(closingMark)])
}

var fuzzColumns = []hdfsio.TableColumn{
	{Name: "src", Values: []int64{1, 2}}, {Name: "dst", Values: []string{"a", "b"}}, {Name: "weight", Values: []float64{0.5, 2}},
}

func FuzzAdjacency(f *testing.F) { fuzzFormat(f, Adjacency, "1 2 3\n2\n", "a b: c, \"d\"\n") }

func FuzzVertexList(f *testing.F) { fuzzFormat(f, VertexList, "id,age\na,5\n") }

func FuzzMetis(f *testing.F) { fuzzFormat(f, METIS, metisPath, "2 1 111 2\n1 2 3 2 5\n1 2 3 1 5\n") }

func FuzzMatrixMarket(f *testing.F) {
	fuzzFormat(f, MatrixMarket, "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 0.5\n3 1 1\n")
}

func FuzzDIMACS(f *testing.F) { fuzzFormat(f, DIMACS, "c x\np edge 3 2\nn 1 1\ne 1 2\ne 2 3\n") }

func FuzzJSONLines(f *testing.F) {
	fuzzFormat(f, JSONLines, `{"src":"a\"\u00e9","dst":-2,"x":[{"y":"]"}],"weight":1e2}`+"\n{}\n")
}

func FuzzTable(f *testing.F) {
	f.Add("vertex,part\na,1\n")
	f.Add("1 2 0\n")
	f.Fuzz(func(t *testing.T, content string) {
		for _, table := range []Table{VertexParts, VertexWeights, EdgeParts} {
			if _, err := readTableFile(t, content, table); err != nil && fault.KindOf(err) != fault.KindBadInput {
				t.Fatalf("not marked as bad input: %v", err)
			}
		}
	})
}

// FuzzPlainLines holds the fast path to what the general parser makes of the same lines.
func FuzzPlainLines(f *testing.F) {
	f.Add([]byte("1,2\n12345678,87654321\r\n0,10,x\n007,1\n1,123456789\n................."), uint8(1))
	f.Fuzz(func(t *testing.T, text []byte, further uint8) {
		ids := make([]uint32, 64)
		count, consumed := parsePlainLines(ids, text, ',', int(further%3))
		var want []uint32
		for rows := newRowReader(scanText(text[:consumed]), &Layout{Delimiter: ','}, true); rows.lines.more(); {
			fields, err := rows.next()
			if err != nil || len(fields) < 2 || len(fields) > 2+int(further%3) {
				t.Fatalf("took the row %q: %v", fields, err)
			}
			for _, field := range fields[:2] {
				id, ok := ParseInteger(field)
				if !ok {
					t.Fatalf("took the id %q", field)
				}
				want = append(want, uint32(id))
			}
		}
		if !slices.Equal(ids[:count], want) {
			t.Fatalf("got %v, want %v", ids[:count], want)
		}
	})
}

// FuzzSimpleRows holds the second fast path to the general splitter.
func FuzzSimpleRows(f *testing.F) {
	for i, delimiter := range delimiters {
		f.Add(bytes.ReplaceAll([]byte("New York,-12345678901,x\r\n........."), []byte(","), []byte{delimiter}), uint8(i))
	}
	f.Fuzz(func(t *testing.T, text []byte, which uint8) {
		layout := &Layout{Delimiter: delimiters[int(which)%len(delimiters)], Comments: "#%"}
		fast, general := newRowReader(scanText(text), layout, true), newRowReader(scanText(text), layout, true)
		if len(text) == 0 || !fast.splitSimple() {
			return
		}
		line := general.lines.next()
		want, err := general.split(line)
		if err != nil || isComment(line, layout.Comments) || !slices.EqualFunc(fast.fields, want, bytes.Equal) ||
			len(fast.lines.window) != len(general.lines.window) {
			t.Fatalf("got %q, want %q: %v", fast.fields, want, err)
		}
	})
}

func FuzzInteger(f *testing.F) {
	for _, seed := range []string{"-9223372036854775808", "9223372036854775808", "1234567:", "-0"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		want, err := strconv.ParseInt(text, 10, 64)
		plain := err == nil && strconv.FormatInt(want, 10) == text
		if got, ok := ParseInteger([]byte(text)); ok != plain || ok && got != want {
			t.Fatalf("%q gave %d, %v", text, got, ok)
		}
	})
}

func FuzzWeight(f *testing.F) {
	for _, seed := range []string{"1.234,5", "1,234.5", "-0", "1e400", "0x10", "0.1234567890123"} {
		f.Add([]byte(seed), uint8(markSeenComma))
	}
	f.Fuzz(func(t *testing.T, text []byte, mark uint8) {
		if weight, err := parseWeight(text, decimalMark(mark%4)); err == nil && (math.Signbit(weight) || !(weight <= math.MaxFloat64)) {
			t.Fatalf("%q gave the weight %v", text, weight)
		}
		if short, ok := parseShortDecimal(text); ok {
			if want, err := strconv.ParseFloat(string(text), 64); err != nil || short != want {
				t.Fatalf("%q gave %v, not %v: %v", text, short, want, err)
			}
		}
	})
}
