"""A pytest plugin: tests of the reference data may not skip, and those that pass are listed in a file."""

import os
from collections.abc import Generator
from pathlib import Path

import pytest


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if "reference_data" not in getattr(item, "fixturenames", ()):
        return report
    if report.skipped and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"skipped, although the reference data is present: {report.longrepr}"
    elif report.passed and report.when == "call":
        with Path(os.environ["REFERENCE_TESTS_PASSED"]).open("a", encoding="utf-8") as passed:
            passed.write(f"{item.nodeid}\n")
    return report
