"""`bplane history`."""

import typer

from bplane.cli import options
from bplane.cli.failures import tell_failure
from bplane.cli.shared import Keywords, with_pc_options
from bplane.cli.showing import present


@with_pc_options
def history(
    files: options.Files,
    keywords: Keywords,
    threshold: options.Threshold = 1e-4,
    fleet: options.Fleet = None,
    jobs: options.Jobs = None,
    as_json: options.AsJson = False,
) -> None:
    """Combine the risk of past alerts, for the real shape and for a sphere."""
    from bplane.batch.history import history_of
    from bplane.batch.job import make_job
    from bplane.output.text.risk_sheets import history_sheet

    processes = 1 if jobs is None else jobs
    found, status = history_of(
        make_job(keywords, fleet, names_flags=True), files, threshold, processes
    )
    for record in found.errors:
        tell_failure(record, as_json=False)
    present(found.to_dict() if as_json else history_sheet(found))
    raise typer.Exit(status)
