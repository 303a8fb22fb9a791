// Package fault marks the errors that a user, not a retry, must put right.
package fault

import (
	"errors"
	"fmt"
)

// Kind says what went wrong. Each kind has its own exit code.
type Kind int

// The kinds of failure.
const (
	KindOther      Kind = iota // anything unmarked; trying again may help
	KindBadInput               // bad usage or bad input
	KindUnbalanced             // no partition can meet the balance
	KindLocked                 // another run holds the lock
)

// Error is a marked error. Its fields are plain, so that it can cross between processes.
type Error struct {
	Kind    Kind
	Message string
	cause   error
}

func (e *Error) Error() string { return e.Message }
func (e *Error) Unwrap() error { return e.cause }

// BadInput reports bad usage or bad input. It formats as fmt.Errorf does.
func BadInput(format string, args ...any) error {
	return mark(KindBadInput, fmt.Errorf(format, args...))
}

// Unbalanced reports that the balance cannot be met.
func Unbalanced(format string, args ...any) error {
	return mark(KindUnbalanced, fmt.Errorf(format, args...))
}

// Locked reports that another run holds a lock.
func Locked(format string, args ...any) error {
	return mark(KindLocked, fmt.Errorf(format, args...))
}

func mark(kind Kind, err error) error {
	return &Error{Kind: kind, Message: err.Error(), cause: err}
}

// KindOf returns the outermost mark on err.
func KindOf(err error) Kind {
	if marked, ok := errors.AsType[*Error](err); ok {
		return marked.Kind
	}
	return KindOther
}

// Aside puts a remark in brackets, to follow a message. It is "" for none.
func Aside(remark string) string {
	if remark == "" {
		return ""
	}
	return " (" + remark + ")"
}
