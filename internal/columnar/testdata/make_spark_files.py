"""Writes the files in spark/ with Spark's own writers.

Run it in this directory, with pyspark installed and the path of the spark-avro jar as its argument.
"""

import pathlib
import shutil
import sys
import tempfile

from pyspark.sql import DataFrame, SparkSession

COLUMNS = [
    "id as src",
    "if(id % 9 = 4, null, (id * id) % 1009 + if(id % 50 = 7, 1e12, 0)::long) as dst",
    "concat('v', id % 7) as name",
    "(id % 5 - 2)::tinyint as tiny",
    "id % 3 = 0 as flag",
    "(id / 8)::float as weight",
    "(id * -1.25)::decimal(9, 2) as price",
    "(id * 123456789012345678901.5)::decimal(30, 1) as large",
    "date'1969-12-01' + id::int as day",
    "timestamp_micros(1700000000000000 + id * 86400123456) as moment",
    "if(id % 4 = 0, null, slice(array(id, null, 3), 1, (id % 4)::int)) as near",
    "map('k', named_struct('a', id, 'b', array(array(id % 2), array()::array<long>))) as notes",
    "if(id % 5 = 0, null, named_struct('id', id, 'label', if(id % 2 = 0, null, 'x'))) as start",
]


def save(table: DataFrame, name: str, **options: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        table.write.options(**options).format(name.rpartition(".")[2]).save(scratch + "/table")
        shutil.copy(next(pathlib.Path(scratch, "table").glob("part-*")), f"spark/{name}")


if __name__ == "__main__":
    settings = {"spark.jars": sys.argv[1], "spark.ui.enabled": False, "spark.driver.extraJavaOptions": "-Duser.timezone=America/Los_Angeles"}
    spark = SparkSession.builder.master("local[1]").config(map=settings).getOrCreate()
    rows = spark.range(150, numPartitions=1).selectExpr(*COLUMNS)
    edges = rows.select("src", "dst", "name")
    save(rows, "all.orc")
    save(rows, "first-version.orc", **{"orc.write.format": "0.11", "compression": "zlib"})
    save(edges, "lzo.orc", compression="lzo")
    save(edges, "lz4.orc", compression="lz4")
    for extension in ["orc", "avro", "parquet"]:  # for the fuzzer, which cannot see through a codec
        save(rows.limit(12), f"plain.{extension}", compression="uncompressed")
    save(rows, "all.avro")
    for codec in ["bzip2", "xz", "zstandard"]:
        save(edges, f"{codec}.avro", compression=codec)
    save(rows, "lz4.parquet", compression="lz4")
    save(rows, "second-version.parquet", **{"parquet.writer.version": "v2", "compression": "lz4_raw"})
    spark.conf.set("spark.sql.parquet.writeLegacyFormat", True)
    save(rows, "legacy.parquet")
    events = "0 as operation, 5L as originalTransaction, 536870912 as bucket, src as rowId, 5L as currentTransaction, struct(src, dst) as row"
    save(edges.selectExpr(*events.split(", ", 5)), "transactional.orc")
