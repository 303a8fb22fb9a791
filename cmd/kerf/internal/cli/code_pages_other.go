//go:build !linux

package cli

func releaseCodePages() {}
