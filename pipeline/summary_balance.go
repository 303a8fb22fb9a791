package pipeline

import (
	"fmt"
	"slices"

	"kerf/internal/result"
)

// A constraintSummary is how the parts stand under one constraint, in --json.
type constraintSummary struct {
	Name      string  `json:"name"`
	Imbalance float64 `json:"imbalance"`
	MinPart   float64 `json:"min_part"`
	Lightest  float64 `json:"lightest"`
	Heaviest  float64 `json:"heaviest"`
	// Under and Over count the parts outside their limits, and are null if none applied.
	Under *int `json:"parts_under_limit"`
	Over  *int `json:"parts_over_limit"`
}

func summarizeConstraints(constraints []result.Constraint) (all []constraintSummary) {
	for _, c := range constraints {
		s := constraintSummary{Name: c.Name, Imbalance: c.Imbalance, MinPart: c.MinPart}
		s.Lightest, s.Heaviest = c.Range()
		if under, over := c.Outside(); len(c.Upper) > 0 {
			s.Under, s.Over = new(len(under)), new(len(over))
		}
		all = append(all, s)
	}
	return all
}

// balance writes the heaviest and the lightest part under each constraint. more follows the first imbalance.
func (t *summaryText) balance(constraints []result.Constraint, more string) {
	for _, c := range constraints {
		var allowed string
		if len(c.Upper) > 0 && slices.Min(c.Upper) == slices.Max(c.Upper) {
			allowed = fmt.Sprintf(" (a part may hold %s)", withCommas(c.Unscaled(c.Upper[0])))
		}
		lightest, heaviest := c.Range()
		t.row("imbalance", "%s in %s%s%s", percent(c.Imbalance), c.Name, allowed, more)
		t.row("lightest", "%s of its even weight; the parts hold from %s to %s", percent(c.MinPart), withCommas(lightest), withCommas(heaviest))
		more = ""
	}
}
