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
	drawingSide = 400.0
	inkShare    = 0.2 // of the picture, under the nodes
	mostRadius  = 34.0
	mostNamed   = 24 // parts, for a number on each
	linkWidths  = 4
)

// A drawing is the coarse graph, laid out.
type drawing struct {
	ID      string // by which the page shows it twice
	Caption string
	Strokes []stroke
	Discs   []disc
	Names   []name
}

// A stroke draws all links of one colour and width. Links between parts have no colour.
type stroke struct {
	Colour, Path string
	Width        float64
}

type disc struct {
	point
	Radius       float64
	Colour, Hint string
}

type name struct {
	point
	Text string
}

func draw(id string, coarse result.Coarse, m *result.Manifest) *drawing {
	if len(coarse.Bands) == 0 {
		return nil
	}
	bands := (m.Options.K-1)/max(coarse.PartsPerBand, 1) + 1
	clustered := len(coarse.Bands) > bands
	radii := radiiOf(coarse.Vertices)
	points := layOut(coarse, radii)
	d := &drawing{ID: id, Caption: drawingCaption(coarse, m, clustered), Strokes: strokesOf(coarse, points, bands)}
	for i, band := range coarse.Bands {
		hint := fmt.Sprintf("%s: about %s vertices", bandName(int(band), coarse.PartsPerBand, m.Options.K), short(float64(coarse.Vertices[i])))
		d.Discs = append(d.Discs, disc{points[i], radii[i], colourOf(int(band), bands), hint})
	}
	if bands <= mostNamed {
		d.Names = namesOf(coarse, points)
	}
	return d
}

func drawingCaption(coarse result.Coarse, m *result.Manifest, clustered bool) string {
	caption := "A dot is a part, sized by its vertices."
	switch {
	case int64(len(coarse.Bands)) == m.Graph.Vertices:
		caption = "A dot is a vertex, in the colour of its part."
	case clustered:
		caption = "A dot is a cluster of vertices, in the colour of its part."
	case coarse.PartsPerBand > 1:
		caption = fmt.Sprintf("A dot is %d parts, sized by their vertices.", coarse.PartsPerBand)
	}
	if m.Kind == result.KindEdge {
		return caption + " A vertex counts where its master is."
	}
	if clustered {
		return caption + " Lines are its heaviest links; the grey ones are cut."
	}
	return caption + " Lines are its heaviest links."
}

// radiiOf gives each node an area in proportion to its vertices.
func radiiOf(vertices []int64) []float64 {
	largest, mean := spread(vertices)
	perVertex := min(inkShare*drawingSide*drawingSide/math.Pi/max(mean*float64(len(vertices)), 1), mostRadius*mostRadius/max(largest, 1))
	radii := make([]float64, len(vertices))
	for i, size := range vertices {
		radii[i] = max(math.Sqrt(perVertex*float64(max(size, 0))), 1.5)
	}
	return radii
}

func strokesOf(coarse result.Coarse, points []point, bands int) (strokes []stroke) {
	var heaviest int64
	for _, link := range coarse.Links {
		heaviest = max(heaviest, link[2])
	}
	paths, unit := map[stroke]*strings.Builder{}, min(max(8/math.Sqrt(float64(len(points))), 0.35), 1.5)
	for _, link := range coarse.Links {
		kind := stroke{Width: round(unit * math.Ceil(linkWidths*math.Sqrt(float64(link[2])/float64(heaviest))))}
		if band := coarse.Bands[link[0]]; band == coarse.Bands[link[1]] {
			kind.Colour = colourOf(int(band), bands)
		}
		if paths[kind] == nil {
			paths[kind], strokes = new(strings.Builder), append(strokes, kind)
		}
		from, to := points[link[0]], points[link[1]]
		fmt.Fprintf(paths[kind], "M%.1f %.1fL%.1f %.1f", from.X, from.Y, to.X, to.Y)
	}
	for i, kind := range strokes {
		strokes[i].Path = paths[kind].String()
	}
	return strokes
}

// namesOf puts each part's number on the node that is nearest to all its others.
func namesOf(coarse result.Coarse, points []point) (names []name) {
	for _, band := range slices.Compact(slices.Sorted(slices.Values(coarse.Bands))) {
		best, least := 0, math.Inf(1)
		for i := range points {
			sum := 0.0
			for j := range points {
				if coarse.Bands[j] == band {
					sum += float64(coarse.Vertices[j]+1) * points[i].distance(points[j])
				}
			}
			if coarse.Bands[i] == band && sum < least {
				best, least = i, sum
			}
		}
		names = append(names, name{points[best], strconv.Itoa(int(band) * coarse.PartsPerBand)})
	}
	return names
}
