package pipeline

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/location"
)

// partSizes returns each part's share as it was given, or nil if all parts are alike.
func (o PartitionOptions) partSizes() (sizes []float64, err error) {
	switch sizes = o.PartSizes; {
	case o.PartSizesFile != "" && len(sizes) > 0:
		return nil, fault.BadInput("give the parts' sizes as a list or as a file, not both")
	case o.PartSizesFile != "":
		if sizes, err = readPartSizes(o.PartSizesFile, o.K); err != nil {
			return nil, err
		}
	case len(sizes) == 0:
		return nil, nil
	}
	if len(sizes) != o.K {
		return nil, fault.BadInput("--part-sizes%s has %d shares, but -k is %d; give each part one, and 0 to a part that is to stay empty", fault.Aside(o.PartSizesFile), len(sizes), o.K)
	}
	for _, size := range sizes {
		if err := checkShare("each of --part-sizes", size); err != nil {
			return nil, err
		}
	}
	switch most := slices.Max(sizes); most {
	case 0:
		return nil, fault.BadInput("--part-sizes gives every part a share of 0, so no part could hold a vertex")
	case slices.Min(sizes):
		return nil, nil
	}
	return slices.Clone(sizes), nil
}

func readPartSizes(where string, k int) ([]float64, error) {
	at, err := location.Open(where)
	if err != nil {
		return nil, err
	}
	data, err := hdfsio.ReadFile(at.FS, at.Path)
	if err = cmp.Or(err, at.FS.Close()); location.Missing(err) {
		return nil, fault.BadInput("--part-sizes %s is neither a list such as 2,1,1 nor a file", where)
	}
	if err == nil {
		data, _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	}
	if err != nil {
		return nil, fmt.Errorf("--part-sizes: %w", err)
	}
	return parsePartSizes(where, string(data), k)
}

var (
	lineBreak  = regexp.MustCompile(`\r\n?|\n`)
	sizeField  = regexp.MustCompile(`[^\s,;="]+`)
	partsRange = regexp.MustCompile(`^(\d+)(?:-(\d+))?$`)
	spacedDash = regexp.MustCompile(`(\d)\s*-\s*(\d+\s*=)`)
)

// A sizeRow is a line of a file of sizes that is neither blank nor a comment.
type sizeRow struct {
	place  string
	fields []string
}

// parsePartSizes reads the shares in order, or rows of "part share". As in METIS's files, a row may be
// "first-last = share", and then parts without a row divide what is left of 1.
func parsePartSizes(name, text string, k int) ([]float64, error) {
	var rows []sizeRow
	metis := false
	for i, line := range lineBreak.Split(text, -1) {
		line, _, _ = strings.Cut(line, "#")
		fields := sizeField.FindAllString(spacedDash.ReplaceAllString(line, "$1-$2"), -1)
		if len(fields) > 0 && fields[0][0] != '%' && (len(rows) > 0 || strings.ContainsAny(line, "0123456789")) {
			rows, metis = append(rows, sizeRow{fmt.Sprintf("%s:%d", name, i+1), fields}), metis || strings.Contains(line, "=")
		}
	}
	if metis || len(rows) > 1 && len(rows[0].fields) == 2 {
		return sizesByPart(name, rows, k, metis)
	}
	var sizes []float64
	for _, row := range rows {
		for _, field := range row.fields {
			size, err := row.share(field)
			if err != nil {
				return nil, err
			}
			sizes = append(sizes, size)
		}
	}
	return sizes, nil
}

func (r sizeRow) share(field string) (float64, error) {
	size, err := strconv.ParseFloat(field, 64)
	if err != nil || checkShare("", size) != nil {
		return 0, fault.BadInput("%s: the share %.40q is not a number of zero or more", r.place, field)
	}
	return size, nil
}

func sizesByPart(name string, rows []sizeRow, k int, shareRest bool) ([]float64, error) {
	places, given, rest := map[int]string{}, map[int]float64{}, 1.0
	for _, row := range rows {
		ends := partsRange.FindStringSubmatch(row.fields[0])
		if len(row.fields) != 2 || ends == nil {
			return nil, fault.BadInput("%s: expected a part and its share", row.place)
		}
		first, _ := strconv.Atoi(ends[1]) // too many digits give the largest int
		last, _ := strconv.Atoi(cmp.Or(ends[2], ends[1]))
		if last >= k || first > last {
			return nil, fault.BadInput("%s: there is no part %s; -k %d has the parts 0 to %d", row.place, row.fields[0], k, k-1)
		}
		size, err := row.share(row.fields[1])
		if err != nil {
			return nil, err
		}
		for part := first; part <= last; part++ {
			if earlier := places[part]; earlier != "" {
				return nil, fault.BadInput("%s: part %d is listed twice (the first at %s)", row.place, part, earlier)
			}
			places[part], given[part], rest = row.place, size, rest-size
		}
	}
	const rounding = 1e-9
	var sizes []float64
	for part := range k {
		size, listed := given[part]
		if !listed && (!shareRest || rest < rounding) {
			return nil, fault.BadInput("%s: part %d has no share; give it 0 to keep it empty", name, part)
		} else if !listed {
			size = rest / float64(k-len(given))
		}
		sizes = append(sizes, size)
	}
	return sizes, nil
}
