"""Splits tracks at gaps and stops in MovingPandas. Usage: trajectories.py PARQUET GAP_MIN STOP_MIN STOP_M LEAST_M."""

import json
import sys
import time
import warnings
from datetime import timedelta

import movingpandas
import pandas

warnings.simplefilter("ignore")
points = pandas.read_parquet(sys.argv[1])
gap, stop, diameter, least = map(float, sys.argv[2:])

began = time.time()
tracks = movingpandas.TrajectoryCollection(points, "mmsi", t="time", x="lon", y="lat")
unbroken = movingpandas.ObservationGapSplitter(tracks).split(gap=timedelta(minutes=gap))
trips = movingpandas.StopSplitter(unbroken).split(
    max_diameter=diameter, min_duration=timedelta(minutes=stop), min_length=least
)
seconds = time.time() - began
miles = sum(trip.get_length() for trip in trips) / 1852
print(json.dumps({"rows": len(points), "seconds": seconds, "trajectories": len(trips), "miles": round(miles)}))
