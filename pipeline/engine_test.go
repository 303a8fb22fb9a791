package pipeline

import (
	"bytes"
	"fmt"
	"testing"

	"kerf/hdfsio"
	"kerf/internal/generate"
	"kerf/internal/testkit/graphtest"
	"kerf/internal/testkit/hadooptest"
	"kerf/mr"
)

// putPlanted writes a graph of communities with ten edges a vertex, and returns its location.
func putPlanted(t *testing.T, where string, vertices int, seed int64) string {
	t.Helper()
	var lines bytes.Buffer
	options := generate.Options{Kind: generate.Planted, Vertices: vertices, Degree: 20, Communities: 24, Mixing: 0.2, Seed: seed}
	_, err := generate.Write(t.Context(), &lines, options)
	graphtest.Check(t, err)
	fsys, path, err := hdfsio.Resolve(where)
	graphtest.Check(t, err)
	graphtest.Check(t, hdfsio.WriteFile(fsys, path, lines.Bytes()))
	graphtest.Check(t, fsys.Close())
	return where
}

func exportedBytes(t *testing.T, result string) []byte {
	t.Helper()
	var table bytes.Buffer
	_, err := Export(t.Context(), ExportOptions{Result: result, Writer: &table})
	graphtest.Check(t, err)
	return table.Bytes()
}

func partitionedBytes(t *testing.T, o PartitionOptions, run RunOptions, output string) ([]byte, *Summary) {
	t.Helper()
	o.Run, o.Output = run, output
	summary, err := Partition(t.Context(), o)
	graphtest.Check(t, err)
	return exportedBytes(t, output), summary
}

func TestEveryAlgorithmGivesTheSameWithItsTasksPassedThroughBytes(t *testing.T) {
	dir := t.TempDir()
	inputs := []string{putPlanted(t, dir+"/today", 3000, 1)}
	partitionedBytes(t, PartitionOptions{Inputs: []string{putPlanted(t, dir+"/yesterday", 2900, 1)}, K: 6}, RunOptions{}, dir+"/previous")
	cases := map[string]PartitionOptions{"previous": {Previous: dir + "/previous"}, "edge balance": {Balance: "edges", Preset: presetFast}}
	for _, name := range Algorithms() {
		cases[name] = PartitionOptions{Algorithm: name}
	}
	for name, o := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			o.Inputs, o.K = inputs, 6
			want, _ := partitionedBytes(t, o, RunOptions{Workers: 1}, t.TempDir()+"/local")
			got, summary := partitionedBytes(t, o, RunOptions{Workers: 3, cluster: mr.InProcess()}, t.TempDir()+"/wire")
			details := summary.manifest.Run.Details
			if !bytes.Equal(got, want) || details["driver_tasks"] != 0 || len(details["worker_tasks"].(map[string]int)) < 2 {
				t.Errorf("equal is %v, with the tasks %v and %v in the driver", bytes.Equal(got, want), details["worker_tasks"], details["driver_tasks"])
			}
		})
	}
}

func TestAMillionEdgesGiveTheSameWithAnyResources(t *testing.T) {
	dir := t.TempDir()
	o := PartitionOptions{Inputs: []string{putPlanted(t, dir+"/edges", 100_000, 2)}, K: 16, Preset: presetFast}
	want, _ := partitionedBytes(t, o, RunOptions{Workers: 1}, dir+"/out")
	for i, run := range []RunOptions{{Workers: 7}, {Memory: 64 << 20}, {Workers: 2, Memory: 64 << 20, cluster: mr.InProcess()}} {
		if got, _ := partitionedBytes(t, o, run, fmt.Sprint(dir, "/out", i)); !bytes.Equal(got, want) {
			t.Errorf("%+v gives other parts", run)
		}
	}
	t.Run("hdfs", func(t *testing.T) {
		cluster := hadooptest.Shared(t)
		dir := cluster.URL + cluster.TempDir(t)
		o.Inputs = []string{putPlanted(t, dir+"/edges", 100_000, 2)}
		if got, _ := partitionedBytes(t, o, RunOptions{Memory: 64 << 20, Scratch: dir + "/scratch"}, dir+"/out"); !bytes.Equal(got, want) {
			t.Error("HDFS gives other parts")
		}
	})
}
