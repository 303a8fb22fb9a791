package narrow

import (
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

type id int32

type batch struct {
	First   int32
	IDs     []id
	Weights []int64
	Shares  []float32
}

func TestWidthsAreTheLeastThatHoldEveryBatch(t *testing.T) {
	small, large := &batch{IDs: []id{255}, Weights: []int64{1}}, &batch{IDs: []id{256}, Weights: []int64{1<<32 - 1}}
	for _, c := range []struct {
		batches []any
		want    Widths
	}{
		{[]any{small}, Widths{0, 1, 1, 0}},
		{[]any{small, large}, Widths{0, 2, 4, 0}},
		{[]any{&batch{IDs: []id{-1}, Weights: []int64{1 << 32}}}, nil},
	} {
		if got := Fit(c.batches); !slices.Equal(got, c.want) {
			t.Errorf("got %v, want %v", got, c.want)
		}
	}
}

func TestUnpackingUndoesPacking(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		original, shift := &batch{First: -3, Shares: []float32{0.5}}, rapid.IntRange(0, 63).Draw(t, "shift")
		for _, value := range rapid.SliceOf(rapid.Uint64()).Draw(t, "values") {
			original.IDs, original.Weights = append(original.IDs, id(value>>shift)), append(original.Weights, int64(value>>shift))
		}
		widths, got := Fit([]any{original}), &batch{}
		err := widths.Unpack(got, func(packed any) error {
			reflect.ValueOf(packed).Elem().Set(reflect.ValueOf(widths.Pack(original)).Elem())
			return nil
		})
		if err != nil || !reflect.DeepEqual(got, original) {
			t.Fatalf("got %v, %v", got, err)
		}
	})
}
