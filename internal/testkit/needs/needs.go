// Package needs lets a test ask for a tool from outside Go. Without the tool
// the test is skipped, except in CI, where it fails.
package needs

import (
	"os"
	"os/exec"
	"testing"
)

// Missing ends a test that lacks something.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatal("needs " + what)
	}
	t.Skip("needs " + what)
}

// Command returns the path of the first of the named programs that is installed.
func Command(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	Missing(t, names[0]+", which scripts/test installs")
	return ""
}

// Python returns the path of a Python that has the given module.
func Python(t testing.TB, module string) string {
	t.Helper()
	python := Command(t, "python3")
	if exec.Command(python, "-c", "import "+module).Run() != nil {
		Missing(t, "the Python module "+module+", which scripts/test installs")
	}
	return python
}
