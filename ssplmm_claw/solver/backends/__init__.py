"""The waves' part of f: compiled, around a Fortran routine, or by Clawpack's own kernels."""
