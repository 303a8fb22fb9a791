package format

import (
	"cmp"

	"kerf/internal/columnar"
	"kerf/internal/source"
)

func (f *File) withTyped(use func(*columnar.Reader) error) error {
	ranges, err := source.OpenRanges(&f.File)
	if err != nil {
		return err
	}
	defer ranges.Close()
	open := columnar.OpenParquet
	if f.Format == Arrow {
		open = columnar.OpenArrowFile
	}
	r, err := open(ranges, ranges.Size)
	if err == nil {
		err = use(r)
	}
	return cmp.Or(ranges.Failure(), f.explainColumns(err))
}
