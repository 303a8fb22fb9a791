package pipeline_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"kerf/pipeline"
)

// Another tool cut two triangles apart. Evaluate measures that, and Simulate runs PageRank on it.
func ExampleEvaluate() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	for name, text := range map[string]string{
		"edges.txt": "1 2\n2 3\n3 1\n4 5\n5 6\n6 4\n3 4\n",
		"parts.txt": "0\n0\n0\n1\n1\n1\n",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			log.Fatal(err)
		}
	}
	given := pipeline.Partitioned{Inputs: []string{filepath.Join(dir, "edges.txt")}, Parts: filepath.Join(dir, "parts.txt")}

	figures, err := pipeline.Evaluate(context.Background(), pipeline.EvaluateOptions{Partitioned: given})
	if err != nil {
		log.Fatal(err)
	}
	cost, err := pipeline.Simulate(context.Background(), pipeline.SimulateOptions{Partitioned: given, Workload: "pagerank", Iterations: 10})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("cut %v, modularity %.3f, %d messages\n", figures.Cut, figures.Modularity, cost.Messages)
	// Output: cut 1, modularity 0.357, 20 messages
}
