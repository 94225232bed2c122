"""All that knows PyClaw: the classes, a run, one evaluation, and the parts that they use."""
