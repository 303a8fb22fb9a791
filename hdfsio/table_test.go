package hdfsio

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func sampleTable(ids []int64, parts []int32, names []string) []TableColumn {
	return []TableColumn{
		{Name: "vertex", Values: ids},
		{Name: "part", Values: parts},
		{Name: "name", Values: names},
		{Name: "raw", Values: names, Binary: true},
		{Name: "score", Values: make([]float64, len(ids))},
	}
}

func encodeTable(t *testing.T, batches ...[]TableColumn) ([]byte, Extent) {
	t.Helper()
	var file bytes.Buffer
	writer := NewTableWriter(&file)
	for _, batch := range batches {
		must(t, writer.Append(batch...))
	}
	extent, err := writer.Close()
	must(t, err)
	return file.Bytes(), extent
}

func TestTablesComeBackUnchanged(t *testing.T) {
	want := [][]TableColumn{
		sampleTable([]int64{-1, 1 << 40}, []int32{0, 3}, []string{"", "Zoë"}),
		sampleTable(nil, nil, nil),
		sampleTable([]int64{7}, []int32{1}, []string{""}),
	}
	file, extent := encodeTable(t, want...)
	path := tempFile(t, file)
	var got [][]TableColumn
	must(t, ReadTable(Local(), path, extent, func(columns []TableColumn) error {
		got = append(got, columns)
		return nil
	}))
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Error(diff)
	}
	if sum, err := Checksum(Local(), path); err != nil || sum != extent {
		t.Errorf("Checksum gave %v, %v; the writer gave %v", sum, err, extent)
	}
}

func TestDamagedTableIsNeverParsed(t *testing.T) {
	file, extent := encodeTable(t, sampleTable([]int64{1}, []int32{0}, []string{"a"}))
	flipped := slices.Clone(file)
	flipped[len(file)/2] ^= 4
	for name, data := range map[string][]byte{"flipped": flipped, "short": file[:len(file)-1], "long": append(file, 0)} {
		path := tempFile(t, data)
		err := ReadTable(Local(), path, extent, func([]TableColumn) error { return errors.New("visited") })
		if !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), path) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestMalformedTablesAreRefused(t *testing.T) {
	for name, columns := range map[string][]TableColumn{
		"no columns":     nil,
		"ragged":         sampleTable([]int64{1}, nil, nil),
		"unknown type":   {{Name: "vertex", Values: []uint8{1}}},
		"changed schema": {{Name: "vertex", Values: []int64{1}}},
	} {
		writer := NewTableWriter(&bytes.Buffer{})
		must(t, writer.Append(sampleTable(nil, nil, nil)...))
		if err := writer.Append(columns...); err == nil {
			t.Errorf("%s: appended", name)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, syscall.ENOSPC }

func TestWritersKeepTheCauseOfAFailure(t *testing.T) {
	_, batchErr := NewBatchWriter(fullDisk{}).Append(&sampleBatch{Text: make([]byte, 1<<20)})
	tableErr := NewTableWriter(fullDisk{}).Append(TableColumn{Name: "part", Values: make([]int32, 1<<20)})
	if !errors.Is(batchErr, syscall.ENOSPC) || !errors.Is(tableErr, syscall.ENOSPC) {
		t.Errorf("got %v and %v", batchErr, tableErr)
	}
}
