package format

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"

	"kerf/hdfsio"
	"kerf/internal/source"
)

// BenchmarkRead reads the same million random edges in each form. Run it with -cpu 1 for figures of one core.
func BenchmarkRead(b *testing.B) {
	const edges, vertices = 1 << 20, 1_000_000
	random := rand.New(rand.NewPCG(1, 2))
	sources, targets := make([]int64, edges), make([]int64, edges)
	for i := range sources {
		sources[i], targets[i] = random.Int64N(vertices), random.Int64N(vertices)
	}
	lines := func(header, layout string) string {
		text := []byte(header)
		for i := range sources {
			text = fmt.Appendf(text, layout, sources[i], targets[i])
		}
		return string(text)
	}
	table := func(column func(ids []int64) any) string {
		return parquetOf(b, hdfsio.TableColumn{Name: "src", Values: column(sources)}, hdfsio.TableColumn{Name: "dst", Values: column(targets)})
	}
	for _, form := range []struct {
		name    string
		content func() string
	}{
		{"text", func() string { return lines("", "%d\t%d\n") }},
		{"parquet", func() string { return table(func(ids []int64) any { return ids }) }},
		{"text-64-bit", func() string { return lines("", "1%012d\t1%012d\n") }},
		{"parquet-64-bit", func() string { return table(wideIDs) }},
		{"text-names", func() string { return lines("", "user%d,user%d\n") }},
		{"parquet-names", func() string { return table(namedIDs) }},
		{"text-weights", func() string { return lines("src,dst,weight\n", "%d,%d,0.25\n") }},
		{"text-gzip", func() string { return compress(b, ".gz", lines("", "%d\t%d\n")) }},
		{"json-lines", func() string { return lines("", `{"src":%d,"dst":%d}`+"\n") }},
	} {
		b.Run(form.name, func(b *testing.B) { benchmarkFile(b, writeFile(b, b.TempDir(), "edges", form.content()), edges) })
	}
}

func wideIDs(ids []int64) any {
	wide := make([]int64, len(ids))
	for i, id := range ids {
		wide[i] = 1e12 + id
	}
	return wide
}

func namedIDs(ids []int64) any {
	names := make([]string, len(ids))
	for i, id := range ids {
		names[i] = "user" + strconv.FormatInt(id, 10)
	}
	return names
}

func benchmarkFile(b *testing.B, path string, edges int64) {
	info, err := os.Stat(path)
	must(b, err)
	file, err := Inspect(File{File: source.File{Name: path, Location: path, Size: info.Size()}}, detect)
	must(b, err)
	b.SetBytes(info.Size())
	for b.Loop() {
		stats, err := Read(&file, wholeFile, detect, func(*Records) error { return nil })
		if err != nil || stats.Edges != edges {
			b.Fatalf("read %d edges: %v", stats.Edges, err)
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(int64(b.N)*edges), "ns/edge")
}
