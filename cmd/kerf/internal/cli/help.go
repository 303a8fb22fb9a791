package cli

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"kerf/internal/result"
)

const helpWidth = 100

func version() string {
	return fmt.Sprintf("%s (result format %d, %s, %s/%s)",
		result.KerfVersion(), result.FormatVersion, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

// commandNames lists the commands for users, the main ones first.
func commandNames() []string {
	var names []string
	for name, c := range commands {
		if !c.hidden {
			names = append(names, name)
		}
	}
	lastToFirst := []string{"report", "simulate", "split", "evaluate", "export", "history", "nightly", "edge-partition", "partition"}
	slices.SortFunc(names, func(a, b string) int {
		return cmp.Or(slices.Index(lastToFirst, b)-slices.Index(lastToFirst, a), strings.Compare(a, b))
	})
	return names
}

func overview() string {
	var text strings.Builder
	text.WriteString("kerf cuts a graph into balanced parts with few edges between them.\n\n")
	text.WriteString("Usage: kerf COMMAND [flags]\n\nCommands:\n")
	for _, name := range commandNames() {
		fmt.Fprintf(&text, "  %-16s%s\n", name, commands[name].summary)
	}
	text.WriteString(`
Examples:
  kerf partition edges.tsv.gz -k 16 -o parts
  kerf partition hdfs://namenode/dumps/today -k 64 -o hdfs://namenode/parts/today
  kerf export parts > parts.tsv

A path is local or hdfs://. 'kerf COMMAND --help' lists a command's flags; 'kerf --version' names this build.
Exit codes: 0 done, 1 failed, 2 bad usage or input, 3 the balance cannot be met, 75 another run holds the lock.
`)
	return text.String()
}

func (c command) help(flags *pflag.FlagSet) string {
	var text strings.Builder
	fmt.Fprintf(&text, "Usage: kerf %s %s\n\n%s\n", c.name, c.usage, cmp.Or(strings.TrimSpace(c.description), c.summary))
	if len(c.examples) > 0 {
		fmt.Fprintf(&text, "\nExamples:\n  %s\n", strings.Join(c.examples, "\n  "))
	}
	for _, group := range groupsOf(flags) {
		const onSwitches = "[=true|false]" // true, but noise
		lines := strings.ReplaceAll(group.FlagUsagesWrapped(helpWidth), onSwitches, strings.Repeat(" ", len(onSwitches)))
		fmt.Fprintf(&text, "\n%s:\n%s", group.Name(), lines)
	}
	return text.String()
}

// groupsOf splits flags by their headings: the command's own first, then as they were defined.
func groupsOf(flags *pflag.FlagSet) []*pflag.FlagSet {
	groups := []*pflag.FlagSet{pflag.NewFlagSet("Flags", pflag.ContinueOnError)}
	flags.VisitAll(func(flag *pflag.Flag) {
		at := 0
		if heading, grouped := flag.Annotations[groupNote]; grouped {
			at = slices.IndexFunc(groups, func(group *pflag.FlagSet) bool { return group.Name() == heading[0] })
			if at < 0 {
				at, groups = len(groups), append(groups, pflag.NewFlagSet(heading[0], pflag.ContinueOnError))
			}
		}
		groups[at].SortFlags = false
		groups[at].AddFlag(flag)
	})
	return slices.DeleteFunc(groups, func(group *pflag.FlagSet) bool { return !group.HasAvailableFlags() })
}
