"""How large a shop may be."""

from lefs.model.checks import InputError

MAX_JOBS = 5_000
MAX_MACHINES = 1_000
MAX_TABLE = 500_000_000  # jobs² × machines: a table by position of 4 GB


def check_size(jobs: int, machines: int, *, learning: bool = False) -> None:
    """Refuse a shop past the limits, before anything of its size is allocated."""
    if jobs < 1 or machines < 1:
        raise InputError("a shop needs at least one job and one machine")
    if jobs > MAX_JOBS or machines > MAX_MACHINES:
        raise InputError(
            f"{jobs:,} jobs × {machines:,} machines is past the limit of "
            f"{MAX_JOBS:,} jobs and {MAX_MACHINES:,} machines"
        )
    if learning and jobs * jobs * machines > MAX_TABLE:
        raise InputError(
            f"{jobs:,} jobs × {machines:,} machines is past the limit for a shop with learning: "
            f"jobs² × machines may be at most {MAX_TABLE:,}"
        )
