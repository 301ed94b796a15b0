"""FFTs of several rows at once, one in each lane of the processor's vector registers.

SciPy's wheels use half the width of those registers, and cannot keep a few rows in the processor's
cache from one transform to the next. For the many short transforms of an iterative solver, these
are several times faster. `packs` is the vector type, `turning` puts rows into its lanes, `fft`
is the transform, and `real` and `doubling` use it on traces. `runs` works along one row instead.
"""
