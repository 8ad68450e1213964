"""Draws a site's missions as they are written, with the ground that they miss in red."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

COLOURS = ("tab:blue", "tab:orange", "tab:green", "tab:purple", "tab:brown", "tab:cyan")


def draw(path, site, missions, missed):
    figure = Figure(figsize=(13, 13), layout="tight")
    axes = figure.subplots()
    axes.set(aspect="equal", title=f"{site.name}: {site.traits}")
    outlines = [np.append(ring, ring[0]) for rings in site.fields for ring in rings]
    for line in outlines or [site.centre_line]:
        axes.plot(line.real, line.imag, color="black", linewidth=0.8)
    for centre, radius in site.masts:
        axes.add_patch(Circle((centre.real, centre.imag), radius, color="grey"))
    for number, mission in enumerate(missions):
        colour = COLOURS[number % len(COLOURS)]
        axes.plot(mission.points.real, mission.points.imag, color=colour, linewidth=0.5)
        for run in mission.runs():
            axes.plot(run.real, run.imag, color=colour, linewidth=1.6)
    axes.plot(missed.real, missed.imag, ".", color="red", markersize=1.5)
    figure.savefig(path, dpi=110, bbox_inches="tight")
