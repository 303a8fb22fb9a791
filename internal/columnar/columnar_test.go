package columnar

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"kerf/internal/testkit/needs"
)

var openers = map[string]func(io.ReaderAt, int64) (*Reader, error){
	".parquet": OpenParquet, ".arrow": OpenArrowFile, ".orc": OpenORC, ".avro": OpenAvro, ".npy": OpenNPY,
}

func load(t testing.TB, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// plain spells a value as testdata/make_files.py does.
func plain(field *Field, v *Vector, row int) any {
	list := []any{}
	switch {
	case v.IsNull(row):
		return nil
	case field.Kind == Struct:
		for i := range field.Children {
			list = append(list, plain(&field.Children[i], &v.Children[i], row))
		}
		return list
	case field.IsList():
		for item := v.Offsets[row]; item < v.Offsets[row+1]; item++ {
			list = append(list, plain(&field.Children[0], &v.Children[0], int(item)))
		}
		return list
	case field.Kind == Float:
		return fmt.Sprintf("%.6e", v.Floats[row])
	case field.Unit != 0:
		return fmt.Sprint((time.Duration(v.Ints[row]) * field.Unit).Microseconds())
	case len(v.Ints) > 0:
		return fmt.Sprint(v.Ints[row])
	case field.Kind == Int || field.Kind == Decimal:
		return string(v.Texts[row])
	}
	return hex.EncodeToString(v.Texts[row])
}

// readRows reads a file in ranges of a size. Of a file named odd it reads only the ends.
func readRows(name string, content []byte, split int64) (rows []any, ranges int, err error) {
	table, err := openers[filepath.Ext(name)](bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, 0, err
	}
	columns := table.Fields()
	if strings.HasPrefix(name, "odd.") {
		columns = slices.DeleteFunc(table.Columns(), func(c Column) bool { return c.Name != "src" && c.Name != "dst" })
	}
	for start := int64(0); start < int64(len(content)) && err == nil; start += split {
		before := len(rows)
		err = table.Scan(start, start+split, columns, func(run []Vector) error {
			for row := range run[0].Len() {
				var values []any
				for i := range columns {
					values = append(values, plain(&columns[i].Field, &run[i], row))
				}
				rows = append(rows, values)
			}
			return nil
		})
		ranges += int(oneIf(len(rows) > before))
	}
	return rows, ranges, err
}

func TestFilesOfOtherTools(t *testing.T) {
	dir := t.TempDir()
	if output, err := exec.Command(needs.Python(t, "pyarrow, duckdb, fastavro, numpy"), "testdata/make_files.py", dir).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	answers, _ := filepath.Glob(filepath.Join(dir, "*.json"))
	if len(answers) < 90 {
		t.Fatalf("only %d files were written", len(answers))
	}
	for _, answer := range answers {
		path := strings.TrimSuffix(answer, ".json")
		t.Run(filepath.Base(path), func(t *testing.T) { checkRows(t, filepath.Base(path), load(t, path), load(t, answer)) })
	}
	for _, name := range []string{"numbers-uncompressed-0.12.orc", "numbers-deflate.avro", "numbers-lz4.parquet", "i8-index.npy"} {
		if _, ranges, _ := readRows(name, load(t, filepath.Join(dir, name)), 1000); ranges < 3 {
			t.Errorf("%s is shared among only %d ranges", name, ranges)
		}
	}
	t.Run("a field of a struct alone", func(t *testing.T) {
		for _, name := range []string{"types.orc", "types.parquet", "types.arrow", "types.avro"} {
			checkInnerField(t, name, load(t, filepath.Join(dir, name)))
		}
	})
}

func checkRows(t *testing.T, name string, content, answer []byte) {
	var want []any
	if err := json.Unmarshal(answer, &want); err != nil {
		t.Fatal(err)
	}
	for _, split := range []int64{math.MaxInt64, 997} {
		got, _, err := readRows(name, content, split)
		if err != nil || len(got) != len(want) {
			t.Fatalf("in ranges of %d: %d of %d rows, %v", split, len(got), len(want), err)
		}
		for row := range want {
			if !reflect.DeepEqual(got[row], want[row]) {
				t.Fatalf("in ranges of %d, row %d:\n got %.900s\nwant %.900s", split, row, fmt.Sprint(got[row]), fmt.Sprint(want[row]))
			}
		}
	}
}

func checkInnerField(t *testing.T, name string, content []byte) {
	whole, _, _ := readRows(name, content, math.MaxInt64)
	table, _ := openers[filepath.Ext(name)](bytes.NewReader(content), int64(len(content)))
	columns := slices.DeleteFunc(table.Columns(), func(c Column) bool { return c.Name != "start.id" })
	seen := 0
	err := table.ScanExact(0, math.MaxInt64, columns, func(run []Vector) error {
		for row := range run[0].Len() {
			var want any
			if start, isThere := whole[seen].([]any)[columns[0].Path[0]].([]any); isThere {
				want = start[0]
			}
			if seen++; plain(&columns[0].Field, &run[0], row) != want {
				return fmt.Errorf("row %d is not %v", seen, want)
			}
		}
		return nil
	})
	if err != nil || seen != len(whole) {
		t.Errorf("%s: %d of %d rows, %v", name, seen, len(whole), err)
	}
}

func npyOf(descr, shape string, size int) []byte {
	header := fmt.Sprintf("{'descr': %s, 'fortran_order': False, 'shape': %s, }\n", descr, shape)
	return append(fmt.Appendf(nil, "%s\x01\x00%c\x00%s", npyMark, len(header), header), make([]byte, size)...)
}

func TestArraysThatAreNoTable(t *testing.T) {
	for want, content := range map[string][]byte{
		"adjacency matrix": npyOf("'|i1'", "(50, 50)", 2500),
		"pickled":          npyOf("'|O'", "(5, 2)", 80),
		"[2 3 4]":          npyOf("'|i1'", "(2, 3, 4)", 24),
		"claims 80 bytes":  npyOf("'<i8'", "(5, 2)", 72),
	} {
		if _, _, err := readRows("a.npy", content, math.MaxInt64); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	content := npyOf("'|i1'", "(2, 3)", 6)
	if table, err := OpenNPY(bytes.NewReader(content), int64(len(content))); err != nil || !strings.Contains(table.Doubt, "as 3 edges") {
		t.Errorf("a 2 x 3 array gives %+v, %v", table, err)
	}
}

func TestAFileCutShortIsRefused(t *testing.T) {
	for name, content := range map[string][]byte{
		"a.orc": load(t, "testdata/spark/all.orc"), "a.avro": load(t, "testdata/spark/all.avro"), "a.npy": npyOf("'<i4'", "(2, 90)", 720),
	} {
		for size := 1; size < len(content); size += 13 {
			// An Avro file that ends with its header is a whole file of no rows.
			if rows, _, err := readRows(name, content[:size], math.MaxInt64); !errors.Is(err, ErrDamaged) && (err != nil || len(rows) > 0) {
				t.Fatalf("%s, cut to %d bytes: %d rows, %v", name, size, len(rows), err)
			}
		}
	}
}

// The integers are the examples in ORC's specification.
func TestORCRuns(t *testing.T) {
	for stored, want := range map[string][]int64{
		"0a2710":               {10000, 10000, 10000, 10000, 10000},
		"5e035ca1ab1edeadbeef": {23713, 43806, 57005, 48879},
		"c609020222424246":     {2, 3, 5, 7, 11, 13, 17, 19, 23, 29},
		"8e132b2107d01e00147028323c46505a646e78828c96a0aab4befce8": {
			2030, 2000, 2020, 1000000, 2040, 2050, 2060, 2070, 2080, 2090, 2100, 2110, 2120, 2130, 2140, 2150, 2160, 2170, 2180, 2190,
		},
	} {
		content, _ := hex.DecodeString(stored)
		if got := (&orcIntegers{window: &window{unread: content}, isSecond: true}).read(nil, len(want)); !slices.Equal(got, want) {
			t.Errorf("%s gives %v, want %v", stored, got, want)
		}
	}
}

func fuzz(f *testing.F, extension string) {
	seeds, _ := filepath.Glob("testdata/spark/*" + extension)
	for _, seed := range seeds {
		f.Add(load(f, seed))
	}
	f.Fuzz(func(t *testing.T, content []byte) { checkAnyBytes(t, extension, content) })
}

// checkAnyBytes wants either an error that explains itself, or vectors that are safe to index. Parquet's errors are the library's.
func checkAnyBytes(t *testing.T, extension string, content []byte) {
	_, _, err := readRows("a"+extension, content, int64(len(content)/2+1))
	if err != nil && extension != ".parquet" && strings.Contains(err.Error(), "runtime error") {
		t.Fatal(err)
	}
}

func TestEachByteMayBeDamaged(t *testing.T) {
	for extension, step := range map[string]int{".orc": 1, ".avro": 1, ".parquet": 13} {
		content := load(t, "testdata/spark/plain"+extension)
		for at := 0; at < len(content); at += step {
			flip := [...]byte{0x01, 0x40, 0x80, 0xff}[at%4]
			content[at] ^= flip
			checkAnyBytes(t, extension, content)
			content[at] ^= flip
		}
	}
}

func FuzzORC(f *testing.F)     { fuzz(f, ".orc") }
func FuzzAvro(f *testing.F)    { fuzz(f, ".avro") }
func FuzzParquet(f *testing.F) { fuzz(f, ".parquet") }

func FuzzNPY(f *testing.F) {
	f.Add(npyOf("'<i4'", "(2, 9)", 72))
	f.Add(npyOf("[('a', '>U2'), ('', '|V1'), ('b', '<f2')]", "(3,)", 33))
	fuzz(f, ".npy")
}
