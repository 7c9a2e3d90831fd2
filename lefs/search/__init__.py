"""What every method shares: its settings, its view of a run, and the result."""

from lefs.search.interrupts import call_users_code
from lefs.search.method import Method
from lefs.search.result import Result
from lefs.search.search import TOLERANCE, Search
