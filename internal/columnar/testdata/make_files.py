"""Writes tables of every format, type and codec into a directory, for columnar_test.go.

Beside each file, and a copy of each in spark/, NAME.json has the rows as the format's own Python library reads them.
"""

import datetime as dt
import decimal
import json
import pathlib
import random
import shutil
import sys
import uuid
from typing import Any

import duckdb
import fastavro
import numpy as np
import pyarrow as pa
import pyarrow.feather
import pyarrow.orc
import pyarrow.parquet as pq

OUT = pathlib.Path(sys.argv[1])
ROWS = range(700)
CHANCE = random.Random(1)
EPOCH = dt.datetime(1970, 1, 1)


def plain(value: Any) -> Any:
    """Spells a value as the test does: times as microseconds, structs and maps as lists, all else as text."""
    match value:
        case None:
            return None
        case dict():
            return [plain(inner) for inner in value.values()]
        case list() | tuple():
            return [plain(inner) for inner in value]
        case bytes():
            return value.hex()
        case str() | uuid.UUID():
            return str(value).encode().hex()
        case float():
            return f"{value:.6e}"
        case decimal.Decimal():
            text = f"{value:f}"
            return text.rstrip("0").rstrip(".") if "." in text else text
        case dt.datetime():
            return plain(value.replace(tzinfo=None) - EPOCH - (value.utcoffset() or dt.timedelta()))
        case dt.date():
            return str((value - EPOCH.date()).days)
        case dt.time():
            return plain(dt.datetime.combine(EPOCH, value))
        case dt.timedelta():
            return str(value // dt.timedelta(microseconds=1))
    return str(int(value))


def expect(name: str, rows: Any) -> None:
    (OUT / f"{name}.json").write_text(json.dumps(plain(rows)))


def some_null(values: list[Any], kind: Any = None) -> Any:
    return pa.array([None if CHANCE.random() < 0.2 else value for value in values], kind)


def integers() -> Any:
    """Stretches that make ORC choose each of its kinds of run, at each width."""
    values = [7] * 600 + [-3] * 5 + list(range(0, 3000, 3)) + [-v * v for v in range(700)]
    for bits in range(1, 64):
        values += [CHANCE.randrange(-(2**bits), 2**bits) for _ in range(100)] + [0] * 12
    for base in [-5000, 0, 2**40]:
        values += [base + CHANCE.randrange(2**30 if v % 300 == 9 else 50) for v in range(1024)] + [0] * 12
    return pa.table({"a": values, "b": some_null(values), "name": [f"v{v % 1000}" for v in values]})


NUMBERS = integers()


def common_types() -> dict[str, Any]:
    pair = pa.struct([("id", pa.int32()), ("tags", pa.list_(pa.string()))])
    return {
        "tiny": some_null([v % 256 - 128 for v in ROWS], pa.int8()),
        "flag": some_null([v % 3 == 0 for v in ROWS]),
        "single": some_null([v / 8 for v in ROWS], pa.float32()),
        "double": some_null([v / 7 for v in ROWS]),
        "text": some_null(["é" * (v % 4) for v in ROWS]),
        "bytes": some_null([bytes([v % 256]) for v in ROWS]),
        "price": some_null([decimal.Decimal(v - 300) / 100 for v in ROWS], pa.decimal128(9, 2)),
        "large": some_null([decimal.Decimal((v - 3) * 10**25) for v in ROWS], pa.decimal128(38, 0)),
        "day": some_null([dt.date(1969, 1, 1) + dt.timedelta(v) for v in ROWS]),
        "moment": some_null([dt.datetime(1969, 12, 1) + dt.timedelta(v, 0, v * 500) for v in ROWS], pa.timestamp("us", "UTC")),
        "near": some_null([[None if u == 2 else u for u in range(9000 if v == 40 else v % 5)] for v in ROWS]),
        "nested": some_null([[[v], [], None][: v % 4] for v in ROWS]),
        "start": some_null([{"id": v if v % 3 else None, "tags": ["a", None][: v % 3]} for v in ROWS], pair),
        "pairs": some_null([[{"id": v, "tags": None}, None, {"id": None, "tags": ["b"]}][: v % 4] for v in ROWS], pa.list_(pair)),
        "notes": some_null([[("k", v), ("l", None)][: v % 3] for v in ROWS], pa.map_(pa.string(), pa.int64())),
    }


def write_with_pyarrow() -> None:
    common = pa.table(common_types())
    rare = pa.table({
        **common_types(),
        "unsigned": some_null([2**64 - 1 - v for v in ROWS], pa.uint64()),
        "word": some_null([2**32 - 1 - v for v in ROWS], pa.uint32()),
        "half": pa.array(np.arange(700, dtype="float16") / 4),
        "coded": some_null([f"v{v % 5}" for v in ROWS]).dictionary_encode(),
        "clock": some_null([dt.time(1, 2, v % 60) for v in ROWS], pa.time32("ms")),
        "uuid": some_null([uuid.UUID(int=v).bytes for v in ROWS], pa.binary(16)).cast(pa.uuid()),
        "nothing": pa.nulls(700),
    })
    for codec in ["uncompressed", "zlib", "snappy", "lz4", "zstd"]:
        for version in ["0.11", "0.12"]:
            pyarrow.orc.write_table(NUMBERS, OUT / f"numbers-{codec}-{version}.orc", compression=codec, file_version=version,
                                    stripe_size=4096, dictionary_key_size_threshold=float(codec != "zlib"))
    pyarrow.orc.write_table(common, OUT / "types.orc")
    members = [pa.array(list(ROWS)), pa.array([str(v) for v in ROWS])]
    pyarrow.orc.write_table(pa.table({"u": pa.UnionArray.from_sparse(pa.array([v % 2 for v in ROWS], pa.int8()), members)}), OUT / "union.orc")
    expect("union.orc", [[[None, str(v)] if v % 2 else [v, None]] for v in ROWS])
    for codec in ["none", "snappy", "gzip", "brotli", "lz4", "zstd"]:
        pq.write_table(NUMBERS, OUT / f"numbers-{codec}.parquet", compression=codec, row_group_size=5000)
    for encoding in ["BYTE_STREAM_SPLIT", "DELTA_BINARY_PACKED"]:
        pq.write_table(NUMBERS, OUT / f"numbers-{encoding}.parquet", use_dictionary=False, column_encoding={"a": encoding, "b": encoding, "name": "DELTA_BYTE_ARRAY"})
    pq.write_table(rare, OUT / "types.parquet", row_group_size=300, data_page_size=200)
    pq.write_table(rare, OUT / "types-split.parquet", data_page_version="2.0", use_dictionary=False, store_decimal_as_integer=True,
                   use_byte_stream_split=["single", "double", "half", "large", "price"])
    pyarrow.feather.write_feather(rare, OUT / "types.arrow", chunksize=300)


def write_with_duckdb() -> None:
    columns = """i as src, (i * i % 977)::int as dst, 'v' || i as name, i / 7 as weight, (i / 8)::float as single, i::hugeint as huge,
        md5(i::text)::uuid as id, (i / 4)::decimal(18, 2) as price, [i, null] as near, {'a': i} as start, map {i: 'x'} as notes"""
    odd = """'{"a": 1}'::variant as extra, interval 3 days as span, 'POINT(1 2)'::geometry as place, timetz '01:02:03+04' as clock,
        '101'::bit as bits, union_value(n := 2) as choice, '[1]'::json as json, null as nothing"""
    for version in ["v1", "v2"]:
        duckdb.sql(f"copy (select {columns} from range(3000) t(i)) to '{OUT}/duckdb-{version}.parquet' (parquet_version {version}, compression lz4)")
    duckdb.sql(f"copy (select i as src, {odd}, i + 1 as dst from range(9) t(i)) to '{OUT}/odd.parquet'")
    expect("odd.parquet", [[v, v + 1] for v in range(9)])


def write_with_fastavro() -> None:
    def record(name: str, /, **fields: Any) -> dict[str, Any]:
        return {"type": "record", "name": name, "fields": [{"name": key, "type": kind} for key, kind in fields.items()]}

    def write(name: str, schema: Any, rows: list[Any], codec: str = "null") -> None:
        with (OUT / name).open("wb") as file:
            fastavro.writer(file, schema, rows, codec=codec, sync_interval=3000)

    for codec in ["null", "deflate", "snappy", "lz4"]:
        write(f"numbers-{codec}.avro", record("edge", a="long", b=["long", "null"], name=["null", "string"]), NUMBERS.to_pylist(), codec)
    types = record(
        "graph.edge", flag="boolean", single="float", wide=["null", "float", "double"], count=["int", "long"],
        colour={"type": "enum", "name": "colour", "symbols": ["red", "blue"]}, again="graph.colour",
        key={"type": "fixed", "name": "key", "size": 2}, price={"type": "bytes", "logicalType": "decimal", "precision": 9, "scale": 2},
        moment={"type": "long", "logicalType": "timestamp-millis"}, start=["null", record("end", id="long", label=["null", "string"])],
        ends=["null", {"type": "array", "items": "end"}], nothing="null")
    write("types.avro", types, [{
        "flag": v % 2 == 0, "single": v / 8, "wide": v / 4 if v % 3 else None, "count": v**6, "colour": "blue", "again": "red", "key": b"ab",
        "price": decimal.Decimal(-v) / 100, "moment": v * 10**9, "start": {"id": v, "label": None} if v % 3 else None,
        "ends": [{"id": v, "label": "x"}] * (v % 3) if v % 5 else None, "nothing": None} for v in ROWS])
    write("union.avro", record("edge", end=["null", "long", "string"]), [{"end": end} for end in [1, "a", None]])
    expect("union.avro", [[[1, None]], [[None, "a"]], [None]])
    link = record("link", next=["null", "link"])
    write("odd.avro", record("edge", src="int", chain=link, dst="int"), [{"src": v, "chain": {"next": {"next": None}}, "dst": v + 1} for v in range(9)])
    expect("odd.avro", [[v, v + 1] for v in range(9)])


def write_with_numpy() -> None:
    edges = np.array([[v % 100, -v % 90] for v in ROWS])
    arrays = {kind.replace(">", "big-"): edges.astype(kind) for kind in ["i1", "u2", "i4", ">i4", "i8", "f2", "f4", ">f8", "S3", "U3"]}
    arrays |= {"negative": -edges.astype("i2"), "weighted": np.c_[edges, edges[:, 0]], "vector": edges[:, :1]}
    for name, array in arrays.items():
        layouts = {"rows": array, "fortran": np.asfortranarray(array), "index": array.T, "index-copy": array.T.copy()}
        for layout, laid_out in ({"flat": array[:, 0]} if name == "vector" else layouts).items():
            np.save(OUT / f"{name}-{layout}.npy", laid_out)
            expect(f"{name}-{layout}.npy", array.tolist())
    records = np.array([(v, f"é{v}", v / 2, v) for v in ROWS], np.dtype([("src", "u2"), ("dst", "U5"), ("w", "f8"), ("t", "M8[s]")], align=True))
    np.save(OUT / "records.npy", records)
    expect("records.npy", records.tolist())


def read_back(path: pathlib.Path) -> Any:
    if path.suffix == ".avro":
        with path.open("rb") as file:
            rows: list[Any] = list(fastavro.reader(file))
        return [row | {"notes": list(row["notes"].items())} if "notes" in row else row for row in rows]
    table = {".orc": pyarrow.orc.read_table, ".parquet": pq.read_table, ".arrow": pyarrow.feather.read_table}[path.suffix](path)
    return table["row"].to_pylist() if path.name == "spark-transactional.orc" else table.to_pylist()


write_with_pyarrow()
write_with_duckdb()
write_with_fastavro()
write_with_numpy()
for written in pathlib.Path(__file__).with_name("spark").iterdir():
    shutil.copy(written, OUT / f"spark-{written.name}")
expect("spark-legacy.parquet", read_back(OUT / "spark-lz4.parquet"))  # pyarrow refuses its lists of lists
numbers = json.dumps(plain(NUMBERS.to_pylist()))
for written in list(OUT.iterdir()):
    if written.name.startswith("numbers-"):
        (OUT / f"{written.name}.json").write_text(numbers)
    elif written.suffix != ".json" and not (OUT / f"{written.name}.json").exists():
        expect(written.name, read_back(written))
