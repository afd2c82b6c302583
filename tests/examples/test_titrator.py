"""The example package, as if it were installed: its own tests, its imports, its README and its panel."""

import ast
import os
import re
import subprocess
import sys

import pytest

import labtree
from tests.test_docs import PAGES, ROOT, broken_links
from tests.watching.browser import chromium, expect, open_page, start  # noqa: F401

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib  # pytest needs it there

EXAMPLE = ROOT / "examples" / "titrator"


@pytest.fixture(autouse=True)
def _as_if_installed(tmp_path, monkeypatch):
    """Child processes find the package, and the entry points that its pyproject.toml declares."""
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text("utf-8"))["project"]
    record = tmp_path / "site" / f"{project['name']}-{project['version']}.dist-info"
    record.mkdir(parents=True)
    (record / "METADATA").write_text(f"Name: {project['name']}\nVersion: {project['version']}\n")
    with (record / "entry_points.txt").open("w") as file:
        for group, entries in project["entry-points"].items():
            print(
                f"[{group}]", *(f"{name} = {value}" for name, value in entries.items()), sep="\n", file=file
            )
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(str, [record.parent, EXAMPLE])))


@pytest.mark.timeout(600)
def test_its_own_tests_pass(tmp_path):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", f"--basetemp={tmp_path / 't'}"]
    ran = subprocess.run(command, cwd=EXAMPLE, capture_output=True, encoding="utf-8")
    assert ran.returncode == 0, ran.stdout + ran.stderr
    assert "skipped" not in ran.stdout or sys.platform == "win32"


@pytest.mark.timeout(600)
def test_no_fault_makes_it_unsafe_or_stuck_and_every_recovery_runs(labtree_cli):
    weak = ("--set", "samples=[1]", "--set", "bench.acids=[0.003]")  # few points, so short runs
    ran = labtree_cli("faults", "titrate", *weak, "--strict", "--min-coverage", "100%", "--workers", 1)
    assert ran.returncode == 0, ran.stdout + ran.stderr


@pytest.mark.parametrize("rig", sorted(file.stem for file in EXAMPLE.glob("titrator/rigs/*.yaml")))
def test_the_tree_fits_each_rig_without_a_warning(labtree_cli, rig):
    ran = labtree_cli("check", "titrate", "--rig", rig)
    assert (ran.returncode, ran.stderr) == (0, "")


def imported_from_labtree(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            names = [f"{node.value.id}.{node.attr}"]
        else:
            continue
        yield from (name for name in names if name.startswith("labtree."))


def private_names_in(source):
    """Public is what labtree exports, and what the docs import in their examples."""
    docs = "\n".join(page.read_text("utf-8") for page in PAGES)
    shown = "\n".join(re.findall(r"^from labtree[\w.]* import [\w, ]+$", docs, re.MULTILINE))
    public = {*(f"labtree.{name}" for name in labtree.__all__), *imported_from_labtree(shown)}
    return sorted(set(imported_from_labtree(source)) - public)


def test_it_uses_only_public_names():
    assert private_names_in("\n".join(file.read_text("utf-8") for file in EXAMPLE.glob("t*/**/*.py"))) == []


def test_a_private_name_would_be_noticed():
    source = "from labtree import Device, api\nimport labtree.engine.run\nlabtree.language.loader"
    assert private_names_in(source) == ["labtree.api", "labtree.engine.run", "labtree.language"]


def test_the_links_of_its_readme():
    assert list(broken_links(EXAMPLE / "README.md")) == []


def test_the_panel_draws_the_curve_and_skips_a_sample(open_page, tmp_path):  # noqa: F811
    # The second sample's last step lasts until it is skipped, however slow the browser is.
    (tmp_path / "held.yaml").write_text(
        "labtree: 1\nextends: titrate\namend: {measure: {verify: {if: $(len(results) == 2), wait: 10000h}}}\n"
    )
    page = open_page("run", "held.yaml", "--set", "samples=[3, 1]", "--web", "--speed", 500)
    panel = page.locator("[data-device=titrator]")
    expect(panel).to_contain_text(re.compile(r"Sample 3: 0\.046\d mol/l.*Sample 1: 0\.083\d mol/l"))
    expect(panel.locator("h3")).to_have_text("Sample 1")
    expect(panel).to_contain_text(re.compile(r"8\.3\d ml"))
    expect(panel.locator("[role=img] path")).to_have_attribute("d", re.compile(r"(L[\d.,]+){2}"))
    panel.get_by_role("button", name="Skip this sample").click()
    assert page.command.exit_code() == 0
    assert "sample 1 was skipped" in page.command.output
