package ingest

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	diff "github.com/google/go-cmp/cmp"

	"kerf/mr"
)

type line struct{ u, v, weight int }

// idStyles take each way of numbering. Their ids sort as the vertices do.
var idStyles = map[string]func(v int) string{
	"dense":  strconv.Itoa,
	"gaps":   func(v int) string { return strconv.Itoa(3*v - 100) },
	"far":    func(v int) string { return strconv.Itoa(1<<40 + v) },
	"sparse": func(v int) string { return strconv.Itoa((v - 20) << 36) },
	"names":  func(v int) string { return fmt.Sprintf("v%06d", v) },
	"mixed":  func(v int) string { return cmp.Or(map[int]string{0: "0_"}[v], strconv.Itoa(100_000+v)) },
}

// skewedLines has repeats, loops, and a hub that alone outgrows a small bucket.
func skewedLines(random *rand.Rand, vertices, count int) []line {
	lines := make([]line, count)
	for i := range lines {
		lines[i] = line{random.IntN(1 + random.IntN(vertices)), random.IntN(vertices), random.IntN(9)}
		if i%4 == 0 {
			lines[i].u = vertices / 2
		}
	}
	return lines
}

// spell shuffles lines into files, the last of which is compressed.
func spell(t *testing.T, random *rand.Rand, lines []line, id func(int) string, files int) []string {
	texts := make([][]byte, files)
	for _, i := range random.Perm(len(lines)) {
		file := &texts[random.IntN(files)]
		*file = fmt.Appendf(*file, "%s %s %d\n", id(lines[i].u), id(lines[i].v), lines[i].weight)
	}
	contents := make([]string, files)
	for i, text := range texts {
		contents[i] = "src dst cost\n" + string(text)
	}
	if files > 1 {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		_, err := w.Write([]byte(contents[files-1]))
		check(t, cmp.Or(err, w.Close()))
		contents[files-1] = packed.String()
	}
	return writeFiles(t, contents...)
}

// modelRows cleans the lines with maps, and spells the rows as rowsOf does.
func modelRows(lines []line, id func(int) string, opts Options) (rows []string) {
	arcs := map[int]map[int]int{}
	add := func(u, v, weight int) {
		if opts.SumRepeats {
			weight += arcs[u][v]
		}
		arcs[u][v] = max(arcs[u][v], weight)
	}
	for _, l := range lines {
		for _, end := range []int{l.u, l.v} {
			if arcs[end] == nil {
				arcs[end] = map[int]int{}
			}
		}
		if opts.Format.WeightColumn == "" {
			l.weight = 1
		}
		if l.u != l.v {
			if add(l.u, l.v, l.weight); !opts.Directed {
				add(l.v, l.u, l.weight)
			}
		}
	}
	for _, u := range slices.Sorted(maps.Keys(arcs)) {
		words := []string{id(u) + ":"}
		for _, v := range slices.Sorted(maps.Keys(arcs[u])) {
			words = append(words, strings.TrimSuffix(fmt.Sprint(id(v), "=", arcs[u][v]), "=1"))
		}
		rows = append(rows, strings.Join(words, " "))
	}
	return rows
}

func TestRowsEqualThoseOfAPlainModel(t *testing.T) {
	styles := slices.Sorted(maps.Keys(idStyles))
	for seed := range uint64(96) {
		random := rand.New(rand.NewPCG(seed, 0))
		style, lines := styles[seed/8%6], skewedLines(random, 1+random.IntN(300), 1+random.IntN(1500))
		opts := Options{Directed: seed&1 != 0, SumRepeats: seed&2 != 0, grain: []int{0, 16, 200}[random.IntN(3)]}
		if seed&4 != 0 {
			opts.Format.WeightColumn = "cost"
		}
		opts.Inputs = spell(t, random, lines, idStyles[style], 1+random.IntN(4))
		rt := startRuntime(t, mr.Options{})
		result, err := Run(rt, opts)
		check(t, err)
		if d := diff.Diff(modelRows(lines, idStyles[style], opts), rowsOf(t, rt, result)); d != "" {
			t.Fatalf("seed %d, %s ids, %+v:\n%s", seed, style, opts, d)
		}
		if r := result.Report; r.Edges+r.Repeats+r.SelfLoops != int64(len(lines)) {
			t.Fatalf("seed %d: %d lines, but %+v", seed, len(lines), r)
		}
	}
}

func TestShardsDependOnTheGraphAlone(t *testing.T) {
	for _, style := range []string{"gaps", "sparse", "mixed"} {
		random := rand.New(rand.NewPCG(7, 0))
		lines := skewedLines(random, 3000, 30_000)
		read := func(options mr.Options, lines []line, files, grain int) any {
			opts := Options{Inputs: spell(t, random, lines, idStyles[style], files), grain: grain}
			opts.Format.WeightColumn = "cost"
			rt := startRuntime(t, options)
			result, err := Run(rt, opts)
			check(t, err)
			// Some bucket straddles the shards of two workers.
			if again := rt.Counters()[sortedAgain]; (again > 0) != (options.Cluster != nil) {
				t.Errorf("%d buckets were sorted again with %+v", again, options)
			}
			return fmt.Sprint(result.Fingerprint, result.Graph.Bounds, result.IDs, rowsOf(t, rt, result))
		}
		want := read(mr.Options{Workers: 1}, lines, 1, 0)
		for name, got := range map[string]any{
			"repeated and split": read(mr.Options{Workers: 7}, slices.Concat(lines, lines[:9000]), 5, 2000),
			"spilled":            read(mr.Options{Memory: mr.MemoryFor(512 << 10)}, lines, 2, 4000),
			"through bytes":      read(mr.Options{Workers: 3, Cluster: mr.InProcess()}, lines, 3, 8000),
		} {
			if got != want {
				t.Errorf("%s ids, %s: another graph", style, name)
			}
		}
	}
}

// A bucket's rows are counted in 16 bits, however few arcs they have.
func TestManyVerticesWithFewArcs(t *testing.T) {
	const vertices = 3*mostBucketRows + 5
	rt, result := ingestText(t, Options{}, fmt.Sprintf("p edge %d 2\ne 1 %[1]d\ne 65537 65536\n", vertices))
	rows := rowsOf(t, rt, result)
	got := []string{rows[0], rows[1], rows[65535], rows[65536], rows[vertices-1]}
	if want := []string{"1: 196613", "2:", "65536: 65537", "65537: 65536", "196613: 1"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
