"""All that knows PyClaw: the solver classes, the back ends, the Fortran workspace, PetClaw."""
