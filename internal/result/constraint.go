package result

import (
	"cmp"
	"slices"
)

// A Constraint is one thing that a vertex partition was balanced by. Its lists have a value for each part.
type Constraint struct {
	// Name is "vertices", "edges", "weight" or a column of the vertex weights.
	Name string `json:"name"`
	// Scale is the factor that made the weights whole.
	Scale float64 `json:"scale"`
	// Imbalance is the most that a part weighs over its even weight, and MinPart the least that one
	// weighs. Both are shares of that even weight.
	Imbalance float64 `json:"imbalance"`
	MinPart   float64 `json:"min_part"`

	Loads []int64 `json:"loads"`
	// Lower and Upper are the limits of Loads, or empty if none applied. A drained part has an Upper of 0.
	Lower []int64 `json:"lower,omitempty"`
	Upper []int64 `json:"upper,omitempty"`
}

// Unscaled returns a load or a limit in the user's units.
func (c Constraint) Unscaled(weight int64) float64 { return float64(weight) / cmp.Or(c.Scale, 1) }

// Range returns the least and the most that a part weighs, leaving out those that were drained.
func (c Constraint) Range() (lightest, heaviest float64) {
	most := slices.Max(c.Loads)
	least := most
	for part, load := range c.Loads {
		if len(c.Upper) == 0 || c.Upper[part] > 0 {
			least = min(least, load)
		}
	}
	return c.Unscaled(least), c.Unscaled(most)
}

// Outside lists the parts that are under their lower limits, and those over their upper ones.
func (c Constraint) Outside() (under, over []int) {
	for part, upper := range c.Upper {
		if c.Loads[part] < c.Lower[part] {
			under = append(under, part)
		} else if c.Loads[part] > upper {
			over = append(over, part)
		}
	}
	return under, over
}
