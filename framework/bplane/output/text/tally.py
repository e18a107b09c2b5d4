"""The summary that closes a batch."""

import time
from collections import Counter
from dataclasses import dataclass, field

from bplane.assessment.verdict import most_urgent_first
from bplane.output.text.pc_figures import ResultRecord
from bplane.output.text.sheet import format_count
from bplane.output.text.summary import format_verdicts

_MOST_NAMED = 5  # of the events to act on, and of those that are unknown


@dataclass
class Tally:
    """The counts so far, and the few records that the summary names."""

    start: float = field(default_factory=time.monotonic)
    done: int = 0
    failed: int = 0
    warned: int = 0
    status: int = 0  # the command's exit status
    verdicts: Counter[str] = field(default_factory=Counter)
    riskiest: ResultRecord | None = None
    named: dict[str, list[ResultRecord]] = field(default_factory=lambda: {"act": [], "unknown": []})

    def add(self, record: ResultRecord, status: int) -> None:
        """Count one input's outcome."""
        if status:
            self.failed += 1
            self.status = max(self.status, status)
            return
        self.done += 1
        self.warned += bool(record["warnings"])
        self.verdicts[record["verdict"]] += 1
        if not self.riskiest or record["pc"] > self.riskiest["pc"]:
            self.riskiest = record
        if record["verdict"] in self.named:
            records = self.named[record["verdict"]]
            records[:] = sorted([*records, record], key=most_urgent_first)[:_MOST_NAMED]

    def summary(self, resumed: int, skipped: int) -> list[str]:
        """The counts, the highest Pc, and the events that need attention."""
        counts = f"{format_count(self.done, 'result')} in {time.monotonic() - self.start:.1f} s"
        if resumed:
            counts += f", {resumed:,} kept from the unfinished run"
        counts += f"; {self.warned:,} with warnings, {self.failed:,} failed"
        if skipped:
            counts += f", {skipped:,} skipped"
        if not self.riskiest:
            return [f"{counts}."]
        highest = f"The highest Pc is {self.riskiest['pc']:.2e}, in {self.riskiest['source']}"
        lines = [f"{counts}. {highest}", f"{format_verdicts(self.verdicts)}."]
        for verdict, records in self.named.items():
            lines += [
                f"  {verdict}: {each['source']}: {each['verdict_reason']}" for each in records
            ]
            if self.verdicts[verdict] > len(records):
                lines.append(f"  {verdict}: {self.verdicts[verdict] - len(records):,} more")
        return lines
