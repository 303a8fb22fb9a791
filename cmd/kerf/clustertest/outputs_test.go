package clustertest

import (
	"encoding/json"
	"errors"
	"reflect"
	"testing"

	"kerf/hdfsio"
	"kerf/internal/result"
	"kerf/internal/testkit/graphtest"
	"kerf/internal/testkit/hadooptest"
)

func manifestOf(t *testing.T, where string) (m result.Manifest) {
	t.Helper()
	fsys, dir, err := hdfsio.Resolve(where)
	graphtest.Check(t, err)
	data, err := hdfsio.ReadFile(fsys, dir+"/"+result.ManifestName)
	graphtest.Check(t, errors.Join(err, json.Unmarshal(data, &m), fsys.Close()))
	return m
}

func TestYARNsWorkersWriteTheLocalRows(t *testing.T) {
	s := newSite(t, hadooptest.Shared(t))
	table := s.dir + "/table.parquet"
	kerf(t, "convert", s.graph, "-o", table)
	kerf(t, "partition", table, "-k16", "--algorithm=hash", "-o", s.dir+"/parts")
	split := []string{"split", table, "--parts", s.dir + "/parts", "--rows", "--by=both", "-o"}
	kerf(t, append(split, s.dir+"/local")...)
	s.onYARN(append(split, s.dir+"/yarn")...).succeeds()
	want, got := manifestOf(t, s.dir+"/local"), manifestOf(t, s.dir+"/yarn")
	if len(got.Files) != 16 || !reflect.DeepEqual(got.Files, want.Files) {
		t.Errorf("YARN wrote %v, and the local engine %v", got.Files, want.Files)
	}
	jobs, _ := got.Run.Details["jobs"].(map[string]any)
	if write, _ := jobs["rows/write"].(map[string]any); write["worker_rounds"] != 1.0 {
		t.Errorf("the workers did not write the files: %v", jobs)
	}
}
