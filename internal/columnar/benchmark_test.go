package columnar

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"testing"
)

// BenchmarkScan decodes each table in the directory that KERF_TABLES names, from memory.
func BenchmarkScan(b *testing.B) {
	paths, _ := filepath.Glob(filepath.Join(os.Getenv("KERF_TABLES"), "*"))
	for _, path := range paths {
		if open := openers[filepath.Ext(path)]; open != nil {
			b.Run(filepath.Base(path), func(b *testing.B) {
				content, rows := load(b, path), 0
				for b.Loop() {
					table, err := open(bytes.NewReader(content), int64(len(content)))
					if err == nil {
						err = table.Scan(0, math.MaxInt64, table.Fields(), func(run []Vector) error { rows += run[0].Len(); return nil })
					}
					if err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(rows), "ns/row")
			})
		}
	}
}
