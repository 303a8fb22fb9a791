package pipeline

import (
	"fmt"
	"slices"
	"strings"

	"kerf/internal/fault"
	"kerf/internal/graph"
	"kerf/internal/result"
	"kerf/mr"
)

// What a part's weight is, unless it is a column of the vertex weights.
const (
	balanceVertices = "vertices"
	balanceEdges    = "edges"
	balanceWeight   = "weight"
)

// Balances lists the names that [PartitionOptions.Balance] knows without a table of vertex weights.
func Balances() []string { return []string{balanceVertices, balanceEdges, balanceWeight} }

func defaultBalance(o InputOptions) string {
	if o.VertexWeights != "" {
		return balanceWeight
	}
	return balanceVertices
}

// mostConstraints is far more than can be balanced at once to any use.
const mostConstraints = 64

// checkBalance returns a value of --balance as a result records it.
func checkBalance(balance string, o InputOptions) (string, error) {
	names := strings.Split(balance, ",")
	if len(names) > mostConstraints {
		return "", fault.BadInput("--balance takes at most %d names, not %d", mostConstraints, len(names))
	}
	for i := range names {
		switch names[i] = strings.TrimSpace(names[i]); {
		case names[i] == "" || o.VertexWeights == "" && !slices.Contains(Balances(), names[i]):
			return "", fault.BadInput("unknown --balance %q: choose one of %s, or a column of --vertex-weights FILE", names[i], strings.Join(Balances(), ", "))
		case slices.Contains(names[:i], names[i]):
			return "", fault.BadInput("--balance names %s twice", names[i])
		}
	}
	return strings.Join(names, ","), nil
}

func isCounted(name string) bool { return name == balanceVertices || name == balanceEdges }

// weightColumns lists the columns of the vertex weights that a value of --balance names. By itself,
// "weight" is the table's weight, whatever its column is called.
func weightColumns(balance string) []string {
	columns := slices.DeleteFunc(strings.Split(balance, ","), isCounted)
	if balance == "" || slices.Equal(columns, []string{balanceWeight}) {
		return nil
	}
	return columns
}

// A constraint is one of the things that are balanced.
type constraint struct {
	graph.Constraint
	name  string
	scale float64 // the factor that made the weights whole
}

// show writes a weight in the user's units.
func (c constraint) show(weight int64) string { return plainNumber(float64(weight) / c.scale) }

// weigh gives the input's graph the vertex weights that are to be balanced, and lists them.
func weigh(rt *mr.Runtime, in *input, balance string) (constraints []constraint, err error) {
	names, given := strings.Split(balance, ","), in.graph.Weights
	for _, name := range names {
		c, err := in.constraint(rt, name, weightColumns(balance))
		if err != nil {
			return nil, err
		}
		if c.Total > 0 {
			constraints = append(constraints, c)
		} else if len(names) > 1 {
			in.notes = append(in.notes, fmt.Sprintf("every vertex weighs nothing in %s, so there was nothing to balance in it", name))
		}
	}
	if given.ID != 0 && !slices.ContainsFunc(names, func(name string) bool { return !isCounted(name) }) {
		in.notes = append(in.notes, "the vertices have weights, which only --balance weight uses")
		given.Drop(rt)
	}
	if len(constraints) == 0 {
		in.notes = append(in.notes, "every vertex weighs nothing, so the vertices were balanced by number")
		constraints = []constraint{{graph.Constraint{Total: int64(in.graph.Vertices)}, names[0], 1}}
	}
	in.graph, in.vertexWeightScale = in.graph.Under(constraints[0].Constraint), constraints[0].scale
	if len(constraints) == 1 {
		return constraints, nil
	}
	all := make([]graph.Constraint, len(constraints))
	for j, c := range constraints {
		all[j] = c.Constraint
	}
	in.graph, err = in.graph.Constrained(rt, all)
	return constraints, err
}

func (in *input) constraint(rt *mr.Runtime, name string, columns []string) (c constraint, err error) {
	g, scale := in.graph, 1.0
	switch column := slices.Index(columns, name); {
	case name == balanceVertices:
		g = g.Under(graph.Constraint{Total: int64(g.Vertices)})
	case name == balanceEdges:
		g, err = graph.WeighByDegree(rt, g)
	case column >= 0:
		read := in.weightColumns[column]
		g, scale = g.Under(graph.Constraint{Weights: read.Weights, Total: read.Total}), read.Scale
	case g.Weights.ID == 0:
		err = fault.BadInput("--balance weight needs --vertex-weights FILE, or a METIS file with vertex weights")
	default:
		scale = in.vertexWeightScale
	}
	return constraint{graph.Constraint{Weights: g.Weights, Total: g.TotalWeight}, name, scale}, err
}

// judgeParts weighs the parts under each of g's constraints, and sets them beside their limits.
func judgeParts(rt *mr.Runtime, g graph.Graph, constraints []constraint, rule balanceRule, parts graph.Labels) ([]result.Constraint, error) {
	loads, err := g.Loads(rt, parts, rule.k)
	judged := make([]result.Constraint, len(constraints))
	for j, c := range constraints {
		judged[j] = rule.judge(c.name, c.scale, loads.Weights[j])
	}
	return judged, err
}
