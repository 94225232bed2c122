"""The garbage collector is left as the script had it."""

from pathlib import Path

import pytest
from support import python


@pytest.mark.parametrize("setting", ["pass", "gc.disable()", "gc.freeze()"])
def test_its_settings_outlast_imports_and_a_run(setting):
    script = f"""
import gc
{setting}
before = gc.isenabled(), gc.get_freeze_count() > 0
import ssplmm_claw
ssplmm_claw.solve(lambda t, u: u, (0, 1), 1.0, 0.1)
assert (gc.isenabled(), gc.get_freeze_count() > 0) == before
"""
    python("-c", script)


@pytest.mark.parametrize("command", [(), ("-m", "ssplmm_claw")])
def test_a_file_that_a_script_leaves_open_is_written(command):
    Path("script.py").write_text("""
log = open("log", "w")
def keeps_the_globals_in_a_circle(): ...
from ssplmm_claw.examples import burgers
burgers.setup(16).run()
log.write("done")
""")
    python(*command, "script.py")
    assert Path("log").read_text() == "done"
