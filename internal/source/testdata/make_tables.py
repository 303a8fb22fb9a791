"""Writes Delta and Iceberg tables into a directory, for tables_test.go.

Beside each, NAME.live lists the files that the format's own library would read.
"""

import pathlib
import shutil
import sys
import urllib.parse
import warnings
from collections.abc import Iterable
from typing import Any

import deltalake
import fastavro
import pyarrow as pa
from pyiceberg.catalog.sql import SqlCatalog

OUT = pathlib.Path(sys.argv[1])


def edges(day: str, first: int = 0) -> Any:
    return pa.table({"src": [first, first + 1], "dst": [first + 1, first + 2], "day": [day, day]})


def expect(name: str, paths: Iterable[str]) -> None:
    (OUT / f"{name}.live").write_text("".join(sorted(path.rpartition(f"/{name}/")[2] + "\n" for path in paths)))


def write_delta(name: str, checkpoint: bool) -> None:
    path = OUT / name
    for day in ["a", "b 100%", "c"]:
        deltalake.write_deltalake(path, edges(day), mode="append", partition_by=["day"])
    deltalake.write_deltalake(path, edges("a", 5), mode="overwrite", predicate="day = 'a'")
    if checkpoint:
        deltalake.DeltaTable(path).create_checkpoint()
        for version in range(3):
            (path / "_delta_log" / f"{version:020}.json").unlink()
    deltalake.DeltaTable(path).delete("day = 'c'")
    deltalake.write_deltalake(path, edges("d"), mode="append")
    actions = pa.table(deltalake.DeltaTable(path).get_add_actions())
    expect(name, map(urllib.parse.unquote, actions["path"].to_pylist()))


def move_to_sidecar(log: pathlib.Path) -> None:
    """deltalake writes only the first kind of checkpoint, whose rows serve as a sidecar of the second."""
    first = next(log.glob("*.checkpoint.parquet"))
    (log / "_sidecars").mkdir()
    first.rename(log / "_sidecars" / "files.parquet")
    first.with_suffix(".80a083e8-7026-4e79-81be-64bd76c43a11.json").write_text(
        '{"protocol": {"minReaderVersion": 3}}\n{"metaData": {}}\n{"sidecar": {"path": "files.parquet"}}\n')


def write_iceberg(name: str, version: str) -> Any:
    catalog = SqlCatalog(name, uri="sqlite:///:memory:", warehouse=OUT.as_uri())
    catalog.create_namespace("db")
    table = catalog.create_table("db.edges", edges("a").schema, location=(OUT / name).as_uri(), properties={"format-version": version})
    table.append(edges("a"))
    table.overwrite(edges("b"))
    table.append(edges("c"))
    table.append(edges("d"))
    table.delete("day = 'c'")
    expect(name, (task.file.file_path for task in table.scan().plan_files()))
    return table


def mark_as_deletes(manifest: pathlib.Path) -> None:
    """pyiceberg writes no delete files, so this relabels data files."""
    with manifest.open("rb") as file:
        reader = fastavro.reader(file)
        entries: list[Any] = list(reader)
    for entry in entries:
        entry["data_file"]["content"] = 1
    with manifest.open("wb") as file:
        fastavro.writer(file, reader.writer_schema, entries)


warnings.simplefilter("ignore")
write_delta("delta", checkpoint=False)
write_delta("delta-checkpoint", checkpoint=True)
move_to_sidecar(shutil.copytree(OUT / "delta-checkpoint", OUT / "delta-sidecar") / "_delta_log")
shutil.copy(OUT / "delta-checkpoint.live", OUT / "delta-sidecar.live")
write_iceberg("iceberg-first", "1")
renamed = write_iceberg("iceberg", "2")
shutil.copytree(OUT / "iceberg", OUT / "iceberg-copy")
shutil.copy(OUT / "iceberg.live", OUT / "iceberg-copy.live")
for written in shutil.copytree(OUT / "iceberg", OUT / "deletes").glob("metadata/*-m0.avro"):
    mark_as_deletes(written)
with renamed.update_schema() as update:
    update.rename_column("dst", "old_dst")
(OUT / "iceberg").rename(OUT / "renamed")
(OUT / "iceberg.live").unlink()
