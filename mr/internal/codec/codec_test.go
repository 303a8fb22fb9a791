package codec

import (
	"math"
	"reflect"
	"testing"
	"time"
)

type tree struct {
	Name     string
	Weights  []float32
	Counts   map[[2]int32][]int64
	Children []*tree
	Raw      []byte
	Flags    [2]bool
	Empty    []struct{}
	Wide     uint64
}

var sample = tree{
	Name: "é", Weights: []float32{0.1, -2, float32(math.Inf(1))}, Counts: map[[2]int32][]int64{{1, -2}: {math.MinInt64, math.MaxInt64}, {3, 4}: nil},
	Children: []*tree{nil, {Counts: map[[2]int32][]int64{}}}, Raw: []byte{0, 255}, Flags: [2]bool{false, true}, Empty: make([]struct{}, 90), Wide: math.MaxUint64,
}

func travels[T any](t *testing.T, value T) {
	t.Helper()
	for _, given := range []any{value, &value} {
		var got T
		data, err := Encode(given)
		if err == nil {
			err = Decode(data, &got)
		}
		if err != nil || !reflect.DeepEqual(got, value) {
			t.Errorf("%T: got %+v, %v", given, got, err)
		}
	}
}

func TestValuesComeBackTheSame(t *testing.T) {
	travels(t, sample)
	travels(t, &sample)
	travels(t, struct{}{})
	travels(t, -7)
	travels(t, struct{ When time.Time }{time.Unix(5, 0).UTC()})
	travels(t, struct{ Any any }{"text"})
}

func TestBytesThatAreCutShortAreRefused(t *testing.T) {
	data, _ := Encode(sample)
	for length := range data {
		if Decode(data[:length], new(tree)) == nil {
			t.Errorf("took %d of %d bytes", length, len(data))
		}
	}
}

func TestWhatCannotTravelIsRefused(t *testing.T) {
	if _, err := Encode(struct{ hidden int }{1}); err == nil {
		t.Error("encoded a struct without exported fields")
	}
}
