"""symrisk works when installed outside the checkout, from a wheel or from a git URL."""

import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def run(*command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_derives_and_reports_once_installed(source, tmp_path):
    target = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", ROOT, folder=tmp_path)
        (target,) = (tmp_path / "dist").glob("*.whl")
    venv.create(tmp_path / "env", with_pip=True)
    scripts = Path(sysconfig.get_path("scripts", "venv", {"base": tmp_path / "env"}))
    run(scripts / "python", "-m", "pip", "install", "--quiet", "--no-compile", target, folder=tmp_path)

    assert "shape > 1" in run(scripts / "symrisk", "derive", "TVaR", "Lomax", folder=tmp_path)
    run(scripts / "symrisk", "report", "TVaR(0.99)", "Lomax(2, 1)", "--output", "audit.html", folder=tmp_path)
    assert "Lomax" in (tmp_path / "audit.html").read_text(encoding="utf-8")
