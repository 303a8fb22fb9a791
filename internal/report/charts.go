package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"unicode"
	"unicode/utf8"

	"kerf/internal/nightly"
	"kerf/internal/result"
)

// A chart has columns or a line. Its coordinates are percentages from the top left, so it stretches
// to any width while its labels, which are HTML, keep their size.
type chart struct {
	Title, Caption string
	Ticks, Rules   []mark
	Columns        []column
	Line           string
	Dots           []point  // on the line, unless they would crowd it
	Labels         []string // spread along the bottom
	LabelEach      bool     // there is a label for each column

	top float64
}

type mark struct {
	Y            float64
	Label, Class string
}

type column struct {
	X, Y, Width, Height float64
	Colour, Class, Hint string
}

// newChart returns a chart whose axis runs in round steps from zero to at least most.
func newChart(title string, most float64, format func(float64) string) chart {
	if most <= 0 {
		most = 1
	}
	unit := math.Pow(10, math.Floor(math.Log10(most/5)))
	steps := []float64{unit, 2 * unit, 2.5 * unit, 5 * unit, 10 * unit, 20 * unit}
	step := steps[slices.IndexFunc(steps, func(step float64) bool { return 5*step >= most })]
	ticks := math.Ceil(most/step - 1e-9)
	c := chart{Title: title, top: ticks * step}
	for i := range int(ticks) + 1 {
		c.Ticks = append(c.Ticks, mark{Y: c.y(float64(i) * step), Label: format(float64(i) * step)})
	}
	return c
}

func (c *chart) y(value float64) float64 { return round(100 - scaled(value, c.top)) }

// column returns the i-th of n columns.
func (c *chart) column(i, n int, value float64, hint string) column {
	slot := 100 / float64(n)
	width := min(0.8*slot, 20)
	if n > 64 {
		width = slot // gaps this thin would shimmer
	}
	return column{X: round(slot*(float64(i)+0.5) - width/2), Y: c.y(value), Width: round(width), Height: scaled(value, c.top), Hint: hint}
}

// A series has a value for each part.
type series struct {
	Title  string
	values []float64
	limit  float64 // 0 if there is no single one
}

// unscaled returns whole numbers in the units that they had before they were scaled. A scale of 0 is 1.
func unscaled(values []int64, scale float64) []float64 {
	plain := make([]float64, len(values))
	for i, value := range values {
		plain[i] = float64(value) / cmp.Or(scale, 1)
	}
	return plain
}

// balancedSeries has the limits too, where they are the same for every part.
func balancedSeries(unit string, c result.Constraint) series {
	first, width := utf8.DecodeRuneInString(unit)
	s := series{Title: string(unicode.ToUpper(first)) + unit[width:], values: unscaled(c.Loads, c.Scale)}
	if len(c.Upper) > 0 && slices.Min(c.Upper) == slices.Max(c.Upper) {
		s.limit = c.Unscaled(c.Upper[0])
	}
	return s
}

// seriesOf lists what was balanced, and then what else the parts hold.
func seriesOf(m *result.Manifest) (all []series) {
	for _, c := range m.Parts.Constraints {
		all = append(all, balancedSeries(unitOf(c.Name), c))
	}
	if all == nil {
		only := result.Constraint{Loads: m.Parts.Loads, Scale: m.Parts.LoadScale, Upper: []int64{m.Parts.Limit}}
		all = []series{balancedSeries(cmp.Or(loadUnit(m), "load"), only)}
	}
	others := []series{{Title: "Degree sums", values: unscaled(m.Parts.DegreeSums, 1)}, {Title: "Vertices", values: unscaled(m.Parts.Vertices, 1)}}
	if m.Kind == result.KindEdge {
		others = []series{{Title: "Copies of vertices", values: unscaled(m.Parts.Vertices, 1)}}
	}
	for _, s := range others {
		if !slices.ContainsFunc(all, func(known series) bool { return known.Title == s.Title }) && len(s.values) == len(m.Parts.Loads) {
			all = append(all, s)
		}
	}
	return all
}

const (
	mostColumns  = 128
	mostLabelled = 16
)

