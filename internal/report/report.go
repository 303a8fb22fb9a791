// Package report draws results as one HTML page, with no script and nothing to fetch.
package report

import (
	"bytes"
	"embed"
	"fmt"
	"html/template"
	"io"
	"slices"

	"kerf/internal/nightly"
	"kerf/internal/result"
)

// An Entry is one result to show.
type Entry struct {
	// Name is the result's location, as the user wrote it.
	Name     string
	Manifest result.Manifest
	Sketch   result.Sketch
	// Nights is the history, if Name is a directory of nightly results.
	Nights []nightly.Night
}

//go:embed page.html charts.html page.css
var files embed.FS

type page struct {
	Sections        []section
	Comparison      []compared
	DifferentGraphs bool
	Version         string
}

// A section shows one result. A part that the result cannot fill is empty, and is left out.
type section struct {
	Entry
	Tiles   []tile
	Drawing *drawing
	Heat    *heatMap
	Loads   []chart
	Levels  []levelRow
	Stages  []bar
	History []chart
	Parts   partTable
}

// Write writes the page. The template escapes all that came from the user.
func Write(w io.Writer, entries []Entry) error {
	// Parsing is left until now, so that no other command pays for it.
	templates, err := template.New("page.html").Funcs(template.FuncMap{
		"count": count[int64], "amount": count[float64], "number": count[int],
		"percent": percent, "seconds": seconds, "round": round,
	}).ParseFS(files, "*")
	if err != nil {
		return err
	}
	p := page{Version: result.KerfVersion()}
	for i, entry := range entries {
		p.Sections = append(p.Sections, newSection(i, entry))
	}
	if len(entries) > 1 {
		p.Comparison = compare(entries)
		p.DifferentGraphs = slices.ContainsFunc(entries, func(e Entry) bool {
			return e.Manifest.Graph.Fingerprint != entries[0].Manifest.Graph.Fingerprint
		})
	}
	var text bytes.Buffer
	if err := templates.Execute(&text, p); err != nil {
		return err
	}
	_, err = w.Write(bytes.ToValidUTF8(text.Bytes(), []byte("\uFFFD"))) // a path may be any bytes
	return err
}

func newSection(index int, e Entry) section {
	m := &e.Manifest
	return section{
		Entry:   e,
		Tiles:   tilesOf(m),
		Drawing: draw(fmt.Sprintf("drawing-%d", index), e.Sketch.Coarse, m),
		Heat:    heatMapOf(e.Sketch.Traffic, m),
		Loads:   loadCharts(m),
		Levels:  levelRows(m),
		Stages:  stageBars(m.Run),
		History: nightCharts(e.Nights),
		Parts:   partTableOf(m),
	}
}
