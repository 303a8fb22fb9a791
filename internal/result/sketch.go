package result

import (
	"encoding/json"
	"path"

	"kerf/internal/fault"
)

// The files of a [Sketch].
const (
	trafficName = "_traffic.json"
	coarseName  = "_coarse.json"
)

// A Sketch is what a report needs of the graph. Its size is bounded, whatever the graph and k.
type Sketch struct {
	Traffic Traffic
	Coarse  Coarse
}

// Traffic is an exact, symmetric matrix over bands of consecutive parts. A cell of a vertex partition
// is the scaled weight of the cut edges between two bands. One of an edge partition counts the mirrors
// in either band whose master is in the other. The diagonal is what crosses within a band.
type Traffic struct {
	PartsPerBand int       `json:"parts_per_band"`
	Matrix       [][]int64 `json:"matrix"`
}

// Coarse is a small graph whose nodes are clusters of vertices within one band of parts. In an edge
// partition a vertex counts as in its master's part. The counts are estimated from an even sample.
type Coarse struct {
	PartsPerBand int `json:"parts_per_band"`
	// Bands and Vertices have a value for each node.
	Bands    []int32 `json:"bands"`
	Vertices []int64 `json:"vertices"`
	// Links are the heaviest few of each node: two nodes, and the edges between them.
	Links [][3]int64 `json:"links"`
}

func (s *Sketch) files() map[string]any {
	return map[string]any{trafficName: &s.Traffic, coarseName: &s.Coarse}
}

// WriteSketch adds a sketch to the result.
func (d *Pending) WriteSketch(s Sketch) error {
	for _, name := range []string{trafficName, coarseName} {
		data, err := json.Marshal(s.files()[name])
		if err == nil {
			err = d.WriteFile(name, append(data, '\n'))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// ReadSketch returns the result's sketch. What the result lacks stays empty.
func (r *Result) ReadSketch() (s Sketch, err error) {
	for _, name := range []string{trafficName, coarseName} {
		data, err := r.ReadFile(name)
		if err != nil {
			return Sketch{}, err
		}
		if data != nil && (json.Unmarshal(data, s.files()[name]) != nil || !s.wellFormed()) {
			return Sketch{}, fault.BadInput("%s is damaged, or is not kerf's", path.Join(r.Dir, name))
		}
	}
	return s, nil
}

func (s *Sketch) wellFormed() bool {
	nodes := int64(len(s.Coarse.Bands))
	ok := int64(len(s.Coarse.Vertices)) == nodes
	for _, link := range s.Coarse.Links {
		ok = ok && min(link[0], link[1]) >= 0 && max(link[0], link[1]) < nodes
	}
	for _, row := range s.Traffic.Matrix {
		ok = ok && len(row) == len(s.Traffic.Matrix)
	}
	return ok
}
