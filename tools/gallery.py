"""Copy the examples' pictures into the manual, small enough to keep in the repository."""

from pathlib import Path

from PIL import Image

PICTURES = (
    *("advection_convergence", "burgers_solution", "burgers_steps", "woodward_colella_solution"),
    *("shallow_water_solution", "shallow_water_steps", "shock_bubble_solution", "sedov_solution"),
    *("sedov_3d_solution", "brio_wu_solution", "relaxation", "beach", "conical_island"),
    *("orders", "step_recursion", "work_precision", "shock_precision"),
    *("double_mach_solution", "two_fluids_solution", "flood", "detonation_solution"),
    *("viscous_shock_tube_solution", "sweep", "vortex_precision", "cavity_solution", "river"),
    *("forward_step_solution", "cylinder_solution", "nozzle_solution", "city_flood"),
)

for name in PICTURES:
    source = Path("_output", f"{name}.png")
    if source.exists():  # those of precision come from `make bench`
        picture = Image.open(source).convert("RGB")
        picture.thumbnail((1100, 700), Image.Resampling.LANCZOS)
        picture.quantize(256, Image.Quantize.MEDIANCUT).save(
            f"docs/pictures/{name}.png", optimize=True
        )
