"""One script for each problem: ``python -m ssplmm_claw.examples.burgers key=value ...``."""
