package format

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
)

// matrixBanner returns the first line in lower case, if it is a Matrix Market banner. Some have one % only.
func matrixBanner(text []byte) string {
	line, _ := firstContentLine(text, "")
	line = bytes.ToLower(line[:min(len(line), 200)])
	if !bytes.HasPrefix(line, []byte("%")) || !bytes.HasPrefix(bytes.TrimLeft(line, "% "), []byte("matrixmarket")) {
		return ""
	}
	return string(line)
}

// matrixSize reads "rows columns entries" from the first line that is no comment.
func matrixSize(text []byte) (counts []int64, line int64) {
	size, line := firstContentLine(text, "%#")
	if counts, _ = parseCounts(blankSeparators.first(size, 4)); len(counts) != 3 {
		return nil, line
	}
	return counts, line
}

func inspectMatrixMarket(file *File, head sample, opts Options) error {
	banner := matrixBanner(head.text)
	size, line := matrixSize(head.text)
	switch {
	case strings.Contains(banner, " array"):
		return file.at(1, errors.New("this is a dense array; only Matrix Market's coordinate format holds a graph"))
	case size == nil:
		return file.at(line, errors.New(`expected Matrix Market's "rows columns entries"`))
	case size[0] != size[1] && opts.IDSpaces == oneSpace:
		return file.at(line, fmt.Errorf("a matrix of %d rows and %d columns is not square, so "+
			"its rows and columns are different vertices; leave out --id-spaces one", size[0], size[1]))
	}
	file.Declared = Declared{
		Vertices: size[0], Entries: size[2],
		Values:    !strings.Contains(banner, "pattern") && !strings.Contains(banner, "complex"),
		Symmetric: strings.Contains(banner, "symmetric") || strings.Contains(banner, "hermitian"),
	}
	if size[0] != size[1] || opts.IDSpaces == twoSpaces {
		file.Declared.Columns = size[1]
	}
	return file.declareEntries(line, "%#", opts)
}

func readMatrixMarket(p *parser) error {
	p.readEntries(func(fields [][]byte) ([][]byte, error) { return fields, nil })
	return nil
}
