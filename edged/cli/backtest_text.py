"""What `edged backtest` prints for a person."""

from collections.abc import Sequence

from edged.cli.backtest_scores import BearingScore, Moment, Summary
from edged.cli.printing import print_heading, print_sentence, print_table
from edged.core.durations import format_duration


def print_report(scores: Sequence[BearingScore], summary: Summary) -> None:
    _print_alarms(scores, summary)
    if summary.failed:
        _print_remaining_life(scores, summary)


def _print_alarms(scores: Sequence[BearingScore], summary: Summary) -> None:
    print_heading("First alarms, by snapshot and share of the life")
    print_table(
        ("Bearing", "Life", "Snapshots", "Degrading", "Replace", "Failure", "Verdict"),
        (
            (
                bearing.name,
                format_duration(bearing.life_s) + ("" if bearing.failed else "+"),
                str(bearing.snapshots),
                *(
                    _moment(moment, bearing.life_s)
                    for moment in (bearing.degrading, bearing.replacement_due, bearing.failure)
                ),
                bearing.verdict,
            )
            for bearing in scores
        ),
        words=(0, 6),
    )
    if summary.failed:
        print_sentence(
            f"Of {summary.failed} failed: {summary.timely} timely (in the last quarter), "
            f"{summary.early} early, {summary.missed} missed; {summary.warned_first} warned first."
        )
    if summary.survivors:
        print_sentence(
            f"Of {summary.survivors} that survived (+): {summary.false_failures} called failed, "
            f"{summary.survivors_warned} warned."
        )


def _print_remaining_life(scores: Sequence[BearingScore], summary: Summary) -> None:
    print_heading("Remaining life")
    print_table(
        ("Bearing", "History", "Estimated", "Loss", "Age only", "Late", "Age only", "Covered"),
        (
            (
                bearing.name,
                str(bearing.history),
                _percent(accuracy.estimated),
                _loss(accuracy.loss),
                _loss(accuracy.age_only_loss),
                _loss(accuracy.late_loss),
                _loss(accuracy.late_age_only_loss),
                _percent(accuracy.coverage),
            )
            for bearing in scores
            if (accuracy := bearing.remaining_life)
        ),
        words=(0,),
    )
    if summary.loss_ratio is None:
        print_sentence("A Weibull on age alone is compared once there are two other failed lives.")
    else:
        late = "" if summary.late_loss_ratio is None else f", {summary.late_loss_ratio:.2f} late"
        print_sentence(
            f"Loss over that of a Weibull on age alone: {summary.loss_ratio:.2f}{late} "
            f"({summary.compared} compared; lower is better)."
        )
    if summary.median_too_long is not None:
        print_sentence(
            f"The 90 % interval covers {_percent(summary.coverage)} of the time, "
            f"and the median is too long {_percent(summary.median_too_long)} of the time."
        )


def _moment(moment: Moment | None, life_s: float) -> str:
    return "–" if moment is None else f"{moment.snapshot} {_percent(moment.age_s / life_s):>5}"


def _percent(share: float | None) -> str:
    return "–" if share is None else f"{100 * share:.0f} %"


def _loss(loss: float | None) -> str:
    return "–" if loss is None else f"{loss:.3f}"
