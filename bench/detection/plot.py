"""Draws the findings that the part "together" kept, five to a picture. Usage: python3 plot.py ordinary.json (needs matplotlib)."""
import json
import math
import sys
import textwrap

import matplotlib.pyplot as plt

ROWS = 5


def knots_between(before, after):
    north = after["lat"] - before["lat"]
    east = (after["lon"] - before["lon"]) * math.cos(math.radians(after["lat"]))
    return 60 * math.hypot(north, east) / max(1, after["time"] - before["time"]) * 3600


def draw(number, finding, chart, speeds):
    for mmsi in sorted({each["mmsi"] for each in finding["positions"]}):
        track = [each for each in finding["positions"] if each["mmsi"] == mmsi]
        during = [each for each in track if finding["start"] <= each["time"] <= finding["end"]]
        label = f"{mmsi}, type {track[0]['vessel_type']}, {track[0]['length_m']} m"
        chart.plot([each["lon"] for each in track], [each["lat"] for each in track], ".-", markersize=3, linewidth=0.6, label=label)
        chart.plot([each["lon"] for each in during], [each["lat"] for each in during], "r.", markersize=4)
        hours = [(each["time"] - finding["start"]) / 3600 for each in track[1:]]
        speeds.plot(hours, [min(40, knots_between(*pair)) for pair in zip(track, track[1:])], ".-", markersize=3, linewidth=0.6)
    chart.set_aspect(1 / math.cos(math.radians(finding["lat"])), "datalim")
    chart.legend(fontsize=8)
    chart.set_title(f"{number}. {finding['title']} ({finding['priority']}), {finding['place']}", fontsize=10)
    speeds.axvspan(0, (finding["end"] - finding["start"]) / 3600, color="red", alpha=0.1)
    speeds.set_title(textwrap.fill(finding["reason"], 90), fontsize=9)
    speeds.set_xlabel("hours")
    speeds.set_ylabel("knots made good")


top = json.load(open(sys.argv[1]))
for first in range(0, len(top), ROWS):
    figure, panels = plt.subplots(ROWS, 2, figsize=(15, 17))
    for row, finding in enumerate(top[first : first + ROWS]):
        draw(first + row + 1, finding, *panels[row])
    figure.tight_layout()
    figure.savefig(sys.argv[1].replace(".json", f"-{first // ROWS + 1}.png"), dpi=75)
