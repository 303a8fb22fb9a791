package hdfsio

import (
	"bytes"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow/ipc"
)

type (
	label  int32
	labels []label
)

type sampleBatch struct {
	First   label
	Count   int
	Sorted  bool
	Name    string
	Labels  labels
	Weights []int64
	Text    []byte
	Flags   []bool
	Scores  []float64
	Range   struct{ Low, High uint16 }
	cache   map[int]int
}

func sampleBatches() []*sampleBatch {
	full := &sampleBatch{
		First: -7, Count: math.MaxInt32, Sorted: true, Name: "not utf-8: \xff",
		Labels: labels{1, -2, 3}, Weights: []int64{math.MinInt64}, Text: []byte("hello"),
		Flags: []bool{true, false}, Scores: []float64{0.5, math.Inf(1)},
	}
	full.Range.High = 9
	return []*sampleBatch{full, {}, {Weights: make([]int64, 100_000)}, full}
}

func encodeBatches(t testing.TB, batches ...*sampleBatch) ([]byte, []Extent) {
	t.Helper()
	var file bytes.Buffer
	var extents []Extent
	writer := NewBatchWriter(&file)
	for _, batch := range batches {
		extent, err := writer.Append(batch)
		must(t, err)
		extents = append(extents, extent)
	}
	must(t, writer.Close())
	return file.Bytes(), extents
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func tempFile(t testing.TB, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "data.arrow")
	must(t, os.WriteFile(path, data, 0o600))
	return path
}

func TestBatchesComeBackUnchanged(t *testing.T) {
	batches := sampleBatches()
	file, extents := encodeBatches(t, batches...)
	path := tempFile(t, file)
	var got sampleBatch // reused, so that a field left over would show
	for i, extent := range extents {
		must(t, ReadBatch(Local(), path, extent, &got))
		if !reflect.DeepEqual(&got, batches[i]) {
			t.Errorf("batch %d came back changed", i)
		}
		if cap(got.Labels) != len(got.Labels) {
			t.Errorf("batch %d: appending to one column would overwrite the next", i)
		}
	}
}

func TestDecodeBatchTakesUnalignedBytes(t *testing.T) {
	want := sampleBatches()[0]
	file, extents := encodeBatches(t, want)
	shifted := append([]byte{0}, file...)[1:]
	var got sampleBatch
	must(t, DecodeBatch(shifted[:extents[0].Length], extents[0], &got))
	if !reflect.DeepEqual(&got, want) || reflect.ValueOf(got.Weights).Pointer()%8 != 0 {
		t.Errorf("got %+v at %p, want %+v aligned", got, got.Weights, want)
	}
}

func TestBatchFileIsArrow(t *testing.T) {
	file, extents := encodeBatches(t, sampleBatches()...)
	reader, err := ipc.NewFileReader(bytes.NewReader(file))
	must(t, err)
	record, err := reader.RecordBatch(0)
	must(t, err)
	if got := record.Column(4).String(); reader.NumRecords() != len(extents) || got != "[[1 -2 3]]" {
		t.Errorf("Arrow sees %d batches and the labels %s", reader.NumRecords(), got)
	}
}

func TestEveryFlippedBitOfABatchIsFound(t *testing.T) {
	file, extents := encodeBatches(t, sampleBatches()[0])
	data := file[:extents[0].Length]
	for bit := range 8 * len(data) {
		data[bit/8] ^= 1 << (bit % 8)
		if err := DecodeBatch(data, extents[0], &sampleBatch{}); !errors.Is(err, ErrDamaged) {
			t.Fatalf("bit %d: got %v", bit, err)
		}
		data[bit/8] ^= 1 << (bit % 8)
	}
}

func TestShortBatchFileIsNamed(t *testing.T) {
	file, extents := encodeBatches(t, sampleBatches()[0])
	path := tempFile(t, file[:extents[0].Length-1])
	err := ReadBatch(Local(), path, extents[0], &sampleBatch{})
	if !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), path) {
		t.Errorf("got %v", err)
	}
}

func TestWrongBatchTypesAreRefused(t *testing.T) {
	file, extents := encodeBatches(t, sampleBatches()[0])
	others := []any{nil, sampleBatch{}, &struct{ Names []string }{}, &struct{ First int32 }{}, &struct{ First []int64 }{}}
	for _, other := range others {
		if err := DecodeBatch(file[:extents[0].Length], extents[0], other); err == nil {
			t.Errorf("decoded into %T", other)
		}
		writer := NewBatchWriter(&bytes.Buffer{})
		_, err := writer.Append(&sampleBatch{})
		must(t, err)
		if _, err := writer.Append(other); err == nil {
			t.Errorf("appended %T", other)
		}
	}
}

func TestBatchBytesCountsCapacity(t *testing.T) {
	batch := &sampleBatch{Name: "abc", Labels: make(labels, 1, 10), cache: map[int]int{1: 2}}
	if got := BatchBytes(batch) - BatchBytes(&sampleBatch{}); got != 43 {
		t.Errorf("got %d bytes more than an empty batch, want 43", got)
	}
}

func BenchmarkReadBatch(b *testing.B) {
	file, extents := encodeBatches(b, &sampleBatch{Labels: make(labels, 1<<18)})
	path := tempFile(b, file)
	b.SetBytes(extents[0].Length)
	b.ReportAllocs()
	for b.Loop() {
		must(b, ReadBatch(Local(), path, extents[0], &sampleBatch{}))
	}
}
