"""The outside of the tests of split --rows: pyarrow writes tables, and DuckDB judges what kerf made of them.

rows.py write DIR
rows.py check INPUT_QUERY OUTPUT PARTS_PARQUET source|target|both|edges|arcs
"""

import datetime
import decimal
import json
import pathlib
import sys
import uuid

import duckdb
import pyarrow as pa
import pyarrow.feather
import pyarrow.orc
import pyarrow.parquet as pq

ROWS = 3000


def edges() -> list[tuple[int, int]]:
    """A ring with chords, reversed rows, repeats, loops, and a vertex whose only edge is a loop."""
    pairs = [(i % 400, (i + 1 + i // 400) % 400) for i in range(ROWS - 300)]
    return pairs + [(v, u) for u, v in pairs[:200]] + pairs[:97] + [(5, 5), (5, 5), (999, 999)]


def every_type() -> pa.Table:
    def column(kind: pa.DataType, *values: object) -> pa.Array:
        return pa.array([(*values, None)[i % (len(values) + 1)] for i in range(ROWS)], kind)

    moment, number = datetime.datetime(2026, 3, 1, 12, 0, 1, 123456), decimal.Decimal
    point = pa.struct([("x", pa.int32()), ("tags", pa.list_(pa.string()))])
    sources, targets = zip(*edges(), strict=True)
    return pa.table({
        "src": pa.array(sources, pa.int32()),
        "dst": pa.array(targets, pa.int64()),
        "at": column(pa.timestamp("us", "UTC"), moment, datetime.datetime(1950, 1, 1, 0, 0, 1)),
        "local": column(pa.timestamp("ns"), moment),
        "day": column(pa.date32(), moment.date()),
        "price": column(pa.decimal128(12, 2), number("19.99"), number("-0.01"), number("0")),
        "tiny": column(pa.decimal128(4, 1), number("-999.9")),
        "huge": column(pa.decimal128(38, 9), number("-12345678901234567890123456789.000000001"), number("1")),
        "tags": column(pa.list_(pa.string()), ["a", None, "Zoë"], [], [""]),
        "grid": column(pa.list_(pa.list_(pa.int16())), [[1, None], [], None, [-3]], [None]),
        "path": column(pa.list_(point), [{"x": 1, "tags": ["p"]}, None, {"x": None, "tags": []}], []),
        "point": column(point, {"x": 7, "tags": None}, {"x": None, "tags": ["q", "r"]}),
        "counts": column(pa.map_(pa.string(), pa.int64()), [("k", 1), ("l", None)], []),
        "flag": column(pa.bool_(), True, False),
        "ratio": column(pa.float32(), 0.1, float("inf"), float("nan")),
        "score": column(pa.float64(), -1e300),
        "blob": column(pa.binary(), b"\xff\x00", b""),
        "note": pa.array([f"{i} " + "long " * (i % 90) for i in range(ROWS)]),  # outgrows a dictionary page
    })


def write(into: pathlib.Path) -> None:
    table = every_type()
    more = {
        "unsigned": pa.array([2**64 - 1 - i for i in range(ROWS)], pa.uint64()),
        "byte": pa.array([i % 256 for i in range(ROWS)], pa.uint8()),
        "clock": pa.array([datetime.time(i % 24) for i in range(ROWS)], pa.time64("us")),
        "id": pa.array([uuid.UUID(int=i).bytes for i in range(ROWS)], pa.uuid()),
    }
    wide = pa.table({**dict(zip(table.column_names, table.columns, strict=True)), **more})
    pq.write_table(wide, into / "typed.parquet", row_group_size=700)
    pq.write_table(table, into / "plain.parquet")
    pq.write_table(table.select(["src", "dst", "at"]), into / "int96.parquet", use_deprecated_int96_timestamps=True)
    pyarrow.feather.write_feather(table, into / "plain.arrow")
    pyarrow.orc.write_table(table, into / "plain.orc")
    as_read = pyarrow.orc.read_table(into / "plain.orc")  # DuckDB reads no ORC
    pq.write_table(as_read, into / "orc.parquet", coerce_timestamps="us")
    for name, share in [("day=2026-03-01/zip=007", table.slice(0, 1000).select(["src", "dst", "price"])),
                        ("day=2026-03-02/zip=a%20b", table.slice(1000).select(["dst", "tags", "src"]))]:
        (into / "days" / name).mkdir(parents=True)
        pq.write_table(share, into / "days" / name / "data.parquet")
    texts = ["007", "1.10", 'say "hi", twice', "two\nlines", " padded ", "=1+1", None]
    with open(into / "text.csv", "w") as out:
        out.write("src,zip,dst,note\n")
        for i, (u, v) in enumerate(edges()):
            text = texts[i % len(texts)] or ""
            quoted = '"' + text.replace('"', '""') + '"' if set(text) & set('",\n') else text
            out.write(f"{u},{i % 50:05},{v},{quoted}\n")
    with open(into / "objects.jsonl", "w") as out:
        for i, (u, v) in enumerate(edges()):
            row = {"src": f"u{u}", "dst": f"u{v}", "n": i if i % 3 else 0.5, "ok": i % 2 == 0, "at": {"xs": [i, None][: i % 3]}}
            print(json.dumps(row | ({"late": "é\n"} if i == ROWS - 1 else {})), file=out)


def check(source: str, output: str, parts: str, by: str) -> None:
    db = duckdb.connect()
    db.sql(f"create table given as {source}")
    db.sql(f"create table got as from read_parquet('{output}/*/*.parquet', hive_partitioning = true)")
    db.sql(f"create table parts as from '{parts}'")
    types = {name: sorted(row[:2] for row in db.sql(f"describe {name}").fetchall()) for name in ["given", "got"]}
    assert sorted([*types["given"], ("part", "BIGINT")]) == types["got"], types
    source, target = "given.src::text", "given.dst::text"
    if by in ("edges", "arcs"):
        match = f"({source}, {target}) = (source::text, target::text)"
        match += f" or ({target}, {source}) = (source::text, target::text)" if by == "edges" else ""
        loops = "select * exclude (part) from got where src = dst", "from given where src = dst"
        assert db.sql(f"select count(*) from ({loops[0]})").fetchall() == db.sql(f"select count(*) from ({loops[1]})").fetchall()
        stray = "from got l where src = dst and src::text <> '999' and part not in (select part from parts where l.src::text in (source::text, target::text))"
        assert not db.sql(stray).fetchall(), "a loop is in a part that lacks its vertex"
        db.sql("delete from got where src = dst")
    else:
        match = "vertex::text in " + {"source": f"({source})", "target": f"({target})", "both": f"({source}, {target})"}[by]
    db.sql(f"create table placed as select distinct given.rowid as at_row, part from given join parts on {match}")
    db.sql("create table wanted as select given.*, part::bigint as part from given join placed on given.rowid = at_row")
    names = ", ".join(f'"{name}"' for name, _ in types["got"])
    for one, other in [("wanted", "got"), ("got", "wanted")]:
        odd = db.sql(f"select {names} from {one} except all select {names} from {other}")
        assert not odd.limit(1).to_arrow_table(), f"only in {one}:\n{odd.limit(3).to_arrow_table().to_pylist()}"
    assert len(db.sql("from got")) >= ROWS - 3


if __name__ == "__main__":
    if sys.argv[1] == "write":
        write(pathlib.Path(sys.argv[2]))
    else:
        check(*sys.argv[2:])
