package rows

import (
	"fmt"
	"maps"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"kerf/hdfsio"
	"kerf/internal/columnar"
	"kerf/internal/format"
	"kerf/internal/result"
	"kerf/internal/testkit/graphtest"
	"kerf/mr"
)

const testVertices = 900

// splitText lays a table out by both ends, where vertex v is in part v mod k. It returns each file's bytes.
func splitText(t *testing.T, run mr.Options, text string, k int, grain int64) (map[string]string, error) {
	t.Helper()
	dir := t.TempDir()
	run.Scratch = dir
	rt, err := mr.New(t.Context(), run)
	graphtest.Check(t, err)
	defer func() { graphtest.Check(t, rt.Close()) }()
	graphtest.Check(t, os.WriteFile(dir+"/table", []byte(text), 0o600))
	files, err := format.List([]string{dir + "/table"})
	graphtest.Check(t, err)
	files[0], err = format.Inspect(files[0], format.Options{Null: "NULL"})
	graphtest.Check(t, err)
	var ids []int64
	var parts []int32
	for v := range testVertices {
		ids, parts = append(ids, int64(v)), append(parts, int32(v%k))
	}
	stored, err := storeFile(dir, hdfsio.TableColumn{Name: "source", Values: ids},
		hdfsio.TableColumn{Name: "target", Values: ids}, hdfsio.TableColumn{Name: "part", Values: parts})
	graphtest.Check(t, err)
	pending, err := result.Begin(result.Target{Location: dir + "/out"})
	graphtest.Check(t, err)
	defer pending.Close()
	written, err := Run(rt, Options{
		Files: files, Format: format.Options{EdgesOnce: true}, grain: grain,
		Parts: Parts{Name: "parts", K: k, By: ByBoth, Files: []ResultFile{stored}}, Output: Output{Pending: pending.Output(), Column: "part"},
	})
	if err != nil {
		return nil, err
	}
	graphtest.Check(t, pending.AddTaskFiles(written.Files...))
	contents := map[string]string{}
	for _, file := range written.Files {
		data, err := os.ReadFile(pending.Dir() + "/" + file.Name)
		graphtest.Check(t, err)
		contents[file.Name] = string(data)
	}
	return contents, nil
}

// linesOf spells a flat Parquet file's names and rows, with bars between the values.
func linesOf(t *testing.T, file string) []string {
	t.Helper()
	reader, err := columnar.OpenParquet(strings.NewReader(file), int64(len(file)))
	graphtest.Check(t, err)
	var names []string
	for _, field := range reader.Fields() {
		names = append(names, field.Name)
	}
	lines := []string{strings.Join(names, "|")}
	graphtest.Check(t, reader.ScanExact(0, int64(len(file)), reader.Fields(), func(run []columnar.Vector) error {
		for row := range run[0].Len() {
			cells := make([]string, len(run))
			for i, v := range run {
				switch {
				case v.IsNull(row):
					cells[i] = "NULL"
				case len(v.Texts) > 0:
					cells[i] = string(v.Texts[row])
				case len(v.Floats) > 0:
					cells[i] = fmt.Sprint(v.Floats[row])
				default:
					cells[i] = fmt.Sprint(v.Ints[row])
				}
			}
			lines = append(lines, strings.Join(cells, "|"))
		}
		return nil
	}))
	return lines
}

func TestEveryJoinAndEngineGivesEachPartItsRowsInOrder(t *testing.T) {
	const k = 140 // more than one round of a shuffle reaches
	var text strings.Builder
	text.WriteString("src,dst,note\n")
	want := map[string][]string{}
	for i := range 5000 {
		u, v := i*7%testVertices, i*i%testVertices
		fmt.Fprintf(&text, "%d,%d,row %d\n", u, v, i)
		for _, part := range slices.Compact([]int{u % k, v % k}) {
			name := fmt.Sprintf("part=%d/rows-00000-000.parquet", part)
			want[name] = append(want[name], fmt.Sprintf("%d|%d|row %d", u, v, i))
		}
	}
	mapSide, err := splitText(t, mr.Options{}, text.String(), k, 0)
	graphtest.Check(t, err)
	if !maps.EqualFunc(mapSide, want, func(file string, rows []string) bool { return slices.Equal(linesOf(t, file)[1:], rows) }) {
		t.Fatal("the parts do not hold their rows")
	}
	for grain, run := range map[int64]mr.Options{200: {Memory: 28 << 20}, 9000: {Workers: 3, Cluster: mr.InProcess()}} {
		shuffled, err := splitText(t, run, text.String(), k, grain)
		if graphtest.Check(t, err); !maps.Equal(shuffled, mapSide) {
			t.Errorf("a join by shuffle, with a grain of %d, gives other bytes", grain)
		}
	}
}

