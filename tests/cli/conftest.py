import shlex
import sys

import pytest

import napari_halftone_sm as ht
from napari_halftone_sm import cli


@pytest.fixture
def command(tmp_path, photo, monkeypatch, capsys):
    """Run the command in a folder that holds in.png. Return its exit code and what it printed."""
    monkeypatch.chdir(tmp_path)
    ht.write("in.png", photo, dpi=600)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["napari-halftone", *shlex.split(line)])
        with pytest.raises(SystemExit) as ended:
            cli.main()
        return ended.value.code, capsys.readouterr().err

    return run
