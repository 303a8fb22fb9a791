package format

import (
	"fmt"
	"slices"
)

// guess notes a reading that may be wrong. The sentence ends with the flag that settles it.
func (f *File) guess(format string, args ...any) {
	f.Guesses = append(f.Guesses, fmt.Sprintf(format, args...))
}

// Warnings returns the guesses about some files. Files that share a guess share its sentence.
func Warnings(files []File) []string {
	var guesses []string
	names := map[string][]string{}
	for i := range files {
		for _, guess := range files[i].Guesses {
			if !slices.Contains(guesses, guess) {
				guesses = append(guesses, guess)
			}
			names[guess] = append(names[guess], files[i].Name)
		}
	}
	for i, guess := range guesses {
		guesses[i] = nameFiles(names[guess]) + ": " + guess
	}
	return guesses
}

func nameFiles(names []string) string {
	if len(names) == 1 {
		return names[0]
	}
	return fmt.Sprintf("%s and %d more", names[0], len(names)-1)
}

// guessIf notes a guess unless it is empty.
func (f *File) guessIf(guess string) {
	if guess != "" {
		f.Guesses = append(f.Guesses, guess)
	}
}
