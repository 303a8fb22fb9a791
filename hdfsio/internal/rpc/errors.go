package rpc

import (
	"errors"
	"strings"
)

// The exceptions that this package makes up, for the library to pass on.
const (
	// Failed says why no NameNode gave an answer.
	Failed = "kerf.Failed"
	// Denied stands for AccessControlException, whose text the library would drop.
	Denied = "kerf.Denied"
)

// A remoteError is an exception that a NameNode threw.
type remoteError struct {
	class, text string
	fatal       bool // the NameNode has closed the connection
}

func (e *remoteError) Error() string {
	if SimpleName(e.class) == "InvalidToken" {
		return "the delegation token has expired or been cancelled"
	}
	return FirstLine(e.text)
}

// FirstLine cuts the stack trace off an exception's text.
func FirstLine(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	return strings.TrimSpace(line)
}

// SimpleName cuts the package off the name of an exception's class.
func SimpleName(class string) string { return class[strings.LastIndexAny(class, ".$")+1:] }

func replyError(reply packet) error {
	header := reply.header()
	if header.number(replyStatus) == statusSuccess {
		return nil
	}
	return &remoteError{header.text(replyException), header.text(replyText), header.number(replyStatus) == statusFatal}
}

// A loginError is a failure to authenticate, which trying again would repeat.
type loginError struct{ error }

// A verdict is what to do after an attempt at a call.
type verdict int

const (
	answered    verdict = iota // pass the reply on, even if it is an exception
	refused                    // give up: the NameNode will not have this client
	busy                       // ask the same NameNode again
	standby                    // ask the next
	unreachable                // ask the next
)

func judge(err error) verdict {
	remote, isRemote := errors.AsType[*remoteError](err)
	if isRemote {
		switch SimpleName(remote.class) {
		case "StandbyException", "ObserverRetryOnActiveException":
			return standby
		case "RetriableException", "NotReplicatedYetException":
			return busy
		}
	}
	_, isLogin := errors.AsType[loginError](err)
	switch {
	case isLogin || isRemote && remote.fatal:
		return refused
	case err == nil || isRemote:
		return answered
	}
	return unreachable
}
