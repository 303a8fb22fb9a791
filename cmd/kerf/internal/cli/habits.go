package cli

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"kerf/internal/fault"
)

// parseFlags parses a command's arguments. It refuses the habits of other tools that kerf would
// misread, and returns a warning for each value that is valid but likely means something else.
func parseFlags(flags *pflag.FlagSet, args []string) (warnings []string, err error) {
	if err := checkDashes(flags, args); err != nil {
		return nil, err
	}
	err = flags.ParseAll(args, func(flag *pflag.Flag, text string) error {
		if warning := doubtValue(flag, text); warning != "" {
			warnings = append(warnings, fmt.Sprintf("%s %s %s", spelling(flag), text, warning))
		}
		return flags.Set(flag.Name, text)
	})
	return warnings, err
}

// warnOrRefuse prints warnings even under --quiet. Under --strict they are an error.
func (c *console) warnOrRefuse(flags *pflag.FlagSet, warnings []string) error {
	if strict := flags.Lookup("strict"); len(warnings) > 0 && strict != nil && strict.Value.String() == "true" {
		return fault.BadInput("%s (refused by --strict)", strings.Join(warnings, "; "))
	}
	for _, warning := range warnings {
		c.warn("kerf: warning: " + warning)
	}
	return nil
}

func spelling(flag *pflag.Flag) string {
	if flag.Shorthand != "" {
		return "-" + flag.Shorthand
	}
	return "--" + flag.Name
}

// checkDashes finds a long flag with one dash, which would be a short one with a value, and the reverse.
func checkDashes(flags *pflag.FlagSet, args []string) error {
	for i := 0; i < len(args) && args[i] != "--"; i++ {
		word, _, hasValue := strings.Cut(args[i], "=")
		name, long := strings.CutPrefix(word, "--")
		name, short := strings.CutPrefix(name, "-")
		switch flag := flags.Lookup(name); {
		case long && flag == nil && len(name) == 1 && flags.ShorthandLookup(name) != nil:
			return errors.New("unknown flag " + word + "; write -" + name + ", with one dash")
		case short && !long && flag != nil:
			return errors.New(word + " is not a flag; write --" + name + ", with two dashes")
		case hasValue:
		case long && flag != nil && flag.NoOptDefVal == "", short && !long && endsInValueFlag(flags, name):
			i++ // the flag's value, whatever it looks like
		}
	}
	return nil
}

// endsInValueFlag reports whether a run of short flags takes the next argument as a value.
func endsInValueFlag(flags *pflag.FlagSet, letters string) bool {
	for i := range len(letters) {
		if flag := flags.ShorthandLookup(letters[i : i+1]); flag == nil || flag.NoOptDefVal == "" {
			return flag != nil && i == len(letters)-1
		}
	}
	return false
}

// doubtValue says what kerf takes a doubtful value for, and how to write what was likely meant.
func doubtValue(flag *pflag.Flag, text string) string {
	const hour = 3600
	number, err := strconv.ParseFloat(text, 64)
	switch {
	case err != nil:
	case flag.Name == "imbalance" && number >= 1:
		likely := number // KaHIP takes per cent
		if number > 1 && number < 2 {
			likely = 100 * (number - 1) // and ParMETIS a factor
		}
		return fmt.Sprintf("means %.6[1]g%%, so one part may be %.6[2]g times an even one; write --imbalance %.6[3]g%% for %.6[3]g per cent, or %.6[1]g%% if you mean that",
			100*number, 1+number, likely)
	case flag.Name == "max-age" && number > 0 && number < hour:
		return fmt.Sprintf("means %[1]s seconds; write %[1]sh for hours or %[1]sd for days, or %[1]ss if you mean that", text)
	case flag.Value.Type() == "int" || flag.Value.Type() == "int64":
		if read, err := strconv.ParseInt(text, 0, 64); err == nil && float64(read) != number {
			return fmt.Sprintf("is octal and means %d; write %.0f without the leading zero, or %[1]d if you mean that", read, number)
		}
	}
	return ""
}
