package hdfsio_test

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"testing"

	"kerf/hdfsio"
)

// writeNumbered writes rows whose id counts up, and whose part is null in every third.
func writeNumbered(w *hdfsio.ParquetWriter, batches, rows int) error {
	w.NullIfNegative = []string{"part"}
	for batch := range batches {
		ids, parts := make([]int64, rows), make([]int32, rows)
		for i := range ids {
			ids[i] = int64(batch*rows + i)
			parts[i] = int32(ids[i]%3) - 1
		}
		if err := w.Append(hdfsio.TableColumn{Name: "id", Values: ids}, hdfsio.TableColumn{Name: "part", Values: parts}); err != nil {
			return err
		}
	}
	return w.Close()
}

func TestParquetRangesShareOutTheRowsInOrder(t *testing.T) {
	const batches, rows = 9, 100_000
	var file bytes.Buffer
	if err := writeNumbered(hdfsio.NewParquetWriter(&file), batches, rows); err != nil {
		t.Fatal(err)
	}
	reader, err := hdfsio.OpenParquet(bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err != nil {
		t.Fatal(err)
	}
	next, ends := int64(0), []int64{}
	for _, span := range [][2]int64{{0, 100}, {100, math.MaxInt64}} {
		err := reader.Scan(span[0], span[1], []int{1, 0}, func(run []hdfsio.ColumnValues) error {
			for row, id := range run[1].Ints {
				if null := run[0].IsNull(row); id != next || null != (id%3 == 0) || !null && run[0].Ints[row] != id%3-1 {
					t.Fatalf("row %d has the id %d and the part %d, null: %v", next, id, run[0].Ints[row], null)
				}
				next++
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		ends = append(ends, next)
	}
	if !slices.Equal(ends, []int64{700_000, batches * rows}) {
		t.Errorf("the ranges end at rows %v", ends)
	}
}

// failsOnce fails one write and accepts the rest, after which the library alone would report success.
type failsOnce struct{ left int }

var errFull = errors.New("disk full")

func (f *failsOnce) Write(p []byte) (int, error) {
	if f.left--; f.left == -1 {
		return 0, errFull
	}
	return len(p), nil
}

func TestParquetWriterReportsEveryFailedWrite(t *testing.T) {
	for write := 0; ; write++ {
		out := &failsOnce{write}
		err := writeNumbered(hdfsio.NewParquetWriter(out), 2, 10)
		if failed := out.left < 0; !failed && write > 3 && err == nil {
			return
		} else if !errors.Is(err, errFull) {
			t.Fatalf("write %d failed, but the writer said %v", write, err)
		}
	}
}

func TestParquetWriterRefusesBatchesThatDiffer(t *testing.T) {
	w := hdfsio.NewParquetWriter(&bytes.Buffer{})
	first := w.Append(hdfsio.TableColumn{Name: "id", Values: []int64{1}})
	second := w.Append(hdfsio.TableColumn{Name: "id", Values: []string{"a"}})
	if closed := w.Close(); first != nil || second == nil || closed == nil {
		t.Errorf("got %v, %v and %v", first, second, closed)
	}
}
