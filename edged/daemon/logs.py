"""Logging that a broken sensor cannot flood, and that outside text cannot forge lines in."""

import logging
import os
import sys
import time
from collections.abc import Hashable

_PERIOD_S = 60.0
_LINES_PER_PERIOD = 30
_LONGEST_LINE = 1000
_SYSLOG_LEVELS = {logging.CRITICAL: 2, logging.ERROR: 3, logging.WARNING: 4, logging.INFO: 6}


class RateLimitedLog:
    """A line a minute for each cause, and a limited number of lines in all."""

    def __init__(self, log: logging.Logger) -> None:
        self._log = log
        self._period_end = 0.0
        self._said: set[Hashable] = set()
        self._withheld = 0

    def warning(self, cause: Hashable, text: str, *values: object, exc_info: bool = False) -> None:
        if (now := time.monotonic()) >= self._period_end:
            if self._withheld:
                text, values = f"{text} (%d like it were not logged.)", (*values, self._withheld)
            self._period_end, self._withheld = now + _PERIOD_S, 0
            self._said.clear()
        if cause in self._said or len(self._said) >= _LINES_PER_PERIOD:
            self._withheld += 1
            return
        self._said.add(cause)
        self._log.warning(text, *values, exc_info=exc_info)


class _Formatter(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        text = record.message[:_LONGEST_LINE]
        if not text.isprintable():
            text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
        if "JOURNAL_STREAM" in os.environ:  # the journal adds the time, and reads the level
            return f"<{_SYSLOG_LEVELS.get(record.levelno, 7)}>{text}"
        return f"{self.formatTime(record, '%Y-%m-%d %H:%M:%S')} {record.levelname:7} {text}"


def log_to_stderr(level: int = logging.INFO) -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Formatter())
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("edged").setLevel(level)
