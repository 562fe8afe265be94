"""Writes a figure in the format that its name ends in."""

import warnings
from pathlib import Path

from matplotlib.figure import Figure


def save(figure: Figure, path: Path, dpi: float | None = None) -> None:
    with warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes, and the plot is still of use.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(path, dpi=dpi or figure.dpi)