func loadCharts(m *result.Manifest) (charts []chart) {
	if len(m.Parts.Loads) == 0 {
		return nil
	}
	all := seriesOf(m)
	for _, s := range all[:min(len(all), max(2, len(m.Parts.Constraints)))] {
		largest, mean := spread(s.values)
		c := newChart(s.Title+" by part", max(largest, s.limit), short)
		c.Caption = fmt.Sprintf("From %s to %s.", count(slices.Min(s.values)), count(largest))
		c.Rules = []mark{{c.y(mean), "mean " + count(mean), "mean"}}
		if s.limit > 0 {
			c.Rules = append(c.Rules, mark{c.y(s.limit), "limit " + count(s.limit), "limit"})
		}
		if len(s.values) <= mostColumns {
			c.eachPart(s.values)
		} else {
			c.byRank(s.values)
		}
		charts = append(charts, c)
	}
	return charts
}

func (c *chart) eachPart(values []float64) {
	for part, value := range values {
		column := c.column(part, len(values), value, fmt.Sprintf("part %d: %s", part, count(value)))
		column.Colour = colourOf(part, len(values))
		c.Columns, c.Labels = append(c.Columns, column), append(c.Labels, strconv.Itoa(part))
	}
	if c.LabelEach = len(values) <= mostLabelled; !c.LabelEach {
		c.Labels = []string{"part 0", fmt.Sprintf("part %d", len(values)-1)}
	}
}

// byRank shows many parts in falling order, a few to a column.
func (c *chart) byRank(values []float64) {
	sorted := slices.Sorted(slices.Values(values))
	for i := range mostColumns {
		rank := i * (len(sorted) - 1) / (mostColumns - 1)
		value := sorted[len(sorted)-1-rank]
		c.Columns = append(c.Columns, c.column(i, mostColumns, value, fmt.Sprintf("no. %s by size: %s", count(rank+1), count(value))))
	}
	c.Labels = []string{"largest", count(len(values)) + " parts by size", "smallest"}
}

// nightCharts plots the cut and the moves. A night with no result is marked, and the line passes it.
func nightCharts(nights []nightly.Night) []chart {
	var mostCut, mostMoved float64
	failed := 0
	for _, night := range nights {
		mostCut, mostMoved = max(mostCut, night.CutShare), max(mostMoved, night.MovedShare)
		if night.Outcome != nightly.Published {
			failed++
		}
	}
	if failed == len(nights) {
		return nil
	}
	axis := func(share float64) string { return short(100*share) + "%" }
	cut, moves := newChart("Cut, night by night", 1.1*mostCut, axis), newChart("Moves, night by night", max(mostMoved, 0.001), axis)
	cut.Caption, moves.Caption = "The share of the edges between parts.", "The share of the vertices that changed part."
	for i, night := range nights {
		band := cut.column(i, len(nights), cut.top, fmt.Sprintf("%s: %s, %s", night.Name, count(night.Cut), percent(night.CutShare)))
		if night.Outcome != nightly.Published {
			band.Class, band.Hint = "failed", night.Name+": "+night.Outcome
			cut.Columns, moves.Columns = append(cut.Columns, band), append(moves.Columns, band)
			continue
		}
		band.Class = "hover"
		cut.Columns = append(cut.Columns, band)
		at := point{round(band.X + band.Width/2), cut.y(night.CutShare)}
		if cut.Line += fmt.Sprintf("%v,%v ", at.X, at.Y); len(nights) <= mostColumns/2 {
			cut.Dots = append(cut.Dots, at)
		}
		hint := fmt.Sprintf("%s: %s, %s", night.Name, count(night.Moved), percent(night.MovedShare))
		moves.Columns = append(moves.Columns, moves.column(i, len(nights), night.MovedShare, hint))
	}
	if failed > 0 {
		cut.Caption += " A red night has no result."
	}
	cut.Labels = slices.Compact([]string{nights[0].Name, nights[len(nights)-1].Name})
	cut.LabelEach = len(nights) <= 2
	moves.Labels, moves.LabelEach = cut.Labels, cut.LabelEach
	return []chart{cut, moves}
}
