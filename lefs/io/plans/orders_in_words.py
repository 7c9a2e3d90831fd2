"""The order of a result's jobs, as the command and the notebook print it."""

from lefs.io.notes import listed
from lefs.search import Result

_MOST_MACHINES, _MOST_JOBS = 30, 20


def order_lines(result: Result) -> list[str]:
    """Return a line's one order, or the order on each machine of a plant, shortened if large."""
    if result.is_line:
        return ["Order: " + ", ".join(result.labels)]
    machines = result.machines
    orders = result.operations.groupby("machine")["job"].agg(list)
    lines = ["The order on each machine:"]
    for machine in machines[:_MOST_MACHINES]:
        order = orders.get(machine, [])
        lines.append(f"  {machine}: {listed(order, _MOST_JOBS, width=100) or 'no work'}")
    if len(machines) > _MOST_MACHINES:
        lines.append(f"  and {len(machines) - _MOST_MACHINES} more machines")
    return lines
