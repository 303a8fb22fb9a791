package pipeline

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"kerf/internal/result"
)

// planBalance checks --balance, and has the session read the columns of weights that will be measured.
func (o EvaluateOptions) planBalance(s *session) (balance string, err error) {
	if o.Balance != "" {
		balance, err = checkBalance(o.Balance, o.Input)
		s.weightColumns = weightColumns(balance)
	} else if o.Input.VertexWeights != "" {
		var made *result.Manifest
		if made, _, err = o.inspect(); made != nil {
			s.weightColumns = weightColumns(made.Options.Balance)
		}
	}
	return balance, err
}

// rule returns the limits that a result was made under, or none for another tool's partition.
func (p *partitionedGraph) rule() balanceRule {
	if p.made == nil {
		return balanceRule{k: p.K}
	}
	return ruleOf(p.made.Options, p.made.Parts.Limit > 0)
}

// judge weighs the parts under balance, or else under what the partition most likely set out to balance,
// and returns that. Where that is what a result balanced, they are set beside its limits.
func (p *partitionedGraph) judge(s *session, balance string) (_ string, judged []result.Constraint, err error) {
	rule, weighted := p.rule(), p.graph.Weights.ID != 0
	if made := p.made; made != nil {
		wanted := made.Options.Balance
		given := weighted && (weightColumns(wanted) == nil || p.weightColumns != nil)
		switch {
		case balance != "":
		case given || !slices.ContainsFunc(strings.Split(wanted, ","), func(name string) bool { return !isCounted(name) }):
			balance = wanted
		case made.Graph.Fingerprint == p.facts.Fingerprint:
			_, err = weigh(s.rt, p.input, balanceVertices)
			p.notes = append(p.notes, "the weights are those that the result recorded; --vertex-weights FILE weighs the parts anew")
			return wanted, recordedConstraints(made, rule), err
		default:
			balance = balanceVertices
			err = s.warn("the result was balanced by %s, but this graph has no such weights, so its vertices are counted; --vertex-weights FILE or --balance vertices settles it", wanted)
		}
		rule.limited = rule.limited && balance == wanted
	} else if balance == "" && weighted {
		balance = balanceWeight
	}
	if balance = cmp.Or(balance, balanceVertices); err != nil {
		return "", nil, err
	}
	constraints, err := weigh(s.rt, p.input, balance)
	if err != nil {
		return "", nil, err
	}
	judged, err = judgeParts(s.rt, p.graph, constraints, rule, p.VertexParts)
	p.graph = p.graph.Under(constraints[0].Constraint)
	return balance, judged, err
}

// recordedConstraints returns a result's own figures. An early one has only the loads.
func recordedConstraints(made *result.Manifest, rule balanceRule) []result.Constraint {
	if len(made.Parts.Constraints) > 0 {
		return made.Parts.Constraints
	}
	return []result.Constraint{rule.judge(made.Options.Balance, cmp.Or(made.Parts.LoadScale, 1), made.Parts.Loads)}
}

// limits says whether the limits hold, and returns nil if none applied.
func (t *summaryText) limits(constraints []result.Constraint) (held *bool) {
	if len(constraints[0].Upper) == 0 {
		return nil
	}
	var broken []string
	for _, c := range constraints {
		note := func(parts []int, side string, limits []int64) {
			if len(parts) > 0 {
				broken = append(broken, fmt.Sprintf("part %d weighs %s in %s, %s its limit of %s%s", parts[0],
					withCommas(c.Unscaled(c.Loads[parts[0]])), c.Name, side, withCommas(c.Unscaled(limits[parts[0]])), norDo(len(parts)-1)))
			}
		}
		under, over := c.Outside()
		note(over, "over", c.Upper)
		note(under, "under", c.Lower)
	}
	t.row("limits", "%s", cmp.Or(strings.Join(broken, "; "), "every part is within those of the result"))
	return new(len(broken) == 0)
}
