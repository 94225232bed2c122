"""SharpClaw's semi-discretisation in Numba, without any physics. Arrays in, arrays out.

One sweep serves all equations in 1D to 3D. It cuts the grid into tiles, copies each row of a
tile into one contiguous row per component, and calls small *row kernels* by address. Each is a
loop around a plain function of one cell or interface, which LLVM inlines and vectorises.
"""
