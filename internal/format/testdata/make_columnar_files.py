"""Writes Parquet and Arrow files of many types into a directory, for columnar_test.go.

A file whose name begins with "ring" holds the ring 0, 1, ... 99, 0.
"""

import decimal
import pathlib
import sys
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

OUT = pathlib.Path(sys.argv[1])
SOURCES = list(range(100))
TARGETS = SOURCES[1:] + SOURCES[:1]


def write(name: str, **columns: Any) -> None:
    table = pa.table(columns)
    pq.write_table(table, OUT / f"{name}.parquet", row_group_size=30)
    for extension, create in [("arrow", pa.ipc.new_file), ("arrows", pa.ipc.new_stream)]:
        with create(OUT / f"{name}.{extension}", table.schema) as writer:
            writer.write_table(table, max_chunksize=30)


def write_types() -> None:
    integers = [f"{sign}int{bits}" for sign in ["", "u"] for bits in [8, 16, 32, 64]]
    for kind in [*integers, "double"]:
        write(f"ring-{kind}", dst=pa.array(TARGETS).cast(kind), src=pa.array(SOURCES).cast(kind))
    sources, targets = pa.array(SOURCES).cast("string"), pa.array(TARGETS).cast("string")
    for kind in ["string", "large_string", "string_view", "binary"]:
        write(f"ring-{kind}", src=sources.cast(kind), dst=targets.cast(kind))
    write("ring-dictionary", src=sources.dictionary_encode(), dst=pa.array(TARGETS).dictionary_encode())
    write("ring-decimal", src=sources.cast(pa.decimal128(20, 0)), dst=TARGETS)
    write("ring-among-others", tags=[[1, 2]] * 100, meta=[{"a": True}] * 100, Source=SOURCES, Target=TARGETS)


def write_layouts() -> None:
    table = pa.table({"src": SOURCES, "dst": pa.array(TARGETS).cast("string")})
    for codec in ["none", "gzip", "brotli", "zstd", "lz4"]:
        pq.write_table(table, OUT / f"ring-{codec}.parquet", compression=codec, data_page_version="2.0")
    deltas = {"src": "DELTA_BINARY_PACKED", "dst": "DELTA_BYTE_ARRAY"}
    pq.write_table(table, OUT / "ring-delta.parquet", use_dictionary=False, column_encoding=deltas)
    pq.write_table(table, OUT / "ring-split.parquet", use_dictionary=False, use_byte_stream_split=["src"])
    for codec in ["lz4", "zstd"]:
        options = pa.ipc.IpcWriteOptions(compression=codec)
        with pa.ipc.new_file(OUT / f"ring-{codec}.arrow", table.schema, options=options) as writer:
            writer.write_table(table)


def write_values() -> None:
    write("unsigned", src=pa.array([2**64 - 1], "uint64"), dst=pa.array([2**32 - 1], "uint32"))
    write("float32", src=[-1], dst=["a\tb"], weight=pa.array([0.1], "float32"))
    write("decimal", src=[1], dst=[2], weight=[decimal.Decimal("12.50")])
    write("null", src=SOURCES, dst=[*TARGETS[:41], None, *TARGETS[42:]])
    write("null-name", src=["a", "b"], dst=pa.array(["b", None]).dictionary_encode())
    write("fraction", src=[1.5], dst=[2.0])
    write("time", when=pa.array([0], pa.timestamp("s")), who=[1])
    write("empty", src=pa.array([], "int64"), dst=pa.array([], "int64"))


write_types()
write_layouts()
write_values()
