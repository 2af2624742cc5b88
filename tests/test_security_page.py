"""Each defence in SECURITY.md names tests that exist and always run."""

import ast
import json
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
HEADING = "\n## Defences and their tests\n"
NAMED = re.compile(r"\[`([^`]+)`\]\(([^)]+)\)")
# `test_data` is the fixture that skips where the public test files are absent.
SKIPPING = {"skip", "skipif", "xfail", "importorskip", "test_data"}


def defences(page):
    rows = re.findall(r"^\|(.*?)\|(.*)$", page.partition(HEADING)[2], re.MULTILINE)
    return [
        (claim.strip(), NAMED.findall(rest))
        for claim, rest in rows
        if claim.strip(" -") not in ("Defence", "")
    ]


def mentions_skipping(node):
    return any(
        getattr(each, field, None) in SKIPPING for each in ast.walk(node) for field in ("id", "attr", "arg")
    )


def pytest_names(source):
    body = ast.parse(source).body
    if any(isinstance(node, ast.Assign | ast.Expr | ast.If) and mentions_skipping(node) for node in body):
        return []
    tests = [node for node in body if isinstance(node, ast.FunctionDef) and node.name.startswith("test_")]
    return [test.name for test in tests if not mentions_skipping(test)]


def vitest_titles(sources):
    command = [Path(sys.executable).with_name("node"), ROOT / "tests/support/vitest-titles.cjs"]
    return json.loads(subprocess.check_output(command, input=json.dumps(sources), text=True))


def unproven(page, root):
    rows = defences(page)
    paths = {path for _, tests in rows for _, path in tests if (root / path).is_file()}

    def sources(pattern):
        return {path: (root / path).read_text("utf-8") for path in paths if re.fullmatch(pattern, path)}

    running = {path: pytest_names(text) for path, text in sources(r"tests/(.+/)?test_\w+\.py").items()}
    running |= vitest_titles(sources(r"web/src/.+\.test\.ts"))
    untested = [claim for claim, tests in rows if not tests]
    return untested + [name for _, tests in rows for name, path in tests if name not in running.get(path, ())]


def test_each_defence_names_tests_that_run():
    page = (ROOT / "SECURITY.md").read_text("utf-8")
    assert defences(page)
    assert unproven(page, ROOT) == []


def test_the_check_notices_a_row_without_a_test_and_a_test_that_is_gone_or_skipped(tmp_path):
    files = {
        "tests/test_a.py": """
def test_good(): ...
@pytest.mark.skip
def test_marked(): ...
@pytest.mark.skipif(True, reason="")
def test_marked_if(): ...
def test_gives_up(): pytest.skip()
def test_needs_files(test_data): ...
# def test_comment(): ...""",
        "tests/test_b.py": "pytestmark = [pytest.mark.skip]\ndef test_in_skipped_file(): ...",
        "tests/helper.py": "def test_never_collected(): ...",
        "web/src/a.test.ts": """
describe("good suite", () => { test.each([1])("good %i", () => {}); });
describe.skip("skipped suite", () => { test("in skipped suite", () => {}); });
describe("partly skipped suite", () => { test("good too", () => {}); test.skip("marked", () => {}); });
describe("empty suite", () => {});
test("by option", { skip: true }, () => {});
test("gives up", ({ skip }) => skip());
test("no body");
// test("comment", () => {});""",
    }
    for path, text in files.items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(text)
    named = [
        (name, path)
        for path, text in files.items()
        for name in re.findall(r'(?<=def )\w+|(?<=\(")[^"]+', text)
    ]
    named += [("test_renamed", "tests/test_a.py"), ("test_file_gone", "tests/test_c.py")]
    rows = ["| Untested | `test_good` |", *(f"| Claim | [`{name}`]({path}) |" for name, path in named)]
    bad = [name for name, _ in named if "good" not in name]
    assert len(bad) == 18
    assert unproven(HEADING + "\n".join(rows), tmp_path) == ["Untested", *bad]
