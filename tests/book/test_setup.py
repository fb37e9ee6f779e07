"""Which Python `make` builds .venv with. The interpreters are stubs, so nothing is installed."""

import os
import shutil
import subprocess
import sys

import pytest
from project import ROOT

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="make is not on the PATH")

STUB = """#!{python} -IS
import os, shutil, sys

sys.version_info = {version}
sys.base_prefix = {home!r}
if sys.argv[1] == "-c":
    exec(sys.argv[2])
elif sys.argv[2] == "venv":
    os.makedirs(".venv/bin", exist_ok=True)
    if not os.path.exists(".venv/bin/python"):  # the real one also keeps an old interpreter
        shutil.copy(__file__, ".venv/bin/python")
else:
    with open("installs", "a") as log:
        print(os.path.basename(sys.base_prefix), file=log)
    sys.exit(os.path.exists("pip-fails"))
"""


class Checkout:
    """A copy of the Makefile, and a PATH that holds only the Pythons that a test adds."""

    def __init__(self, folder):
        self.folder = folder
        self.path = folder / "path"
        self.path.mkdir()
        for name in ("Makefile", "setup-venv.sh", "requirements.txt", "pyproject.toml"):
            shutil.copy2(ROOT / name, folder)
        for program in ("make", "sh", "rm", "touch"):
            (self.path / program).symlink_to(shutil.which(program))

    def add_python(self, name, minor):
        stub = self.path / name
        stub.write_text(STUB.format(python=sys.executable, version=(3, minor, 0), home=str(stub)))
        stub.chmod(0o755)
        return stub

    def make(self, *settings):
        command = ["make", ".venv/.ready", *settings]
        environment = {"PATH": str(self.path)}
        return subprocess.run(
            command, cwd=self.folder, env=environment, capture_output=True, text=True
        )

    @property
    def installs(self):
        """The Python behind each run of pip."""
        log = self.folder / "installs"
        return log.read_text().split() if log.exists() else []


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path)


@pytest.mark.parametrize(
    ("minor", "chosen"), [(10, "python3.12"), (11, "python3"), (14, "python3"), (15, "python3.12")]
)
def test_a_suitable_python_is_picked_from_the_path(checkout, minor, chosen):
    checkout.add_python("python3", minor)
    checkout.add_python("python3.12", 12)
    assert checkout.make().returncode == 0
    assert checkout.installs == [chosen]


@pytest.mark.parametrize("settings", [[], ["PYTHON=python3"], ["PYTHON=absent"]])
@pytest.mark.parametrize("minor", [10, 15])
def test_an_unsuitable_python_is_refused_in_one_line(checkout, minor, settings):
    checkout.add_python("python3", minor)
    run = checkout.make(*settings)
    ours, from_make = (run.stdout + run.stderr).splitlines()
    assert "3.11 to 3.14" in ours and from_make.startswith("make")
    assert run.returncode != 0 and not (checkout.folder / ".venv").exists()


@pytest.mark.parametrize("settings", [[], ["PYTHON=python3.12"]])
def test_a_venv_left_by_an_unsuitable_python_is_replaced(checkout, settings):
    subprocess.run([checkout.add_python("python3", 9), "-m", "venv"], cwd=checkout.folder)
    checkout.add_python("python3.12", 12)
    assert checkout.make(*settings).returncode == 0
    assert checkout.installs == ["python3.12"]


def test_a_good_venv_is_replaced_only_when_another_suitable_python_is_named(checkout):
    checkout.add_python("python3", 11)
    checkout.add_python("other", 11)
    checkout.add_python("old", 9)
    checkout.make()
    checkout.make("PYTHON=python3")
    assert checkout.installs == ["python3"]
    checkout.make("PYTHON=other")
    assert checkout.make("PYTHON=old").returncode != 0
    checkout.make()
    assert checkout.installs == ["python3", "other"]


def test_pip_runs_again_after_a_failure_or_new_pins(checkout):
    checkout.add_python("python3", 11)
    (checkout.folder / "pip-fails").touch()
    assert checkout.make().returncode != 0
    (checkout.folder / "pip-fails").unlink()
    assert checkout.make().returncode == 0
    os.utime(checkout.folder / ".venv" / ".ready", (0, 0))
    checkout.make()
    assert len(checkout.installs) == 3
