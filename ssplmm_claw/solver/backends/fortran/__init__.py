"""All that exists because Clawpack's Fortran has global state, or may stop the process."""
