"""Compiled right-hand sides: SharpClaw's semi-discretisation in Numba. Arrays in, arrays out.

One sweep serves all equations. It cuts the grid into tiles, copies each row of a tile into one
contiguous row per component, and calls small *row kernels* by address. Each is compiled once,
on its own, and is a branch-free loop that LLVM vectorises.
"""
