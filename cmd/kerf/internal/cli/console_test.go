package cli

import (
	"strings"
	"testing"
	"time"

	"kerf/internal/fault"
	"kerf/pipeline"
)

func TestATerminalGetsABarThatIsClearedForMessages(t *testing.T) {
	var screen strings.Builder
	out := &console{stderr: &screen, columns: 60, started: time.Now()}
	out.progress(pipeline.Event{Stage: "read", Job: strings.Repeat("j", 80), Done: 1, Total: 2})
	code := out.exit(fault.Locked("held by \x1b[2J"))
	frames := strings.Split(screen.String(), clearLine)
	if len(frames) != 3 || len(frames[1]) != 59 || !strings.Contains(frames[1], "read  [==========          ] j") {
		t.Fatalf("the screen got %q", frames)
	}
	if frames[2] != "kerf: held by \uFFFD[2J\n" || code != exitLocked {
		t.Errorf("ended with %q and the code %d", frames[2], code)
	}
}

func TestSizesSharesAndTimesAreReadAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string]int64{"64MiB": 64 << 20, "2g": 2 << 30, "1.5 GB": 15e8, "4096": 4096, "": 0, "0": 0, "-1G": 0} {
		if got, err := parseSize(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("size %q: got %d, %v", text, got, err)
		}
	}
	for text, want := range map[string]float64{"0.03": 0.03, "0.7%": 0.007, "%": 0, "inf": 0, "-1": 0} {
		if got, err := parseShare(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("share %q: got %v, %v", text, got, err)
		}
	}
	for text, want := range map[string]time.Duration{"90": 90 * time.Second, "1.5d": 36 * time.Hour, "1h30m": 90 * time.Minute, "-2m": 0, "999999d": 0} {
		if got, err := parseDuration(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("time %q: got %v, %v", text, got, err)
		}
	}
}

func TestEveryCommandExplainsItself(t *testing.T) {
	for _, name := range commandNames() {
		if c := commands[name]; c.summary == "" || c.usage == "" || len(c.examples) == 0 {
			t.Errorf("%s lacks a summary, a usage line or an example", name)
		}
		for _, completion := range []string{bashCompletion(), zshCompletion(), fishCompletion()} {
			if !strings.Contains(completion, name) {
				t.Errorf("%s is not completed by\n%s", name, completion)
			}
		}
	}
}
