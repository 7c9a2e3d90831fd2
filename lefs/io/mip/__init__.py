"""The positional mixed-integer model of a shop, for other solvers. Importing this loads HiGHS."""

from lefs.io.mip.positional import positional_model

__all__ = ["positional_model"]
