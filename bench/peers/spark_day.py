"""Raw and curated in PySpark. Usage: spark_day.py CSV FOLDER. Prints the seconds, without the session's start."""

import sys
import time

from pyspark.sql import SparkSession
from pyspark.sql import functions as F

source, folder = sys.argv[1:]
spark = (
    SparkSession.builder.master("local[2]")
    .config("spark.driver.memory", "4g")
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.driver.bindAddress", "127.0.0.1")
    .config("spark.ui.enabled", "false")
    .config("spark.sql.session.timeZone", "UTC")
    .config("spark.sql.shuffle.partitions", "8")
    .getOrCreate()
)
SCHEMA = """mmsi string, time timestamp_ntz, lat double, lon double, sog double, cog double, heading double,
    vessel_name string, imo string, call_sign string, vessel_type short, nav_status short, length_m double,
    width_m double, draught_m double, cargo short, transceiver string"""


def within(name, low, high):
    return F.when(F.col(name).between(low, high), F.col(name))


began = time.time()
reports = spark.read.csv(source, schema=SCHEMA, header=True)
reports.withColumns({"source_file": F.input_file_name(), "day": F.to_date("time")}).write.partitionBy("day").parquet(f"{folder}/raw")

raw = spark.read.parquet(f"{folder}/raw")
if raw.count() != spark.read.text(source).count() - 1:
    sys.exit("The raw rows do not match the lines.")

placed = raw.where(
    F.col("mmsi").rlike(r"^\d{1,9}$") & F.col("time").isNotNull() & (F.abs("lat") <= 90) & (F.abs("lon") <= 180)
).where((F.col("lat") != 0) | (F.col("lon") != 0))
cleaned = placed.withColumns(
    {
        "mmsi": F.lpad("mmsi", 9, "0"),
        "sog": within("sog", 0, 70),
        "cog": within("cog", 0, 359.9),
        "heading": within("heading", 0, 359).cast("short"),
        "length_m": within("length_m", 1, 450),
        "width_m": within("width_m", 1, 70),
        "draught_m": within("draught_m", 0.1, 25),
        "vessel_name": F.upper(F.regexp_replace(F.trim("vessel_name"), r"\s+", " ")),
        "call_sign": F.upper(F.trim("call_sign")),
        "imo": F.nullif(F.regexp_extract("imo", r"[1-9]\d{6}", 0), F.lit("")),
    }
)
# One shuffle serves both the deduplication and the sort.
unique = cleaned.repartitionByRange("mmsi").dropDuplicates(["mmsi", "time"]).sortWithinPartitions("mmsi", "time")
unique.write.parquet(f"{folder}/curated")
print(time.time() - began)
