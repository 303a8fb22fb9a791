package format

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"kerf/hdfsio"
)

func readTableFile(t testing.TB, content string, table Table) (string, error) {
	return readTableWith(t, content, table, detect)
}

func readTableWith(t testing.TB, content string, table Table, opts Options) (string, error) {
	files, err := List([]string{writeFile(t, t.TempDir(), "table", content)})
	must(t, err)
	var rows []string
	opened, err := OpenTable(t.Context(), files, table, opts)
	if err != nil {
		return "", err
	}
	_, err = opened.Read(t.Context(), func(row TableRow) error {
		rows = append(rows, fmt.Sprintf("%s=%v", bytes.Join(row.IDs, []byte(">")), row.Value))
		return nil
	})
	return strings.Join(rows, " "), err
}

func parquetOf(t testing.TB, columns ...hdfsio.TableColumn) string {
	var content bytes.Buffer
	w := hdfsio.NewParquetWriter(&content)
	must(t, w.Append(columns...))
	must(t, w.Close())
	return content.String()
}

func TestTables(t *testing.T) {
	parquet := parquetOf(t, hdfsio.TableColumn{Name: "part", Values: []int32{1}}, hdfsio.TableColumn{Name: "vertex", Values: []int64{7}})
	for _, c := range []struct {
		table         Table
		content, want string
	}{
		{VertexParts, "a b\t0\nc\t1\n", "a b=0 c=1"},
		{VertexParts, "\ufeffPart;Vertex\r\n1;a\r\n", "a=1"},
		{VertexParts, "0\n1\n\n0", "=0 =1 =0"},
		{VertexParts, ",name,cluster\n0,a,2.0\n", "a=2"},
		{VertexParts, "\\N\t0\n", `\N=0`},
		{VertexParts, "", ""},
		{VertexParts, parquet, "7=1"},
		{VertexWeights, "id;weight\na;0,5\nb;0\n", "a=0.5 b=0"},
		{VertexWeights, "1,5\n2,25\n", "1=5 2=25"},
		{EdgeParts, compress(t, ".gz", "1 2 0\n2 3 1\n"), "1>2=0 2>3=1"},
		{EdgeParts, "part,target,source\n3,a,b\n", "b>a=3"},
	} {
		c.table.Parts = 4
		if got, err := readTableFile(t, c.content, c.table); err != nil || got != c.want {
			t.Errorf("%q: got %q, %v; want %q", c.content, got, err, c.want)
		}
	}
}

func TestCommasInWeightsThatNeedSaying(t *testing.T) {
	for _, c := range []struct{ content, decimal, want string }{
		{"1,5\n2\n", "comma", "=1.5 =2"},
		{"0,5\n0,25\n", "comma", "=0.5 =0.25"},
		{"room 1,5\n", "comma", "room=1.5"},
		{"room 1,5\n", "point", "room 1=5"},
	} {
		_, err := readTableFile(t, c.content, VertexWeights)
		checkRefused(t, err, "table:1: ", "--decimal comma")
		if got, err := readTableWith(t, c.content, VertexWeights, Options{Decimal: c.decimal}); err != nil || got != c.want {
			t.Errorf("%q with a decimal %s: got %q, %v; want %q", c.content, c.decimal, got, err, c.want)
		}
	}
}

func TestBadTables(t *testing.T) {
	for content, want := range map[string]string{
		"a 0\nb -1\n":    `table:2: the part "-1" is not a whole number`,
		"a NaN\nb 0\n":   "table:1: the part",
		"a 0\nb 0.5\n":   "table:2: the part",
		"a 0\nb 1\nc\n":  "table:3: ",
		"1 2 0\n2 3 1\n": "expected the columns vertex and part",
	} {
		_, err := readTableFile(t, content, VertexParts)
		checkRefused(t, err, want)
	}
}

func TestPartColumnsTellVerticesFromEdges(t *testing.T) {
	for content, want := range map[string]int{"0\n": 1, "a\t0\n": 2, "vertex,colour,part\na,b,0\n": 2, "a,b,0\n": 3, "": 0} {
		files, err := List([]string{writeFile(t, t.TempDir(), "table", content)})
		must(t, err)
		if got, err := PartColumns(files, detect); err != nil || got != want {
			t.Errorf("%q: got %d, %v; want %d", content, got, err, want)
		}
	}
}
