"""`edged backtest`: scores a configuration on run-to-failure recordings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

import click
import numpy as np

from edged.cli.backtest_scores import Run, score, summarise
from edged.cli.backtest_text import print_report
from edged.cli.options import PATH, config_option, plot_option
from edged.cli.playback import Playback
from edged.cli.printing import print_json
from edged.cli.progress import with_progress
from edged.config.histories import read_histories
from edged.config.load import load_config
from edged.core.errors import InputError
from edged.core.events import Event
from edged.core.lives import Life
from edged.core.settings import Config
from edged.sources.lifetimes import read_history
from edged.sources.recordings import Recording, open_recording
from edged.sources.rigs import RIGS

_Histories = dict[str, list[Life]]


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="PATH...", type=PATH)
@config_option
@click.option("--rig", type=click.Choice(list(RIGS)), help="Recognised if left out.")
@click.option(
    "--history",
    "history_file",
    type=PATH,
    metavar="LIVES",
    help="Lives of other bearings, in place of the configured history.",
)
@click.option(
    "--survived",
    multiple=True,
    metavar="NAME",
    help="A bearing that was still sound at the end. Repeat it, or use * and [].",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@plot_option("Draw predicted against true remaining life, as .png, .svg or .pdf.")
def backtest(
    paths: tuple[Path, ...],
    config_path: Path | None,
    rig: str | None,
    history_file: Path | None,
    survived: tuple[str, ...],
    as_json: bool,
    plot: Path | None,
) -> None:
    """Score a configuration on recordings that end when their bearings failed.

    Each PATH is a rig's folder or a feature table. Its history is the lives in the other
    recordings of the same rig and fleet, never its own.
    """
    config = load_config(config_path)
    trials = _open_trials(paths, rig, config)
    survivors = _survivors(survived, [name for trial in trials for name in trial.names.values()])
    fleets = {fleet for trial in trials for fleet in trial.fleets()}
    if history_file is None:
        given = read_histories(config, fleets)
    else:
        given = {fleet: read_history(history_file, fleet) for fleet in fleets}

    played = list(_leave_one_out(trials, given, survivors))
    scores = [score(run, history) for run, history in played]
    if as_json:
        print_json({"bearings": scores, "summary": summarise(scores)})
    else:
        print_report(scores, summarise(scores))
    if plot is not None:
        _plot(plot, [run for run, _ in played])


@dataclass(frozen=True, eq=False)
class _Trial:
    path: Path
    recording: Recording
    config: Config
    names: dict[str, str]  # what each asset is called in the results

    def fleet_of(self, asset: str) -> str:
        return self.config.asset(asset).fleet

    def fleets(self) -> set[str]:
        return set(map(self.fleet_of, self.names))

    def play(self, histories: _Histories, survivors: set[str]) -> dict[str, Run]:
        playback = Playback(self.path, self.recording, self.config, history=[])
        playback.monitor.configure(playback.monitor.config, histories)
        rows: dict[str, list[tuple[float | None, ...]]] = {asset: [] for asset in self.names}
        events: dict[str, list[Event]] = {asset: [] for asset in self.names}
        for outcome in with_progress(playback):
            point = outcome.point
            assert point is not None
            row = point.snapshot.age_s, point.rul_p05_s, point.rul_s, point.rul_p95_s
            rows[outcome.asset].append(row)
            events[outcome.asset] += outcome.events
        runs = {}
        for asset, name in self.names.items():
            table = np.array(rows[asset], dtype=np.float64).reshape(-1, 4)
            if not len(table) or table[-1, 0] <= table[0, 0]:
                raise InputError(f"{self.path}: {asset} never runs, so it has no life to score")
            # Recordings often go on after the machine has stopped, when it no longer ages.
            table = table[: table[:, 0].argmax() + 1]
            onset_s = playback.monitor.assets[asset].memory.bearing.onset_s
            failed = name not in survivors
            runs[asset] = Run(name, failed, table[:, 0], table[:, 1:], events[asset], onset_s)
        return runs


def _open_trials(paths: Sequence[Path], rig: str | None, config: Config) -> list[_Trial]:
    places = [path.resolve() for path in paths]
    for path, place in zip(paths, places, strict=True):
        if places.count(place) > 1:
            raise InputError(f"{path}: given twice, which would put its life in its own history")
    recordings = [open_recording(path, rig) for path in paths]
    trials = []
    for path, place, recording in zip(paths, places, recordings, strict=True):
        names = {}
        for asset in recording.assets:
            holders = [p for p, r in zip(places, recordings, strict=True) if asset in r.assets]
            names[asset] = asset if len(holders) == 1 else f"{_label(place, holders)}/{asset}"
        trials.append(_Trial(path, recording, config, names))
    return trials


def _label(place: Path, places: list[Path]) -> str:
    """Return something short that tells one recording from the others."""
    if [other.stem for other in places].count(place.stem) == 1:
        return place.stem
    if [other.parent.name for other in places].count(place.parent.name) == 1:
        return place.parent.name
    return str(place)


def _survivors(patterns: Sequence[str], names: list[str]) -> set[str]:
    survivors = set()
    for pattern in patterns:
        matches = [pattern] if pattern in names else [n for n in names if fnmatchcase(n, pattern)]
        if not matches:
            raise InputError(f"--survived: no bearing is {pattern!r}; there are {', '.join(names)}")
        survivors.update(matches)
    return survivors


def _leave_one_out(
    trials: list[_Trial], given: _Histories, survivors: set[str]
) -> Iterator[tuple[Run, list[Life]]]:
    """Play each recording to learn its lives, and again with the lives of the others."""
    first_runs = {trial: trial.play(given, survivors) for trial in trials}
    for trial, runs in first_runs.items():
        histories = {fleet: list(given.get(fleet, [])) for fleet in trial.fleets()}
        for other, other_runs in first_runs.items():
            if other is not trial and other.recording.rig == trial.recording.rig:
                for asset, run in other_runs.items():
                    histories.get(other.fleet_of(asset), []).append(run.life())
        if any(lives != given.get(fleet, []) for fleet, lives in histories.items()):
            runs = trial.play(histories, survivors)
        for asset, run in runs.items():
            yield run, histories[trial.fleet_of(asset)]


def _plot(path: Path, runs: list[Run]) -> None:
    from edged.outputs.plots.backtest import Panel, plot_backtest  # matplotlib is slow to import

    panels = [
        Panel(
            run.name if run.failed else f"{run.name} (survived)",
            run.ages_s,
            run.remaining_s,
            run.failed,
            [(event.type, event.age_s) for event in run.events],
        )
        for run in runs
    ]
    plot_backtest(path, panels)
