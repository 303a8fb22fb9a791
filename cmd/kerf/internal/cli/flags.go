package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
)

// What kerf notes on a flag, for its checks, its help and its completions.
const (
	groupNote    = "group"
	requiredNote = "required"
	choicesNote  = "choices"
)

func annotate(flag *pflag.Flag, note string, values ...string) {
	if flag.Annotations == nil {
		flag.Annotations = map[string][]string{}
	}
	flag.Annotations[note] = values
}

// inGroup lists the flags that define adds under a heading of their own in the help.
func inGroup(flags *pflag.FlagSet, heading string, define func()) {
	earlier := map[string]bool{}
	flags.VisitAll(func(flag *pflag.Flag) { earlier[flag.Name] = true })
	define()
	flags.VisitAll(func(flag *pflag.Flag) {
		if !earlier[flag.Name] && flag.Annotations[groupNote] == nil {
			annotate(flag, groupNote, heading)
		}
	})
}

// require makes it an error to leave out any of the named flags.
func require(flags *pflag.FlagSet, names ...string) {
	for _, name := range names {
		annotate(flags.Lookup(name), requiredNote, "yes")
	}
}

func checkRequired(flags *pflag.FlagSet) error {
	var missing []string
	flags.VisitAll(func(flag *pflag.Flag) {
		if !flag.Changed && flag.Annotations[requiredNote] != nil {
			missing = append(missing, spelling(flag))
		}
	})
	if missing != nil {
		return fmt.Errorf("missing %s", strings.Join(missing, " and "))
	}
	return nil
}

// parsed is a flag's value that a function takes in.
type parsed struct {
	text  string
	parse func(text string) error
}

func (p *parsed) String() string { return p.text }
func (p *parsed) Type() string   { return "value" }
func (p *parsed) Set(text string) error {
	p.text = text
	return p.parse(text)
}

// parsedFlag defines a flag that calls parse only if it is given. The help shows shown as its default.
func parsedFlag(flags *pflag.FlagSet, name, shown, usage string, parse func(text string) error) {
	flags.Var(&parsed{text: shown, parse: parse}, name, usage)
}

// choiceFlag defines a flag that takes one of a few words. What into holds now is the default.
func choiceFlag(flags *pflag.FlagSet, into *string, name string, choices []string, usage string) {
	listed := strings.Join(choices, ", ")
	parsedFlag(flags, name, *into, usage+": "+listed, func(text string) error {
		if !slices.Contains(choices, text) {
			return fmt.Errorf("choose one of %s", listed)
		}
		*into = text
		return nil
	})
	annotate(flags.Lookup(name), choicesNote, choices...)
}

// shareFlag defines a flag for a share such as 0.03 or 3%. It leaves into nil unless it is given.
func shareFlag(flags *pflag.FlagSet, into **float64, name, shown, usage string) {
	parsedFlag(flags, name, shown, usage, func(text string) error {
		share, err := parseShare(text)
		*into = &share
		return err
	})
}

func parseShare(text string) (float64, error) {
	if percent, found := strings.CutSuffix(text, "%"); found {
		text = percent + "e-2" // unlike a division, this keeps 0.7% exactly 0.007
	}
	share, err := strconv.ParseFloat(text, 64)
	if err != nil || share < 0 || math.IsNaN(share) || math.IsInf(share, 0) {
		return 0, errors.New("give a share of zero or more, such as 0.03 or 3%")
	}
	return share, nil
}

// seedFlag defines --seed. It leaves into nil unless it is given.
func seedFlag(flags *pflag.FlagSet, into **int64) {
	parsedFlag(flags, "seed", "1", "the same `N`, graph and options give the same result", func(text string) error {
		seed, err := strconv.ParseInt(text, 10, 64)
		if err != nil {
			return errors.New("give a whole number")
		}
		*into = &seed
		return nil
	})
}

// paramFlag defines --param NAME=VALUE, which may be repeated.
func paramFlag(flags *pflag.FlagSet, into *map[string]float64) {
	usage := "set a parameter of the algorithm as `NAME=VALUE`; an unknown name lists the known ones"
	parsedFlag(flags, "param", "", usage, func(text string) error {
		name, written, _ := strings.Cut(text, "=")
		value, err := parseParam(written)
		if err != nil || name == "" {
			return errors.New("give NAME=VALUE, where VALUE is a number, true or false")
		}
		if *into == nil {
			*into = map[string]float64{}
		}
		(*into)[name] = value
		return nil
	})
}

func parseParam(text string) (float64, error) {
	switch text {
	case "true", "on":
		return 1, nil
	case "false", "off":
		return 0, nil
	}
	return strconv.ParseFloat(text, 64)
}
