"""The order of a result's jobs, as the command and the notebook print it."""

from lefs.io.notes import listed
from lefs.plant import PlantResult
from lefs.search import Result

_MOST_MACHINES, _MOST_JOBS = 30, 20


def order_lines(result: Result) -> list[str]:
    """Return a line's one order, or the order on each machine of a plant, shortened if large."""
    if not isinstance(result, PlantResult):
        return ["Order: " + ", ".join(result.labels)]
    machines = result.plant.machines
    orders: list[list[str]] = [[] for _ in machines]
    for operation in result.outcome.operations:
        orders[operation.machine].append(result.plant.jobs[operation.job])
    lines = ["The order on each machine:"]
    for machine, order in zip(machines[:_MOST_MACHINES], orders, strict=False):
        lines.append(f"  {machine}: {listed(order, _MOST_JOBS, width=100) or 'no work'}")
    if len(machines) > _MOST_MACHINES:
        lines.append(f"  and {len(machines) - _MOST_MACHINES} more machines")
    return lines