func TestBothJoinsNameTheFirstRowWithoutAPart(t *testing.T) {
	text := "src,dst\n" + strings.Repeat("1,2\n", 3000) + "3,5000\n7000,4\n6000,4\n"
	for _, grain := range []int64{0, 1000} {
		if _, err := splitText(t, mr.Options{}, text, 2, grain); err == nil || !strings.HasSuffix(err.Error(), `table:3002: vertex "5000" has no part in parts`) {
			t.Errorf("with a grain of %d: %v", grain, err)
		}
	}
}

func TestTheColumnsOfText(t *testing.T) {
	filler := strings.Repeat("1,2,x\n", 2000)
	for text, want := range map[string]string{
		"src,dst,a,b\n1,2,\"\",\n2,3, x , \n":           "src|dst|a|b\n1|2||NULL\n2|3| x | ",
		"src,dst,a,a,\"\",z\n1,2,3,4,5,6\n":             "src|dst|a|a_1|column5|z\n1|2|3|4|5|6",
		"# about\n1\t2\t\\N\tx\n\n2\t3\t007\n":          "column1|column2|column3|column4\n1|2|NULL|x\n2|3|007|NULL",
		"src dst note\n1 2 two words\n":                 "src|dst|note\n1|2|two words",
		"src,dst,a\n" + filler + "3,4,\"two\nlines\"\n": "src|dst|a\n" + strings.ReplaceAll(filler, ",", "|") + "3|4|two\nlines",
		"% METIS\n3 2 001\n2 5\n1 5 3 7\n2 7\n":         "source|target|weight\n1|2|5\n2|3|7",
		`{"src":1,"dst":2,"a":1,"b":{},"c":9007199254740993}` + "\n" +
			`{"dst":3,"src":2,"a":[true],"c":0.5}`: "src|dst|a|b|c\n1|2|1|{}|9007199254740993\n2|3|[true]|NULL|0.5",
	} {
		files, err := splitText(t, mr.Options{}, text, 1, 4000)
		if err != nil {
			t.Errorf("%.80q: %v", text, err)
		} else if got := strings.Join(linesOf(t, files["part=0/rows-00000-000.parquet"]), "\n"); got != want {
			t.Errorf("%.80q gives %.200q", text, got)
		}
	}
}

func TestRowsWithListsOrWithoutEndsAreKept(t *testing.T) {
	for text, want := range map[string]map[string]string{
		"src,dst\n" + strings.Repeat("2,4\n", 20) + "NULL,3\nNULL,NULL\n5,NULL\n": {
			"0": strings.Repeat("2|4 ", 19) + "2|4", "1": "NULL|3 5|NULL", hiveNull: "NULL|NULL",
		},
		"id,friends\n2,\"[4, 6]\"\n3,[]\n4,\"[2, 3, 5]\"\n": {"0": "2|[4, 6] 4|[2, 3, 5]", "1": "3|[] 4|[2, 3, 5]"},
	} {
		for _, grain := range []int64{0, 5000} {
			files, err := splitText(t, mr.Options{}, text, 2, grain)
			graphtest.Check(t, err)
			got := map[string]string{}
			for name, file := range files {
				got[strings.TrimPrefix(path.Dir(name), "part=")] = strings.Join(linesOf(t, file)[1:], " ")
			}
			if !maps.Equal(got, want) {
				t.Errorf("%.20q gives %q", text, got)
			}
		}
	}
}
