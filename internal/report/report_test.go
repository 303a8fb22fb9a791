package report

import (
	"math"
	"slices"
	"strings"
	"testing"

	"kerf/internal/nightly"
	"kerf/internal/result"
)

func TestNumbers(t *testing.T) {
	for got, want := range map[string]string{
		count(1234567): "1,234,567", count(2.5): "2.5", count(1950.75): "1,951",
		short(999.4): "999", short(999.6): "1k", short(12_345_678): "12.3M",
		percent(0): "0.0%", percent(0.00042): "0.042%", percent(0.875): "87.5%",
		seconds(0.0123): "12 ms", seconds(59.96): "60 s", seconds(600): "10 min",
		bandName(3, 1, 8): "part 3", bandName(2, 10, 25): "parts 20–24",
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAnAxisEndsOnARoundNumber(t *testing.T) {
	for most, want := range map[float64]string{0: "0 0.2 0.4 0.6 0.8 1", 591: "0 200 400 600", 2500: "0 500 1k 1.5k 2k 2.5k"} {
		var labels []string
		for _, tick := range newChart("", most, short).Ticks {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("up to %v: got %s, want %s", most, got, want)
		}
	}
}

func TestManyPartsAreShownByRank(t *testing.T) {
	loads := slices.Repeat([]int64{10}, 1000)
	loads[3], loads[700] = 1, 50
	columns := loadCharts(&result.Manifest{Parts: result.Parts{Loads: loads}})[0].Columns
	if len(columns) != mostColumns || columns[0].Height != 100 || columns[mostColumns-1].Height != 2 {
		t.Errorf("%d columns, from %v to %v", len(columns), columns[0], columns[len(columns)-1])
	}
}

func TestHeatMapTurnsLogarithmicWhenOneLinkDwarfsTheRest(t *testing.T) {
	m := &result.Manifest{Kind: result.KindVertex, Options: result.Options{K: 3}, Parts: result.Parts{DegreeSums: []int64{9, 999, 999}}}
	for most, wantLog := range map[int64]bool{4: false, 900: true} {
		h := heatMapOf(result.Traffic{PartsPerBand: 1, Matrix: [][]int64{{0, 1, 2}, {1, 0, most}, {2, most, 0}}}, m)
		if h.LogScaled != wantLog || h.Shades[shades-1].Path != "M2 1h1v1h-1zM1 2h1v1h-1z" || h.Cells[0].Hint != "inside part 0: 3" {
			t.Errorf("with a link of %d: %+v", most, h)
		}
	}
}

func TestARingIsDrawnAsARing(t *testing.T) {
	const n = 40
	ring := result.Coarse{PartsPerBand: 1, Vertices: slices.Repeat([]int64{1}, n)}
	for i := range int64(n) {
		ring.Bands, ring.Links = append(ring.Bands, int32(i/10)), append(ring.Links, [3]int64{i, (i + 1) % n, 1})
	}
	points := layOut(ring, slices.Repeat([]float64{5}, n))
	for i, p := range points {
		radius, step := p.distance(point{drawingSide / 2, drawingSide / 2}), p.distance(points[(i+1)%n])
		if math.Abs(radius-0.47*drawingSide) > 0.1*drawingSide || step < 10 || step > drawingSide/5 {
			t.Errorf("node %d is %.0f from the middle and %.0f from the next", i, radius, step)
		}
	}
}

func TestTheLineOfNightsPassesOneThatFailed(t *testing.T) {
	charts := nightCharts([]nightly.Night{
		{Name: "1", Outcome: nightly.Published, CutShare: 0.1},
		{Name: "2", Outcome: nightly.Refused},
		{Name: "3", Outcome: nightly.Published, CutShare: 0.2, MovedShare: 0.01},
	})
	cut, moves := charts[0], charts[1]
	if cut.Line != "16.67,60 83.33,20 " || cut.Columns[1].Class != "failed" || moves.Columns[2].Height != 100 {
		t.Errorf("%+v\n%+v", cut, moves)
	}
}

func TestAResultWithNoSketchStillHasAPage(t *testing.T) {
	var page strings.Builder
	err := Write(&page, []Entry{{Name: "caf\xe9", Manifest: result.Manifest{Kind: result.KindVertex}}})
	if text := page.String(); err != nil || !strings.Contains(text, "<bdi>caf\uFFFD</bdi>") || strings.Contains(text, "NaN") {
		t.Error(err, text)
	}
}
