package ingest

import (
	"bytes"
	"strconv"
	"testing"

	"kerf/hdfsio"
	"kerf/internal/testkit/graphtest"
	"kerf/internal/testkit/hadooptest"
)

func TestGlobOfTextAndParquetOnHDFS(t *testing.T) {
	cluster := hadooptest.Shared(t)
	dump := cluster.URL + cluster.TempDir(t)
	fsys, dir, err := hdfsio.Resolve(dump)
	check(t, err)
	defer func() { check(t, fsys.Close()) }()

	text := pathOf(30_000, strconv.Itoa)
	var parquet bytes.Buffer
	table := hdfsio.NewParquetWriter(&parquet)
	check(t, table.Append(hdfsio.TableColumn{Name: "src", Values: []int64{30_000}}, hdfsio.TableColumn{Name: "dst", Values: []int64{0}}))
	check(t, table.Close())
	check(t, hdfsio.WriteFile(fsys, dir+"/day=1/part-0", []byte(text)))
	check(t, hdfsio.WriteFile(fsys, dir+"/day=2/part-0", parquet.Bytes()))
	check(t, hdfsio.WriteFile(fsys, dir+"/day=2/part-1._COPYING_", []byte("junk")))

	got, err := Run(graphtest.Runtime(t), Options{Inputs: []string{dump + "/day=*"}, grain: 10_000})
	check(t, err)
	if _, want := ingestText(t, Options{}, text+"30000,0\n"); got.Fingerprint != want.Fingerprint {
		t.Errorf("HDFS gave another graph: %+v", got.Report)
	}

	// A round that names a local file stays in the driver, so that file must have a round to itself.
	rt, local := graphtest.Runtime(t), writeFiles(t, "30000,0\n")[0]
	mixed, err := Read(rt, Options{Inputs: []string{local, dump + "/day=1"}, grain: 10_000})
	check(t, err)
	if rounds := rt.Stats()["ingest/parse"].Rounds; rounds != 2 || mixed.Fingerprint != got.Fingerprint {
		t.Errorf("a local file and HDFS took %d rounds, and gave %+v", rounds, mixed.Report)
	}
}
