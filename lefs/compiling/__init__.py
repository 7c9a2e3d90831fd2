"""What turns the loops of `kernels` and of the searches into machine code.

| module          | job                                                              |
|-----------------|------------------------------------------------------------------|
| `jit`           | the marks `kernel` and `step`, and compiling on first use        |
| `numba_adapter` | the only file that uses numba's private parts                    |
| `clocks`        | clocks that stand still while lefs compiles                      |
| `notice`        | the line that says so                                            |
| `processes`     | compiling side by side, with `helper` as each further process    |
| `tracing`       | the arithmetic that a user's law does, which `traced_law` compiles |

When `auto` or `exact` meets a kernel that the cache lacks, it rehearses: it runs its parts as
Python on five of the jobs, and notes each kernel that they call. Helper processes then share the
compiling. A study's workers start no helpers, since they use the other cores already.

Less optimising by LLVM is no way to compile sooner: it makes some searches a sixth slower.
"""

from lefs.compiling.clocks import clock, cpu_clock, is_compiling, uncharged
from lefs.compiling.jit import kernel, overridable, step
