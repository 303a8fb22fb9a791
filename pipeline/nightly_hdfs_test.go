package pipeline

import (
	"io"
	"testing"

	"kerf/hdfsio"
	"kerf/internal/testkit/graphtest"
	"kerf/internal/testkit/hadooptest"
)

func TestADumpThatIsOpenOnHDFSIsWaitedFor(t *testing.T) {
	cluster := hadooptest.Shared(t)
	dir := cluster.URL + cluster.TempDir(t)
	withFS(t, dir+"/dumps/2026-03-01", func(fsys hdfsio.FS, name string) error {
		file, err := fsys.Create(name)
		graphtest.Check(t, err)
		_, err = io.WriteString(file, cliqueRing(4, 4))
		graphtest.Check(t, err)
		if mustNightly(t, nightOptions(dir)) != nil {
			t.Error("an open file was published")
		}
		return file.Close()
	})
	mustNightly(t, nightOptions(dir))
	wantNights(t, dir+"/out", "2026-03-01 published")
}
