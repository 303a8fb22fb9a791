package hdfsio

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"syscall"

	"github.com/colinmarc/hdfs/v2"

	"kerf/hdfsio/internal/rpc"
)

// An explainedError reads as its text and matches the error that the local disk
// would have given.
type explainedError struct {
	text string
	like error
}

func (e *explainedError) Error() string { return e.text }
func (e *explainedError) Unwrap() error { return e.like }

func explained(like error, format string, args ...any) error {
	return &explainedError{fmt.Sprintf(format, args...), like}
}

// explain turns an error of the library into a cause and, where there is one, a remedy.
func explain(err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	remote, ok := errors.AsType[remoteException](err)
	if !ok {
		return err
	}
	class, text := remote.Exception(), rpc.FirstLine(remote.Message())
	switch name := rpc.SimpleName(class); {
	case class == rpc.Failed:
		return explainFailure(text)
	case name == "ParentNotDirectoryException" || class == rpc.Denied && strings.Contains(text, "is not a directory"):
		return syscall.ENOTDIR
	case class == rpc.Denied:
		return explained(fs.ErrPermission, "permission denied: %s", strings.TrimPrefix(text, "Permission denied: "))
	case name == "SafeModeException":
		return explained(syscall.EROFS, "the NameNode is in safe mode; try again once \"hdfs dfsadmin -safemode get\" says OFF")
	case strings.Contains(name, "Quota"):
		return explained(syscall.EDQUOT, "quota exceeded; delete files or ask for more (%s)", text)
	case rpc.NoDataNode(text):
		return explained(syscall.ENOSPC, "HDFS is full, or has no DataNode running; see \"hdfs dfsadmin -report\"")
	case name == "FileNotFoundException":
		return fs.ErrNotExist
	case strings.Contains(text, "destination directory is not empty"):
		return explained(fs.ErrExist, "directory not empty")
	default:
		return fmt.Errorf("%s (%s)", text, name)
	}
}

type remoteException interface {
	error
	hdfs.Error
}

func explainFailure(text string) error {
	if strings.Contains(text, "SIMPLE authentication is not enabled") {
		text += "; it needs Kerberos, so point HADOOP_CONF_DIR at the cluster's site files"
	}
	return errors.New(text)
}
