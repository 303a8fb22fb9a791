package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"kerf/internal/result"
)

const (
	shades       = 9
	mostNumbered = 8  // bands, for a number in each cell
	mostHinted   = 32 // bands, for a tooltip on each cell
	heatSide     = 364.0
)

// A heatMap shows the traffic between bands of parts. Its shapes are in units of a cell.
type heatMap struct {
	Caption   string
	Cell      float64 // a cell's side in the picture
	Bands     int
	Shades    []shade
	Cells     []heatCell
	Axis      []axisLabel
	Least     string
	Most      string
	LogScaled bool
}

// A shade draws all cells of one strength as one path, which keeps 10,000 cells small.
type shade struct {
	Opacity float64
	Path    string
}

type heatCell struct {
	Row, Column      int
	X, Y             float64 // of its middle in the picture
	Hint, Text, Note string
	Dark             bool
}

type axisLabel struct {
	At   float64
	Text string
}

func heatMapOf(traffic result.Traffic, m *result.Manifest) *heatMap {
	bands := len(traffic.Matrix)
	if bands == 0 {
		return nil
	}
	h := &heatMap{Bands: bands, Cell: heatSide / float64(bands), Caption: heatCaption(traffic, m)}
	shadeOf := h.scale(slices.Concat(traffic.Matrix...), m)
	paths := make([]strings.Builder, shades)
	for row, amounts := range traffic.Matrix {
		for column, amount := range amounts {
			if amount > 0 {
				fmt.Fprintf(&paths[shadeOf(amount)], "M%d %dh1v1h-1z", column, row)
			}
			if bands <= mostHinted {
				cell := h.cell(traffic, m, row, column)
				cell.Dark = amount > 0 && shadeOf(amount) >= 2*shades/3
				h.Cells = append(h.Cells, cell)
			}
		}
	}
	for i := range paths {
		h.Shades = append(h.Shades, shade{round(0.1 + 0.9*math.Pow(float64(i)/(shades-1), 1.4)), paths[i].String()})
	}
	steps := []int{1, 2, 5, 10, 20, bands}
	every := steps[slices.IndexFunc(steps, func(step int) bool { return bands <= 8*step })]
	for band := 0; band < bands; band += every {
		h.Axis = append(h.Axis, axisLabel{round(h.Cell * (float64(band) + 0.5)), strconv.Itoa(band * traffic.PartsPerBand)})
	}
	return h
}

// scale sets the legend, and returns the shade of an amount above zero. The scale starts at zero, so
// that even traffic looks even, unless the amounts span so much that only their logarithms show.
func (h *heatMap) scale(amounts []int64, m *result.Manifest) func(amount int64) int {
	amounts = slices.DeleteFunc(amounts, func(amount int64) bool { return amount <= 0 })
	if len(amounts) == 0 {
		return nil
	}
	slices.Sort(amounts)
	least, median, most := amounts[0], amounts[len(amounts)/2], amounts[len(amounts)-1]
	h.Least, h.Most = "0", short(inUnits(most, m))
	position := func(amount int64) float64 { return float64(amount) / float64(most) }
	if h.LogScaled = most/shades > median; h.LogScaled {
		h.Least = short(inUnits(least, m))
		position = func(amount int64) float64 {
			return math.Log(float64(amount)/float64(least)) / math.Log(float64(most)/float64(least))
		}
	}
	return func(amount int64) int { return min(int(shades*position(amount)), shades-1) }
}

func (h *heatMap) cell(traffic result.Traffic, m *result.Manifest, row, column int) heatCell {
	cell := heatCell{Row: row, Column: column, X: round(h.Cell * (float64(column) + 0.5)), Y: round(h.Cell * (float64(row) + 0.5))}
	amount := inUnits(traffic.Matrix[row][column], m)
	cell.Hint, cell.Text = fmt.Sprintf("parts %d and %d: %s", row, column, count(amount)), short(amount)
	if row == column {
		cell.Hint, cell.Text = fmt.Sprintf("part %d", row), ""
		if m.Kind == result.KindVertex && !weighted(m) && row < len(m.Parts.DegreeSums) {
			inner := m.Parts.DegreeSums[row]
			for _, cut := range traffic.Matrix[row] {
				inner -= int64(inUnits(cut, m))
			}
			cell.Hint, cell.Text, cell.Note = fmt.Sprintf("inside part %d: %s", row, count(inner/2)), short(float64(inner/2)), "inside"
		}
	}
	if h.Bands > mostNumbered {
		cell.Text, cell.Note = "", ""
	}
	return cell
}

func heatCaption(traffic result.Traffic, m *result.Manifest) string {
	caption := "The edges between each pair of parts."
	if m.Kind == result.KindEdge {
		caption = "Vertices with the master in one part and a mirror in the other."
	} else if weighted(m) {
		caption = "The weight of the edges between each pair of parts."
	}
	if traffic.PartsPerBand > 1 {
		caption += fmt.Sprintf(" A cell sums %d × %d parts.", traffic.PartsPerBand, traffic.PartsPerBand)
	}
	var most int64
	var busiest string
	name := func(band int) string { return bandName(band, traffic.PartsPerBand, m.Options.K) }
	for row, amounts := range traffic.Matrix {
		for column, amount := range amounts[:row] {
			if amount > most {
				most, busiest = amount, name(column)+" and "+name(row)
			}
		}
	}
	if most > 0 && len(traffic.Matrix) > 2 {
		caption += fmt.Sprintf(" The busiest link joins %s, with %s.", busiest, count(inUnits(most, m)))
	}
	return caption
}
