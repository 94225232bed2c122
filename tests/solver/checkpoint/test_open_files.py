"""Windows refuses to replace a file that is open, or to replace another by it."""

import os
from pathlib import Path

import pytest
from support import burgers, controller

import ssplmm_claw

DESCRIPTORS = Path("/proc/self/fd")


@pytest.mark.skipif(not DESCRIPTORS.is_dir(), reason="needs a list of the open files")
def test_both_files_are_closed_when_one_replaces_the_other(monkeypatch):
    usual, were_open = os.replace, []

    def replace(source, target):
        if Path(target).name == "run":
            held = {os.path.realpath(each) for each in DESCRIPTORS.iterdir()}
            were_open.append(bool(held & {str(source), str(target)}))
        usual(source, target)

    monkeypatch.setattr(os, "replace", replace)
    for end in 0.1, 0.2:  # the second run resumes
        claw = controller(*burgers(), tfinal=end, num_output_times=2)
        ssplmm_claw.run_with_checkpoints(claw, "run")
    assert len(were_open) > 3 and not any(were_open)
