package delta

import (
	"bytes"
	"testing"

	"pgregory.net/rapid"
)

func TestChangesRebuildTheArray(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.IntRange(1, 3*pageBytes).Draw(t, "size")
		now, shadow, follower := make([]byte, size), make([]byte, size), make([]byte, size)
		for range 4 {
			for _, at := range rapid.SliceOf(rapid.IntRange(0, size-1)).Draw(t, "places") {
				now[at] = rapid.Byte().Draw(t, "value")
			}
			newcomer := make([]byte, size)
			if Apply(follower, CatchUp(shadow, now)) != nil || Apply(newcomer, Whole(now)) != nil {
				t.Fatal("a change was refused")
			}
			if !bytes.Equal(follower, now) || !bytes.Equal(newcomer, now) || len(CatchUp(shadow, now)) > 0 {
				t.Fatal("a copy differs")
			}
		}
	})
}

func TestAChangeThatDoesNotFitIsRefused(t *testing.T) {
	change := Whole(append(make([]byte, 3*chunkBytes), 200))
	if Apply(make([]byte, 3*chunkBytes), change) == nil || Apply(make([]byte, 4*chunkBytes), change[:len(change)-1]) == nil {
		t.Error("it was applied")
	}
}
