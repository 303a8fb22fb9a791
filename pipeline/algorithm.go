package pipeline

import (
	"maps"
	"math"
	"slices"
	"strings"

	"kerf/internal/chance"
	"kerf/internal/fault"
	"kerf/internal/graph"
	"kerf/internal/multilevel"
	"kerf/internal/result"
)

// The presets trade time for cut.
const (
	presetFast    = multilevel.Fast
	presetDefault = multilevel.Default
	presetStrong  = multilevel.Strong
)

// Presets lists the values of the Preset options.
func Presets() []string { return []string{presetFast, presetDefault, presetStrong} }

// An algorithm is one way to partition vertices.
type algorithm struct {
	// params are the defaults of --param. No other name is accepted.
	params params
	// keepsLimit is false for a published method that knows no limit unless --imbalance is given.
	keepsLimit bool
	// honours lists the further demands on the parts that it can meet, by their flags.
	honours []string
	// mostMemory, if set, bounds what the algorithm asks for once the repeats of edges are known.
	mostMemory func(graph.Size) int64
	run        func(*session, problem) (solution, error)
}

// A problem is what an algorithm is asked. 1 <= k <= vertices, and no vertex outweighs all the limits.
type problem struct {
	graph graph.Graph // with the vertex weights that --balance chose
	k     int
	// limits has one for each of the graph's constraints. With lowerYields, the lower ones are a wish.
	limits            []graph.Limits
	lowerYields       bool
	imbalance         float64      // what the upper limits came from
	fixed             graph.Labels // the part that each vertex is pinned to, or -1; zero if none is
	connected, volume bool
	seed              chance.Seed
	preset            string
	params            params
}

// A solution is an algorithm's answer. The caller checks it: no part may be empty or pass the limit.
type solution struct {
	parts    graph.Labels
	levels   []result.Level // finest first
	clusters graph.Labels   // each vertex's coarse vertex, for the report's drawing; may be zero
	metrics  result.Metrics // further figures for the manifest and --json, if any
	notes    []string       // further sentences for the summary, if any
}

var algorithms = map[string]algorithm{}

// registerAlgorithm adds a value of --algorithm. Call it from init.
func registerAlgorithm(name string, a algorithm) { algorithms[name] = a }

// Algorithms lists the values of [PartitionOptions.Algorithm].
func Algorithms() []string { return slices.Sorted(maps.Keys(algorithms)) }

// params are an algorithm's own settings. A switch is 0 or 1.
type params map[string]float64

// with returns these defaults as given overrules them. method names their owner in an error.
func (defaults params) with(given map[string]float64, method string) (params, error) {
	merged := params{}
	maps.Copy(merged, defaults)
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if _, known := defaults[name]; !known {
			return nil, fault.BadInput("unknown --param %q: %s has %s", name, method, defaults.describe())
		}
		if value := given[name]; value < 0 || math.IsNaN(value) || math.IsInf(value, 0) {
			return nil, fault.BadInput("--param %s must be zero or more, not %v", name, value)
		}
		merged[name] = given[name]
	}
	return merged, nil
}

func (defaults params) describe() string {
	if len(defaults) == 0 {
		return "no parameters"
	}
	var settings []string
	for _, name := range slices.Sorted(maps.Keys(defaults)) {
		settings = append(settings, name+"="+plainNumber(defaults[name]))
	}
	return strings.Join(settings, ", ")
}

// choose returns value, or fallback if that is empty, and refuses anything but the choices.
func choose(flag, value, fallback string, choices []string) (string, error) {
	if value == "" {
		return fallback, nil
	}
	if !slices.Contains(choices, value) {
		return "", fault.BadInput("unknown %s %q: choose one of %s", flag, value, strings.Join(choices, ", "))
	}
	return value, nil
}

// valueOr returns what an optional setting holds, or else its default.
func valueOr[T any](option *T, fallback T) T {
	if option == nil {
		return fallback
	}
	return *option
}
