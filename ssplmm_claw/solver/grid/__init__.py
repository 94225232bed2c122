"""PyClaw's arrays, ghost cells, gauges and numbers, as the stepper needs them."""
