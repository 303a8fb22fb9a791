package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"kerf/internal/fault"
)

func init() {
	register(command{
		name:        "completion",
		usage:       "bash|zsh|fish",
		summary:     "print a shell's completions",
		description: "Prints a script that completes kerf's commands, flags and their values.",
		examples: []string{
			"source <(kerf completion bash)",
			`kerf completion zsh > "${fpath[1]}/_kerf"`,
			"kerf completion fish > ~/.config/fish/completions/kerf.fish",
		},
		define: func(*pflag.FlagSet) action { return printCompletion },
	})
}

func printCompletion(_ context.Context, out *console, args []string) error {
	shells := map[string]func() string{"bash": bashCompletion, "zsh": zshCompletion, "fish": fishCompletion}
	if len(args) != 1 || shells[args[0]] == nil {
		return fault.BadInput("name one shell: bash, zsh or fish")
	}
	return out.print(shells[args[0]]())
}

// A completable is a flag as a shell needs to know it.
type completable struct {
	long, short, usage string
	takesValue         bool
	choices            string // separated by spaces
}

func completables(name string) (all []completable) {
	flags, _ := commands[name].flags(&console{})
	flags.VisitAll(func(flag *pflag.Flag) {
		if _, usage := pflag.UnquoteUsage(flag); !flag.Hidden {
			all = append(all, completable{flag.Name, flag.Shorthand, usage, flag.NoOptDefVal == "", strings.Join(flag.Annotations[choicesNote], " ")})
		}
	})
	return all
}

func (c completable) spellings() []string {
	if c.short == "" {
		return []string{"--" + c.long}
	}
	return []string{"--" + c.long, "-" + c.short}
}

// firstWords returns the choices for a command's first word, where its usage begins with some: "a|b|c".
func firstWords(name string) string {
	if first, _, _ := strings.Cut(commands[name].usage, " "); strings.Contains(first, "|") {
		return strings.ReplaceAll(first, "|", " ")
	}
	return ""
}

func bashCompletion() string {
	var cases strings.Builder
	for _, name := range commandNames() {
		var spellings []string
		if words := firstWords(name); words != "" {
			fmt.Fprintf(&cases, "\t%[1]s/%[1]s/*) words='%s' ;;\n", name, words)
		}
		for _, flag := range completables(name) {
			if spellings = append(spellings, flag.spellings()...); flag.choices != "" {
				fmt.Fprintf(&cases, "\t%s/--%s/*) words='%s' ;;\n", name, flag.long, flag.choices)
			}
		}
		fmt.Fprintf(&cases, "\t%s/*/-) words='%s' ;;\n", name, strings.Join(spellings, " "))
	}
	return fmt.Sprintf(`# bash completion for kerf
_kerf() {
	local word=${COMP_WORDS[COMP_CWORD]} words=
	case ${COMP_WORDS[1]}/${COMP_WORDS[COMP_CWORD - 1]}/${word:0:1} in
%s	esac
	((COMP_CWORD == 1)) && words='%s --help --version'
	# shellcheck disable=SC2207 # the words hold no spaces, and bash 3 has no mapfile
	COMPREPLY=($(compgen -W "$words" -- "$word"))
}
complete -o default -F _kerf kerf
`, cases.String(), strings.Join(commandNames(), " "))
}

func zshCompletion() string {
	escape := strings.NewReplacer("'", `'\''`, "[", `\[`, "]", `\]`, ":", `\:`).Replace
	var names, cases strings.Builder
	for _, name := range commandNames() {
		fmt.Fprintf(&names, "\t'%s:%s'\n", name, escape(commands[name].summary))
		fmt.Fprintf(&cases, "%s) _arguments \\\n", name)
		for _, flag := range completables(name) {
			value := ""
			if flag.choices != "" {
				value = ":value:(" + flag.choices + ")"
			} else if flag.takesValue {
				value = ":value:_files"
			}
			for _, spelling := range flag.spellings() {
				fmt.Fprintf(&cases, "\t'*%s[%s]%s' \\\n", spelling, escape(flag.usage), value)
			}
		}
		if words := firstWords(name); words != "" {
			fmt.Fprintf(&cases, "\t'1:kind:(%s)' \\\n", words)
		}
		cases.WriteString("\t'*:file:_files' ;;\n")
	}
	return fmt.Sprintf(`#compdef kerf
local -a verbs=(
%s)
if ((CURRENT == 2)); then
	_describe command verbs
	return
fi
shift words
((CURRENT--))
case $words[1] in
%sesac
`, names.String(), cases.String())
}

func fishCompletion() string {
	escape := strings.NewReplacer(`\`, `\\`, "'", `\'`).Replace
	var text strings.Builder
	for _, name := range commandNames() {
		fmt.Fprintf(&text, "complete -c kerf -n __fish_use_subcommand -f -a %s -d '%s'\n", name, escape(commands[name].summary))
		within := fmt.Sprintf("complete -c kerf -n '__fish_seen_subcommand_from %s'", name)
		if words := firstWords(name); words != "" {
			fmt.Fprintf(&text, "%s -a '%s'\n", within, words)
		}
		for _, flag := range completables(name) {
			fmt.Fprintf(&text, "%s -l %s -d '%s'", within, flag.long, escape(flag.usage))
			if flag.short != "" {
				text.WriteString(" -s " + flag.short)
			}
			if flag.choices != "" {
				fmt.Fprintf(&text, " -x -a '%s'", flag.choices)
			} else if flag.takesValue {
				text.WriteString(" -r")
			}
			text.WriteString("\n")
		}
	}
	return text.String()
}
