package pipeline

import (
	"encoding/csv"
	"fmt"
	"maps"
	"strconv"
	"strings"
	"testing"

	"kerf/hdfsio"
	"kerf/internal/location"
	"kerf/internal/testkit/graphtest"
	"kerf/internal/testkit/hadooptest"
	"kerf/internal/testkit/s3test"
)

// onDiskAndHDFS runs a test in a fresh directory on each file system.
func onDiskAndHDFS(t *testing.T, test func(t *testing.T, dir string)) {
	t.Run("local", func(t *testing.T) { test(t, t.TempDir()) })
	t.Run("hdfs", func(t *testing.T) {
		cluster := hadooptest.Shared(t)
		test(t, cluster.URL+cluster.TempDir(t))
	})
	t.Run("s3", func(t *testing.T) { test(t, s3test.Start(t).URL()+"/top") })
}

// withFS calls use with the file system and the path of a location.
func withFS(t graphtest.T, where string, use func(fsys hdfsio.FS, path string) error) {
	t.Helper()
	at, err := location.Open(where)
	graphtest.Check(t, err)
	graphtest.Check(t, use(at.FS, at.Path))
	graphtest.Check(t, at.FS.Close())
}

// putFile writes a new file, and returns its location.
func putFile(t graphtest.T, where, text string) string {
	t.Helper()
	withFS(t, where, func(fsys hdfsio.FS, path string) error { return hdfsio.WriteFile(fsys, path, []byte(text)) })
	return where
}

func entriesOf(t graphtest.T, where string) (names []string) {
	t.Helper()
	withFS(t, where, func(fsys hdfsio.FS, path string) error {
		entries, err := fsys.List(path)
		for _, entry := range entries {
			names = append(names, entry.Name())
		}
		return err
	})
	return names
}

// cliqueRing returns the lines of a ring of cliques, each joined to the next by one edge.
func cliqueRing(cliques, size int) string {
	var lines strings.Builder
	for first := 0; first < cliques*size; first += size {
		for u := first; u < first+size; u++ {
			for v := first; v < u; v++ {
				fmt.Fprintln(&lines, u, v)
			}
		}
		fmt.Fprintln(&lines, first, (first+size+1)%(cliques*size))
	}
	return lines.String()
}

// edgeLines returns one line for each i from 0 to count-1.
func edgeLines(count int, edge func(i int) (u, v int)) string {
	var lines strings.Builder
	for i := range count {
		u, v := edge(i)
		fmt.Fprintln(&lines, u, v)
	}
	return lines.String()
}

// partitionLines partitions the graph of these lines into a new directory.
func partitionLines(t *testing.T, lines string, o PartitionOptions) (*Summary, error) {
	t.Helper()
	dir := t.TempDir()
	o.Inputs, o.Output = []string{putFile(t, dir+"/edges.txt", lines)}, dir+"/out"
	return Partition(t.Context(), o)
}

func mustPartition(t *testing.T, lines string, o PartitionOptions) *Summary {
	t.Helper()
	summary, err := partitionLines(t, lines, o)
	graphtest.Check(t, err)
	return summary
}

func exportText(t *testing.T, o ExportOptions) string {
	t.Helper()
	var text strings.Builder
	o.Writer = &text
	_, err := Export(t.Context(), o)
	graphtest.Check(t, err)
	return text.String()
}

func parseRows(t *testing.T, text string, separator rune) [][]string {
	t.Helper()
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = separator
	records, err := reader.ReadAll()
	graphtest.Check(t, err)
	return records
}

// exportedParts returns each vertex's part, and fails if one is listed twice.
func exportedParts(t *testing.T, where string) map[string]int {
	t.Helper()
	parts, records := map[string]int{}, parseRows(t, exportText(t, ExportOptions{Result: where}), '\t')
	for _, record := range records {
		part, err := strconv.Atoi(record[1])
		graphtest.Check(t, err)
		parts[record[0]] = part
	}
	if len(parts) != len(records) {
		t.Fatalf("%d rows for %d vertices", len(records), len(parts))
	}
	return parts
}

// recount recounts a result from the input's lines: all vertices, no empty part, 3% imbalance and the cut.
func recount(t *testing.T, lines string, summary *Summary) map[string]int {
	t.Helper()
	parts, unseen := exportedParts(t, summary.Output), map[string]int{}
	maps.Copy(unseen, parts)
	cut := map[[2]string]float64{}
	for line := range strings.Lines(strings.TrimPrefix(lines, weightedHeader)) {
		fields := append(strings.Fields(line), "1")
		u, v := min(fields[0], fields[1]), max(fields[0], fields[1])
		for _, end := range fields[:2] {
			if _, placed := parts[end]; !placed {
				t.Fatalf("vertex %s has no part", end)
			}
			delete(unseen, end)
		}
		if weight, _ := strconv.ParseFloat(fields[2], 64); parts[u] != parts[v] {
			cut[[2]string{u, v}] = max(cut[[2]string{u, v}], weight)
		}
	}
	sizes, total := make([]int, summary.K), 0.0
	for _, part := range parts {
		sizes[part]++
	}
	for _, weight := range cut {
		total += weight
	}
	for part, size := range sizes {
		if limit := 103 * ((len(parts) + summary.K - 1) / summary.K) / 100; size == 0 || size > limit {
			t.Fatalf("part %d has %d vertices, of at most %d", part, size, limit)
		}
	}
	if len(unseen) > 0 || total != summary.Cut || summary.Vertices != int64(len(parts)) {
		t.Fatalf("recounted a cut of %v and %d vertices, %d of them strangers, against:\n%v", total, len(parts), len(unseen), summary)
	}
	return parts
}

const weightedHeader = "source target weight\n"

func wantFailure(t *testing.T, err error, isKind func(error) bool, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if err == nil || !isKind(err) || !strings.Contains(err.Error(), text) {
			t.Fatalf("got %v, want another kind of error or one about %q", err, text)
		}
	}
}
