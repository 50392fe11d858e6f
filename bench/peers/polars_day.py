"""Raw and curated in Polars. Usage: polars_day.py CSV FOLDER. Prints the seconds, without the import."""

import os
import sys
import time

import polars as pl

source, folder = sys.argv[1:]
os.makedirs(f"{folder}/curated")
SCHEMA = {
    "mmsi": pl.String,
    "time": pl.Datetime("us"),
    **dict.fromkeys(["lat", "lon", "sog", "cog", "heading"], pl.Float64),
    **dict.fromkeys(["vessel_name", "imo", "call_sign"], pl.String),
    **dict.fromkeys(["vessel_type", "nav_status"], pl.Int16),
    **dict.fromkeys(["length_m", "width_m", "draught_m"], pl.Float64),
    "cargo": pl.Int16,
    "transceiver": pl.String,
}


def within(name, low, high):
    return pl.when(pl.col(name).is_between(low, high)).then(pl.col(name))


began = time.time()
raw = pl.read_csv(source, has_header=False, skip_rows=1, schema=SCHEMA).with_columns(source_file=pl.lit(source))
raw.write_parquet(f"{folder}/raw.parquet")
if raw.height != pl.scan_csv(source).select(pl.len()).collect().item():
    sys.exit("The raw rows do not match the lines.")

# From memory, which spares it the read of the raw file that Wakeline and PySpark make.
placed = raw.lazy().filter(
    pl.col("mmsi").str.contains(r"^\d{1,9}$"),
    pl.col("time").is_not_null(),
    pl.col("lat").abs() <= 90,
    pl.col("lon").abs() <= 180,
    (pl.col("lat") != 0) | (pl.col("lon") != 0),
)
cleaned = placed.with_columns(
    mmsi=pl.col("mmsi").str.zfill(9),
    sog=within("sog", 0, 70),
    cog=within("cog", 0, 359.9),
    heading=within("heading", 0, 359).cast(pl.Int16),
    length_m=within("length_m", 1, 450),
    width_m=within("width_m", 1, 70),
    draught_m=within("draught_m", 0.1, 25),
    vessel_name=pl.col("vessel_name").str.strip_chars().str.replace_all(r"\s+", " ").str.to_uppercase(),
    call_sign=pl.col("call_sign").str.strip_chars().str.to_uppercase(),
    imo=pl.col("imo").str.extract(r"[1-9]\d{6}", 0),
)
cleaned.unique(["mmsi", "time"]).sort("mmsi", "time").collect().write_parquet(f"{folder}/curated/day.parquet")
print(time.time() - began)
