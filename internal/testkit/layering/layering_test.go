// Package layering holds the test that kerf's imports point one way.
package layering

import (
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

// layers runs from the bottom up. A package may depend on its own layer and
// those below, whether directly or through a helper that is in no layer.
var layers = []string{"kerf/hdfsio", "kerf/mr", "kerf/internal/graph", "kerf/jobs", "kerf/internal/multilevel", "kerf/pipeline", "kerf/cmd"}

// Only storagePackages may import storageLibraries.
var storagePackages = []string{"kerf/hdfsio", "kerf/internal/columnar", "kerf/internal/table"}

var storageLibraries = []string{"github.com/colinmarc/hdfs", "github.com/apache/arrow-go"}

// imports maps each package to those that it imports outside its tests.
type imports map[string][]string

func within(pkg, tree string) bool { return pkg == tree || strings.HasPrefix(pkg, tree+"/") }

func layerOf(pkg string) int {
	return slices.IndexFunc(layers, func(layer string) bool { return within(pkg, layer) })
}

// jobOf returns the directory under jobs that holds a package, or "".
func jobOf(pkg string) string {
	rest, ok := strings.CutPrefix(pkg, "kerf/jobs/")
	if !ok {
		return ""
	}
	job, _, _ := strings.Cut(rest, "/")
	return job
}

func (g imports) reach(pkg string, seen map[string]bool) map[string]bool {
	for _, next := range g[pkg] {
		if !seen[next] {
			seen[next] = true
			g.reach(next, seen)
		}
	}
	return seen
}

func (g imports) violations() []string {
	var found []string
	for pkg, direct := range g {
		for _, dep := range direct {
			if !slices.ContainsFunc(storagePackages, func(tree string) bool { return within(pkg, tree) }) &&
				slices.ContainsFunc(storageLibraries, func(lib string) bool { return within(dep, lib) }) {
				found = append(found, fmt.Sprintf("%s imports %s, which only hdfsio, columnar and table may", pkg, dep))
			}
			if pkg == "kerf/pipeline" && (dep == "kerf/jobs/msp" || dep == "kerf/jobs/dls") {
				found = append(found, fmt.Sprintf("%s imports %s, which is for internal/multilevel", pkg, dep))
			}
		}
		for dep := range g.reach(pkg, map[string]bool{}) {
			if layerOf(pkg) >= 0 && layerOf(dep) > layerOf(pkg) {
				found = append(found, fmt.Sprintf("%s depends on %s, which is above it", pkg, dep))
			}
			if from, to := jobOf(pkg), jobOf(dep); from != "" && to != "" && to != from && to != "internal" {
				found = append(found, fmt.Sprintf("%s depends on %s; only the pipeline chains jobs", pkg, dep))
			}
		}
	}
	slices.Sort(found)
	return found
}

// readImports parses the sources, so that it sees the files of every platform.
func readImports(module fs.FS) (imports, error) {
	graph := imports{}
	return graph, fs.WalkDir(module, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && (entry.Name() == "testdata" || entry.Name() == ".git") {
			return fs.SkipDir
		}
		if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return err
		}
		source, err := fs.ReadFile(module, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly)
		if err != nil {
			return err
		}
		pkg := path.Join("kerf", path.Dir(name))
		for _, spec := range file.Imports {
			graph[pkg] = append(graph[pkg], strings.Trim(spec.Path.Value, `"`))
		}
		return nil
	})
}

func TestImportsPointOneWay(t *testing.T) {
	graph, err := readImports(os.DirFS("../../.."))
	if err != nil {
		t.Fatal(err)
	}
	reached := slices.Collect(maps.Keys(graph.reach("kerf/cmd/kerf", map[string]bool{"kerf/cmd/kerf": true})))
	for _, tree := range slices.Concat(layers, storageLibraries) {
		if !slices.ContainsFunc(reached, func(pkg string) bool { return within(pkg, tree) }) {
			t.Errorf("kerf does not use %s; has it moved?", tree)
		}
	}
	for _, violation := range graph.violations() {
		t.Error(violation)
	}
}

func TestEachRuleCanFail(t *testing.T) {
	for want, graph := range map[string]imports{
		"kerf/pipeline imports kerf/jobs/dls, which is for internal/multilevel": {
			"kerf/pipeline": {"kerf/jobs/dls"}, "kerf/internal/multilevel": {"kerf/jobs/dls"},
		},
		"kerf/mr depends on kerf/internal/graph, which is above it": {
			"kerf/mr": {"kerf/internal/helper"}, "kerf/internal/helper": {"kerf/internal/graph"},
		},
		"kerf/jobs/a depends on kerf/jobs/b; only the pipeline chains jobs": {
			"kerf/jobs/a": {"kerf/jobs/b", "kerf/jobs/a/part", "kerf/jobs/internal/shared"},
		},
		"kerf/pipeline imports github.com/apache/arrow-go/v18, which only hdfsio, columnar and table may": {
			"kerf/pipeline": {"github.com/apache/arrow-go/v18"}, "kerf/hdfsio": {"github.com/apache/arrow-go/v18"},
		},
	} {
		if got := graph.violations(); !slices.Equal(got, []string{want}) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
