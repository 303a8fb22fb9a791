// Package cli is kerf's command line: flags, progress, messages and exit codes.
// Each command lives in a file of its own and registers itself.
package cli

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"kerf/internal/fault"
)

// A command is one verb of the command line.
type command struct {
	name        string
	usage       string // what follows the name, as in "INPUT... -k K -o DIR"
	summary     string // one line for the list of commands
	description string
	examples    []string
	hidden      bool // called by kerf itself, never by a user
	// heapGrowth, if set, is how many bytes of garbage may gather between collections.
	heapGrowth uint64

	// define declares the command's flags and returns what to do once they are parsed.
	// Every command gets --json, --quiet and --help besides.
	define func(flags *pflag.FlagSet) action
}

// An action carries out a command, given the words that are not flags.
type action func(ctx context.Context, out *console, args []string) error

var commands = map[string]command{}

// register adds a command. Call it from init.
func register(c command) { commands[c.name] = c }

// Main runs one command line, without the program's name, and returns its exit code.
func Main(args []string) int {
	out := newConsole(os.Stdout, os.Stderr)
	ctx, stop := untilSignal(context.Background())
	defer stop()
	err := dispatch(ctx, out, args)
	if err != nil && ctx.Err() != nil && errors.Is(err, context.Canceled) {
		err = context.Cause(ctx)
	}
	return out.exit(err)
}

func dispatch(ctx context.Context, out *console, args []string) error {
	if len(args) == 0 {
		_, _ = io.WriteString(out.stderr, overview())
		return fault.BadInput("no command given")
	}
	switch args[0] {
	case "help", "--help", "-h":
		if len(args) > 1 {
			return dispatch(ctx, out, []string{args[1], "--help"})
		}
		return out.print(overview())
	case "version", "--version":
		return out.print("kerf " + version() + "\n")
	}
	c, known := commands[args[0]]
	if !known {
		return fault.BadInput("unknown command %q; the commands are %s", args[0], strings.Join(commandNames(), ", "))
	}
	return c.run(ctx, out, args[1:])
}

func (c command) run(ctx context.Context, out *console, args []string) error {
	flags, act := c.flags(out)
	warnings, err := parseFlags(flags, args)
	if err != nil {
		return c.misuse(err)
	}
	if flags.Changed("help") {
		return out.print(c.help(flags))
	}
	if err := checkRequired(flags); err != nil {
		return c.misuse(err)
	}
	if err := out.warnOrRefuse(flags, warnings); err != nil {
		return err
	}
	if !c.hidden { // a worker should die with the container that holds its pipes
		surviveClosedPipes()
	}
	applyProcessFlags(flags, c.heapGrowth)
	return act(ctx, out, flags.Args())
}

// flags returns all the command's flags, and the action that reads them.
func (c command) flags(out *console) (*pflag.FlagSet, action) {
	flags := pflag.NewFlagSet(c.name, pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.SortFlags = false
	act := c.define(flags)
	inGroup(flags, "Output", func() {
		flags.BoolVar(&out.json, "json", false, "print the figures as one JSON object on standard output")
		flags.BoolVarP(&out.quiet, "quiet", "q", false, "print no progress and no summary")
		flags.BoolP("help", "h", false, "show this help")
	})
	return flags, act
}

func (c command) misuse(err error) error {
	return fault.BadInput("%w\nusage: kerf %s %s\nSee 'kerf %s --help'.", err, c.name, c.usage, c.name)
}
