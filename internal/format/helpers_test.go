package format

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"kerf/internal/fault"
)

// TestMain seeds the property tests, unless -rapid.seed says otherwise.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	m.Run()
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// writeFile returns the path of a new file. The name may have directories.
func writeFile(t testing.TB, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	must(t, os.WriteFile(path, []byte(content), 0o644))
	return path
}

// A reading is what some input holds: edges as "u>v" or "u>v=weight", and vertices as "v" or "v=weight".
type reading struct {
	edges, vertices []string
	warnings        []string
	files           []File
	tally           Tally
}

func (r *reading) String() string { return strings.Join(r.edges, " ") }

func (r *reading) add(batch *Records) error {
	for i := range batch.Len() {
		list, record := &r.vertices, batch.AppendID(nil, i)
		if !batch.Vertices {
			list, record = &r.edges, batch.AppendID(append(batch.AppendID(nil, 2*i), '>'), 2*i+1)
		}
		if len(batch.Weights) > 0 {
			record = fmt.Appendf(record, "=%v", batch.Weights[i])
		}
		*list = append(*list, string(record))
	}
	return nil
}

// readInput reads as ingest does, in splits of the given size however small the file.
func readInput(input string, opts Options, splitBytes int64) (r *reading, err error) {
	r = &reading{}
	if r.files, err = List([]string{input}); err != nil {
		return r, err
	}
	for i := range r.files {
		if r.files[i], err = Inspect(r.files[i], opts); err != nil {
			return r, err
		}
	}
	if r.files, r.warnings, err = Reconcile(r.files, opts); err != nil {
		return r, err
	}
	for _, file := range r.files {
		if err := r.readFile(file, opts, splitBytes); err != nil {
			return r, err
		}
	}
	r.warnings = append(r.warnings, r.tally.Warnings()...)
	return r, nil
}

func (r *reading) readFile(file File, opts Options, splitBytes int64) error {
	if file.Layout.Skip == 0 {
		file.HeadBytes = 0
	}
	before := *r
	var all []Stats
	for _, split := range file.Splits(splitBytes) {
		stats, err := Read(&file, split, opts, r.add)
		if err != nil {
			return err
		}
		all = append(all, stats)
	}
	if file.Revise(all) {
		*r = before
		return r.readFile(file, opts, splitBytes)
	}
	return r.tally.Add(&file, all, opts)
}

const unsplit = 1 << 40

// A readCase is a file and the edges that it holds, or else a part of the message that refuses it.
type readCase struct {
	name, content string
	opts          Options
	want          string
}

func checkReads(t *testing.T, cases []readCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			got, err := readInput(writeFile(t, t.TempDir(), c.name, c.content), c.opts, unsplit)
			if err != nil || got.String() != c.want {
				t.Errorf("got %q, %v\nwant %q", got, err, c.want)
			}
		})
	}
}

func checkRefusals(t *testing.T, cases []readCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			_, err := readInput(writeFile(t, t.TempDir(), c.name, c.content), c.opts, unsplit)
			checkRefused(t, err, c.name, c.want)
		})
	}
}

func checkRefused(t testing.TB, err error, parts ...string) {
	t.Helper()
	if fault.KindOf(err) != fault.KindBadInput {
		t.Fatalf("got %v, want bad input that says %q", err, parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("%q does not say %q", err, part)
		}
	}
}

// ring returns the edges 0>1, 1>2, ... back to 0, as text and as a reading has them.
func ring(vertices int) (text, edges string) {
	var lines, records []string
	for v := range vertices {
		lines = append(lines, fmt.Sprintf("%d\t%d\n", v, (v+1)%vertices))
		records = append(records, fmt.Sprintf("%d>%d", v, (v+1)%vertices))
	}
	return strings.Join(lines, ""), strings.Join(records, " ")
}
