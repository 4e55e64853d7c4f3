"""A pytest plugin: while nbval runs a notebook, catch its exhibits and check the stored ones."""

import os
import tempfile
from pathlib import Path
from unittest import mock

import pytest
from nbval.plugin import IPyNbFile

from decaylib.compendium import catalogue, execution
from decaylib.compendium.run import Settings
from tests.compendium.stored import differences

STAGE = pytest.StashKey[Path]()


def name_of(file):
    paths = catalogue.notebooks(file.config.rootpath)
    return next((name for name, path in paths.items() if path == file.path), file.path.stem)


class StoredExhibits(pytest.Item):
    """Follows a notebook's last cell."""

    def runtest(self):
        name = name_of(self.parent)
        if found := differences(self.parent.stash[STAGE], self.config.rootpath, name):
            advice = f"If the change is meant, run: decaylib reproduce {name}"
            pytest.fail("\n".join([*found[:20], advice]), pytrace=False)

    def reportinfo(self):
        return self.path, 0, f"{self.path.name}: stored tables and figures"


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    if isinstance(collector, IPyNbFile) and report.passed:
        for cell in report.result:
            # No cell may opt out, and a busy machine may be slow to deliver an output.
            cell.options.update(check=True, skip=False)
            cell.output_timeout = 120
        report.result.append(StoredExhibits.from_parent(collector, name="stored exhibits"))
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item):
    """Start each notebook's kernel in the environment that ``decaylib reproduce`` gives it."""
    file = item.parent
    if not isinstance(file, IPyNbFile) or STAGE in file.stash:
        return (yield)
    scratch = tempfile.TemporaryDirectory(prefix="decaylib-", ignore_cleanup_errors=True)
    item.config.add_cleanup(scratch.cleanup)
    stage = file.stash[STAGE] = Path(scratch.name, "stage")
    root, name = item.config.rootpath, name_of(file)
    earlier = dict.fromkeys(catalogue.before(name, catalogue.notebooks(root)))
    settings = Settings(name, str(stage), scratch.name, str(root), earlier)
    variables = execution.environment(Path(scratch.name)) | settings.variables()
    with mock.patch.dict(os.environ, variables):
        return (yield)
