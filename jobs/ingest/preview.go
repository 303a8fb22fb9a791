package ingest

import (
	"slices"

	"kerf/internal/format"
	"kerf/mr"
)

// previewFiles bounds the inputs that a preview opens.
const previewFiles = 32

// A Preview says how [Read] would read the inputs.
type Preview struct {
	Files int   // of the inputs, opened or not
	Bytes int64 // of those; of a stream, what was read of it
	// Sampled counts the inputs' files that were opened.
	Sampled int
	// Readings has the opened files, and those of vertices and weights.
	Readings []Reading
}

// A Reading is of some files that are read in one way.
type Reading struct {
	Files []format.File
	format.Preview
}

// ReadPreview reads the tops of a few of the inputs' files. It warns and fails as [Read] would for what they hold.
// The runtime must be local.
func ReadPreview(rt *mr.Runtime, opts Options) (*Preview, error) {
	preview := &Preview{}
	opts.sample = func(files []format.File) []format.File {
		for i := range files {
			preview.Bytes += files[i].Size
		}
		sampled := format.SampleFiles(files, previewFiles)
		preview.Files, preview.Sampled = len(files), len(sampled)
		return sampled
	}
	from, err := findSources(rt, opts)
	if err != nil {
		return nil, err
	}
	for _, file := range from.files {
		way := file.Describe()
		if way == "" {
			continue
		}
		top, err := format.ReadPreview(&file, opts.Format)
		if err == nil {
			err = opts.warn(top.Warnings...)
		}
		if err != nil {
			return nil, err
		}
		at := slices.IndexFunc(preview.Readings, func(r Reading) bool { return r.Files[0].Describe() == way })
		if at < 0 {
			at, preview.Readings = len(preview.Readings), append(preview.Readings, Reading{})
		}
		r := &preview.Readings[at]
		r.Files, r.Edges, r.Skipped = append(r.Files, file), append(r.Edges, top.Edges...), append(r.Skipped, top.Skipped...)
	}
	if len(preview.Readings) == 0 && opts.Vertices == "" {
		return nil, errNoEdges(opts)
	}
	return preview, nil
}
