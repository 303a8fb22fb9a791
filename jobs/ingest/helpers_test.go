package ingest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"kerf/internal/fault"
	"kerf/internal/graph"
	"kerf/internal/testkit/graphtest"
	"kerf/mr"
)

var check = graphtest.Check

func startRuntime(t testing.TB, options mr.Options) *mr.Runtime {
	t.Helper()
	options.Scratch = t.TempDir()
	rt, err := mr.New(t.Context(), options)
	check(t, err)
	t.Cleanup(func() { check(t, rt.Close()) })
	return rt
}

// writeFiles returns the paths of new files with these contents.
func writeFiles(t testing.TB, contents ...string) (paths []string) {
	t.Helper()
	dir := t.TempDir()
	for i, content := range contents {
		paths = append(paths, filepath.Join(dir, fmt.Sprint("part-", i)))
		check(t, os.WriteFile(paths[i], []byte(content), 0o644))
	}
	return paths
}

func shardsOf(t testing.TB, rt *mr.Runtime, g graph.Graph) (shards []*graph.Shard) {
	t.Helper()
	for i := range g.ShardCount() {
		shard, err := g.Shard(rt, i)
		check(t, err)
		shards = append(shards, shard)
	}
	return shards
}

// rowsOf spells each row as "id: neighbour neighbour=weight", where weights of 1 are left out.
func rowsOf(t testing.TB, rt *mr.Runtime, r *Result) (rows []string) {
	t.Helper()
	for _, shard := range shardsOf(t, rt, r.Graph) {
		for row := range shard.Rows() {
			text := append(r.IDs.Append(nil, int(shard.First)+row), ':')
			targets, weights := shard.Row(row)
			for i, target := range targets {
				if text = r.IDs.Append(append(text, ' '), int(target)); weights.At(int32(i)) != 1 {
					text = fmt.Append(text, "=", weights[i])
				}
			}
			rows = append(rows, string(text))
		}
	}
	return rows
}

// ingestText reads one file for each of the contents.
func ingestText(t testing.TB, opts Options, contents ...string) (*mr.Runtime, *Result) {
	t.Helper()
	rt := graphtest.Runtime(t)
	opts.Inputs = writeFiles(t, contents...)
	result, err := Run(rt, opts)
	check(t, err)
	return rt, result
}

func checkRefused(t *testing.T, err error, want string) {
	t.Helper()
	if fault.KindOf(err) != fault.KindBadInput || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want bad input that says %q", err, want)
	}
}
