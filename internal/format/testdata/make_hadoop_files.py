"""Writes the files in hadoop/ with Hadoop's own codecs and Spark's own writers.

Run it in this directory, with pyspark installed. Each file holds the ring 0, 1, ... 299, 0.
"""

import pathlib
import shutil
import tempfile
from collections.abc import Callable
from typing import Any

from pyspark.sql import SparkSession

VERTICES = 300
CODECS = ["Default", "Gzip", "BZip2", "Snappy", "Lz4"]
OUT = pathlib.Path("hadoop")
EDGES = [(v, (v + 1) % VERTICES) for v in range(VERTICES)]
TEXT = "".join(f"{u}\t{v}\n" for u, v in EDGES).encode()


def write_two_streams(java: Any, extension: str, compress: Callable[[Any], Any]) -> None:
    for append, half in [(False, TEXT[:1001]), (True, TEXT[1001:])]:
        stream = compress(java.java.io.FileOutputStream(str(OUT / f"ring.tsv{extension}"), append))
        stream.write(half)
        stream.close()


def write_with_codecs(spark: SparkSession) -> None:
    """Small buffers give each block of snappy and lz4 several chunks."""
    java = spark._jvm
    assert java is not None
    hadoop = java.org.apache.hadoop
    settings = hadoop.conf.Configuration()
    for codec in ["snappy", "lz4"]:
        settings.setInt(f"io.compression.codec.{codec}.buffersize", 512)
    for name in CODECS:
        codec = getattr(hadoop.io.compress, name + "Codec")()
        codec.setConf(settings)
        write_two_streams(java, codec.getDefaultExtension(), codec.createOutputStream)
    # Hadoop's zstd codec needs a native build of Hadoop. Spark's binding calls the same library.
    write_two_streams(java, ".zst", java.com.github.luben.zstd.ZstdOutputStream)


def write_with_spark(spark: SparkSession) -> None:
    table = spark.createDataFrame(EDGES, "src long, dst long").coalesce(1)
    writers = {
        "ring.snappy.parquet": lambda path: table.write.parquet(path),
        "ring.lz4.parquet": lambda path: table.write.parquet(path, compression="lz4"),
        "ring.orc": lambda path: table.write.orc(path),
        "ring.seq": lambda path: table.rdd.map(tuple).saveAsSequenceFile(path),
    }
    for name, write in writers.items():
        with tempfile.TemporaryDirectory() as scratch:
            write(scratch + "/table")
            shutil.copy(next(pathlib.Path(scratch, "table").glob("part-*")), OUT / name)


if __name__ == "__main__":
    OUT.mkdir(exist_ok=True)
    session = SparkSession.builder.master("local[1]").getOrCreate()
    write_with_spark(session)
    write_with_codecs(session)
