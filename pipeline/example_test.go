package pipeline_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"time"

	"kerf/pipeline"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// exampleDir returns a new directory with these files in it, and a function that removes it.
func exampleDir(files map[string]string) (dir string, remove func()) {
	dir = must(os.MkdirTemp("", "kerf-example"))
	for name, text := range files {
		name = filepath.Join(dir, name)
		must(0, os.MkdirAll(filepath.Dir(name), 0o777))
		must(0, os.WriteFile(name, []byte(text), 0o666))
	}
	return dir, func() { must(0, os.RemoveAll(dir)) }
}

const twoTriangles = "a b\nb c\nc a\nc x\nx y\ny z\nz x\n"

func ExamplePartition() {
	dir, remove := exampleDir(nil)
	defer remove()

	summary, err := pipeline.Partition(context.Background(), pipeline.PartitionOptions{
		Inputs:    []string{"../examples/ingredients.csv"},
		K:         4,
		Output:    dir + "/parts",
		Imbalance: new(0.05),
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%v of %d edges cut\n", summary.Cut, summary.Edges)
	// Output: 6 of 101 edges cut
}

// A run that starts from an earlier partition keeps its part numbers, and lists what changed.
func ExamplePartition_previous() {
	dir, remove := exampleDir(map[string]string{
		"yesterday.tsv": "a 1\nb 1\nc 1\nx 0\ny 0\n",
		"today.txt":     twoTriangles,
	})
	defer remove()

	ctx := context.Background()
	must(pipeline.Partition(ctx, pipeline.PartitionOptions{
		Inputs:   []string{dir + "/today.txt"},
		K:        2,
		Output:   dir + "/today",
		Previous: dir + "/yesterday.tsv",
		Moves:    pipeline.MoveOptions{MaxShare: new(0.02)},
	}))
	must(pipeline.Export(ctx, pipeline.ExportOptions{Result: dir + "/today", Moves: true, Format: "csv", Writer: os.Stdout}))
	// Output:
	// vertex,from,to
	// z,,0
}

func ExampleNightly() {
	dir, remove := exampleDir(map[string]string{"dumps/2026-03-01.txt": twoTriangles})
	defer remove()

	ctx := context.Background()
	options := pipeline.NightlyOptions{
		Dumps:     dir + "/dumps",
		Root:      dir + "/parts",
		Partition: pipeline.PartitionOptions{K: 2},
		Settle:    new(time.Duration(0)),
	}
	fmt.Println("published:", must(pipeline.Nightly(ctx, options)) != nil)
	fmt.Println("published again:", must(pipeline.Nightly(ctx, options)) != nil)
	for _, night := range must(pipeline.History(ctx, pipeline.HistoryOptions{Root: options.Root})) {
		fmt.Println(night.Name, "cut", night.Cut)
	}
	// Output:
	// published: true
	// published again: false
	// 2026-03-01.txt cut 1
}

func ExampleIsBadInput() {
	dir, remove := exampleDir(map[string]string{"edges.txt": twoTriangles})
	defer remove()

	_, err := pipeline.Partition(context.Background(), pipeline.PartitionOptions{
		Inputs: []string{dir + "/edges.txt"}, K: 7, Output: dir + "/parts",
	})
	fmt.Println(pipeline.IsBadInput(err))
	fmt.Println(err)
	// Output:
	// true
	// -k 7 is more than the graph's 6 vertices, and no part may be empty
}
