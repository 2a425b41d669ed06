"""The disk cache of kernels, on a small stand-in package that a test can upgrade."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.samples import ROOT

HELPER = "from som_widget.base.jit import inlined\n@inlined\ndef step(x):\n    return x + {}\n"
KERNEL = """from som_widget.base.jit import kernel
from som_widget.helper import step
@kernel
def total(x):
    return step(x) * {}
"""
TELL = "print(total(1), len(total.stats.cache_misses))"


class Package:
    def __init__(self, folder):
        self.folder = folder / "som_widget"
        self.shared_cache = ""
        unbuilt = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / "som_widget" / "base", self.folder / "base", ignore=unbuilt)
        self.write(__init__="", helper=HELPER.format(1), sums=KERNEL.format(1))

    def write(self, **modules):
        for name, text in modules.items():
            (self.folder / name).parent.mkdir(exist_ok=True)
            (self.folder / f"{name}.py").write_text(text)

    def start(self, code):
        env = os.environ | {"NUMBA_CACHE_DIR": str(self.shared_cache)}
        command = [sys.executable, "-B", "-c", f"from som_widget.sums import total\n{code}"]
        return subprocess.Popen(
            command, cwd=self.folder.parent, env=env, stdout=subprocess.PIPE, text=True
        )

    def run(self, code=TELL):
        return self.start(code).communicate()[0].strip()

    @property
    def files(self):
        return sorted(self.folder.parent.rglob("*.nb[ic]"))


@pytest.fixture
def package(tmp_path):
    return Package(tmp_path)


def test_a_changed_helper_is_compiled_anew_and_the_old_files_go(package):
    assert [package.run(), package.run()] == ["2 1", "2 0"]
    (old,) = package.files
    for name in ("sums.total-3.py311.nbi", "sums.total-3.py311.1.nbc", "removed.0123.f.45.nbc"):
        old.with_name(name).touch()
    package.write(helper=HELPER.format(5))
    assert package.run() == "6 1"
    assert len(package.files) == 1
    assert not old.exists()


@pytest.mark.parametrize("is_shared", [False, True])
def test_the_files_of_kernels_that_have_moved_go_from_every_folder(package, tmp_path, is_shared):
    package.shared_cache = tmp_path / "cache" if is_shared else ""
    package.write(**{f"old/{name}": KERNEL.format(1) for name in ("moved", "emptied", "kept")})
    package.run(
        "from som_widget.old import moved, emptied, kept\n"
        "moved.total(1), emptied.total(1), kept.total(1)"
    )
    assert len(package.files) == 3
    (package.folder / "old" / "moved.py").unlink()
    package.write(**{"old/emptied": ""})
    assert package.run() == "2 1"
    assert sorted(file.name.partition(".")[0] for file in package.files) == ["kept", "sums"]


def test_neither_a_failed_write_nor_a_damaged_file_brings_old_code_back(package):
    package.run()
    package.write(sums=KERNEL.format(7))
    full_disk = """import resource, signal
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))
"""
    assert [package.run(full_disk + TELL), package.run()] == ["14 1", "14 1"]
    (file,) = package.files
    file.write_bytes(file.read_bytes()[:-30])
    assert [package.run(), package.run()] == ["14 1", "14 0"]


def test_a_process_that_outlives_an_upgrade_leaves_no_old_code_under_the_new_name(package):
    upgrade = f"open('som_widget/helper.py', 'w').write({HELPER.format(5)!r})\n"
    assert [package.run(upgrade + TELL), package.run()] == ["2 1", "6 1"]


def test_processes_that_fill_the_cache_at_once_keep_their_signatures_apart(package):
    # Each goes on to save its signature only when the other is about to.
    meet = """import pathlib, time
save = total._cache._cache_file.save
def together(*arguments):
    pathlib.Path("{0}.ready").touch()
    while len(list(pathlib.Path().glob("*.ready"))) < 2:
        time.sleep(0.001)
    save(*arguments)
total._cache._cache_file.save = together
total({0})
"""
    for process in [package.start(meet.format(value)) for value in (1, 1.5)]:
        process.communicate()
    assert package.run("print(total(1), total(1.5), len(total.stats.cache_misses))") == "2 2.5 0"
