"""The failure rules that apply when the configuration names none."""

from edged.core.settings import Rule

BUILT_IN_RULES: tuple[Rule, ...] = (
    Rule("rms", times_baseline=8, hold=2, per="snapshot"),
    Rule("rms", times_baseline=5, hold=5, per="snapshot"),
    Rule("kurtosis", times_baseline=3, hold=12, per="snapshot"),
)
