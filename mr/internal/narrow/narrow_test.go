package narrow

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"pgregory.net/rapid"
)

type id int32

type batch struct {
	First   int32
	IDs     []id
	Weights []int64
	Rows    []uint16
	Shares  []float32
}

func TestAColumnTakesTheBitsThatItsRunsNeed(t *testing.T) {
	const values = 100 * runValues
	original := &batch{IDs: make([]id, values), Weights: make([]int64, values)}
	for i := range values {
		original.IDs[i], original.Weights[i] = id(1<<20+i), int64(i%4)
	}
	original.Weights[0] = 1 << 40
	packed := reflect.ValueOf(Pack(original)).Elem()
	for name, bits := range map[string]int{"IDs": 8, "Weights": 3} {
		if got := packed.FieldByName(name).Len(); got > values*bits/8 {
			t.Errorf("%s take %d bytes, over %d bits each", name, got, bits)
		}
	}
}

func TestRowsOfNearNeighboursTakeTheirGaps(t *testing.T) {
	const rows, degree = 500, 20
	original := &batch{}
	for row := range rows {
		for i := range degree {
			original.IDs = append(original.IDs, id(row%2<<28+row+3*i))
		}
	}
	packed, got := Pack(original), &batch{}
	if size := reflect.ValueOf(packed).Elem().FieldByName("IDs").Len(); size > rows*(degree+6) {
		t.Errorf("%d ids take %d bytes", len(original.IDs), size)
	}
	if Restore(got, packed); !reflect.DeepEqual(got, original) {
		t.Error("the ids came back changed")
	}
}

func TestUnpackingUndoesPacking(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		original, shift := &batch{First: -3, Shares: []float32{0.5}}, rapid.IntRange(0, 63).Draw(t, "shift")
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		base, walks := rapid.Uint64().Draw(t, "base"), rapid.Bool().Draw(t, "walks")
		for range rapid.IntRange(0, 3*runValues).Draw(t, "values") {
			value := base + random.Uint64()>>shift
			if walks {
				base = value - 1<<(63-shift)
			}
			original.IDs, original.Weights = append(original.IDs, id(value)), append(original.Weights, int64(value))
			original.Rows = append(original.Rows, uint16(value))
		}
		got := &batch{IDs: make([]id, runValues), Shares: []float32{1, 2}} // as an earlier batch left it
		err := Unpack(got, func(packed any) error {
			reflect.ValueOf(packed).Elem().Set(reflect.ValueOf(Pack(original)).Elem())
			return nil
		})
		if err != nil || !reflect.DeepEqual(got, original) {
			t.Fatalf("got %v, %v", got, err)
		}
	})
}
