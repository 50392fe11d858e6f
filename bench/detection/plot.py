"""Draws the top twenty that the part "ordinary" kept. Usage: python3 plot.py FILE.json (needs matplotlib)."""
import json
import math
import sys
import textwrap

import matplotlib.pyplot as plt

kept = json.load(open(sys.argv[1]))
figure, panels = plt.subplots(4, 5, figsize=(20, 15))
for panel, finding in zip(panels.flat, kept["top"]):
    for mmsi in finding["mmsi"], finding["otherMmsi"]:
        for margin, style in (7200, ".-"), (0, "r."):
            part = [p for p in kept["positions"] if p["mmsi"] == mmsi and finding["start"] - margin <= p["time"] <= finding["end"] + margin]
            panel.plot([p["lon"] for p in part], [p["lat"] for p in part], style, markersize=3, linewidth=0.6)
    panel.set_aspect(1 / math.cos(math.radians(finding["lat"])), "datalim")
    panel.set_title(textwrap.fill(f"{finding['score']:.1f} {finding['title']}: {finding['reason']}", 52), fontsize=9)
    panel.tick_params(labelsize=7)
figure.tight_layout()
figure.savefig(sys.argv[1].replace(".json", ".png"), dpi=80)
