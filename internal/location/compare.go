package location

import "path"

// Is reports whether another location names the same file or directory, on the terms of [Location.Holds].
func (l Location) Is(other string) bool {
	prefix, name := split(Absolute(other))
	return storeOf(prefix) == storeOf(l.Prefix) && path.Clean(name) == l.Path
}

// Absolute returns a location that means the same from any working directory.
func Absolute(location string) string {
	if prefix, name := split(location); prefix == "" && location != "-" {
		return realPath(name)
	}
	return location
}
