package owner

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"testing"
)

func TestOnlyAnEndedProcessOfThisMachineIsDead(t *testing.T) {
	ended := exec.CommandContext(t.Context(), "true")
	if err := ended.Run(); err != nil {
		t.Fatal(err)
	}
	token := func(where string, pid int, started string) Token {
		return Token(fmt.Sprintf("%s-%d-%s-x", where, pid, started))
	}
	for token, dead := range map[Token]bool{
		NewToken():                                 false,
		token(machine(), ended.Process.Pid, "1"):   true,
		token("elsewhere", ended.Process.Pid, "1"): false,
		token(machine(), os.Getpid(), "1"):         runtime.GOOS == "linux", // the pid was used again
		"notes.txt":                                false,
	} {
		if token.Dead() != dead {
			t.Errorf("%s: dead is %v, want %v", token, !dead, dead)
		}
	}
}
