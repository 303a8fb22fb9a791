//go:build !linux && !darwin

package pipeline

func physicalMemory() int64 { return assumedMemory }
