package rows

import (
	"net/url"
	"path"
	"slices"
	"strings"
	"time"

	"kerf/internal/columnar"
	"kerf/internal/format"
	"kerf/internal/table"
)

const hiveNull = "__HIVE_DEFAULT_PARTITION__"

// directoryColumns returns the columns that a partitioned table keeps in its directories' names, and
// each file's values of them. As in Spark, those of a directory that is itself an input are left out.
func directoryColumns(files []format.File, inputs []string, own table.Schema) (columns table.Schema, encoded [][]byte) {
	values := make([]map[string]string, len(files))
	for i := range files {
		values[i] = map[string]string{}
		for _, pair := range partitionDirectories(files[i].Name, inputs) {
			key, value, _ := strings.Cut(pair, "=")
			if key = unescape(key); own.Index(key) >= 0 || key == "" {
				continue
			}
			if columns.Index(key) < 0 {
				columns = append(columns, columnar.Field{Name: key})
			}
			if value != hiveNull {
				values[i][key] = unescape(value)
			}
		}
	}
	encoded = make([][]byte, len(files))
	for c := range columns {
		column := &columns[c]
		parse := chooseType(column, values)
		for i := range files {
			switch value, present := values[i][column.Name]; {
			case !present:
				encoded[i] = table.AppendNull(encoded[i])
			case parse == nil:
				encoded[i] = table.AppendText(encoded[i], []byte(value))
			default:
				number, _ := parse(value)
				encoded[i] = table.AppendInt(encoded[i], number)
			}
		}
	}
	return columns, encoded
}

// partitionDirectories returns the key=value directories just above a file, from the top down.
func partitionDirectories(file string, inputs []string) (pairs []string) {
	named := func(name string) bool {
		return slices.ContainsFunc(inputs, func(input string) bool { return path.Clean(input) == name })
	}
	if named(path.Clean(file)) {
		return nil
	}
	for dir := path.Dir(file); strings.Contains(path.Base(dir), "=") && !named(dir); dir = path.Dir(dir) {
		pairs = append(pairs, path.Base(dir))
	}
	slices.Reverse(pairs)
	return pairs
}

func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		return plain
	}
	return text
}

// chooseType makes a column integers or dates if all its values are, and returns their parser, or nil for text.
func chooseType(column *columnar.Field, values []map[string]string) func(string) (int64, bool) {
	all := func(parse func(string) (int64, bool)) bool {
		return !slices.ContainsFunc(values, func(file map[string]string) bool {
			value, present := file[column.Name]
			_, parsed := parse(value)
			return present && !parsed
		})
	}
	switch {
	case all(parseInteger):
		column.Kind, column.Bits = columnar.Int, 64
		return parseInteger
	case all(parseDate):
		column.Kind = columnar.Date
		return parseDate
	}
	column.Kind = columnar.Text
	return nil
}

func parseInteger(text string) (int64, bool) { return format.ParseInteger([]byte(text)) }

func parseDate(text string) (days int64, ok bool) {
	date, err := time.Parse(time.DateOnly, text)
	return date.Unix() / int64(24*time.Hour/time.Second), err == nil
}
