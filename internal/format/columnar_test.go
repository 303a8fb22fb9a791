package format

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/testkit/needs"
)

func TestParquetThatSparkWrote(t *testing.T) {
	content, err := os.ReadFile("testdata/hadoop/ring.snappy.parquet")
	must(t, err)
	_, want := ring(300)
	checkReads(t, []readCase{
		{"no extension", string(content), detect, want},
		{"ring.parquet.gz", compress(t, ".gz", string(content)), detect, want},
	})
	checkRefusals(t, []readCase{{"half", string(content[:len(content)/2]), detect, "cut short"}})
}

// The ids change their kind between runs of rows, and one in a late run is bad.
func TestLongColumnsGiveEveryRow(t *testing.T) {
	const rows = 10_000
	integers, names := make([]int64, rows), make([]string, rows)
	var wantIntegers, wantNames []string
	for i := range rows {
		integers[i], names[i] = int64(i), strconv.Itoa(i)
		if i > 5000 {
			integers[i] = -int64(i) << 32
		}
		if i > 100 {
			names[i] = "v" + names[i]
		}
	}
	for i := range rows - 1 {
		wantIntegers = append(wantIntegers, fmt.Sprintf("%d>%d", integers[i], integers[i+1]))
		wantNames = append(wantNames, names[i]+">"+names[i+1])
	}
	path := func(sources, targets any) string {
		return parquetOf(t, hdfsio.TableColumn{Name: "src", Values: sources}, hdfsio.TableColumn{Name: "dst", Values: targets})
	}
	checkReads(t, []readCase{
		{"integers", path(integers[:rows-1], integers[1:]), detect, strings.Join(wantIntegers, " ")},
		{"names", path(names[:rows-1], names[1:]), detect, strings.Join(wantNames, " ")},
	})
	names[9000] = ""
	checkRefusals(t, []readCase{{"empty", path(names[:rows-1], names[1:]), detect, "row 9000: "}})
}

func TestFilesThatPyarrowWrote(t *testing.T) {
	dir := t.TempDir()
	if output, err := exec.Command(needs.Python(t, "pyarrow"), "testdata/make_columnar_files.py", dir).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	each := func(t *testing.T, pattern string, check func(path string)) {
		paths, err := filepath.Glob(filepath.Join(dir, pattern))
		if err != nil || len(paths) == 0 {
			t.Fatalf("no file matches %s: %v", pattern, err)
		}
		for _, path := range paths {
			check(path)
		}
	}
	_, ringEdges := ring(100)
	for pattern, want := range map[string]string{
		"ring-*": ringEdges, "empty.*": "",
		"unsigned.*": "18446744073709551615>4294967295", "float32.*": "-1>a\tb=0.1", "decimal.*": "1>2=12.5",
	} {
		each(t, pattern, func(path string) {
			if got, err := readInput(path, detect, 700); err != nil || got.String() != want {
				t.Errorf("%s: got %.60q, %v", filepath.Base(path), got, err)
			}
		})
	}
	for pattern, want := range map[string]string{
		"null.*": `row 42: column "dst": the id is null`, "null-name.*": "row 2: ", "fraction.*": "1.5 is a float",
		"time.*": `column "when" holds the type`,
	} {
		each(t, pattern, func(path string) {
			_, err := readInput(path, detect, 700)
			checkRefused(t, err, path, want)
		})
	}
	t.Run("damaged", func(t *testing.T) { each(t, "ring-dictionary.*", func(path string) { checkDamage(t, path) }) })
}

// checkDamage cuts a file short, which must be noticed, and flips its bits, which must not crash.
func checkDamage(t *testing.T, path string) {
	content, err := os.ReadFile(path)
	must(t, err)
	dir := t.TempDir()
	for size := 8; size < len(content); size += 56 {
		_, err := readInput(writeFile(t, dir, "cut", string(content[:size])), detect, unsplit)
		checkRefused(t, err, "cut short")
	}
	for at := 0; at < len(content); at += 23 {
		content[at] ^= 0x40
		if _, err := readInput(writeFile(t, dir, "flipped", string(content)), detect, unsplit); err != nil && fault.KindOf(err) != fault.KindBadInput {
			t.Errorf("%s, byte %d: %v is not marked as bad input", path, at, err)
		}
		content[at] ^= 0x40
	}
}
