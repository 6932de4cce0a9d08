import shutil
import subprocess
import sys

import pytest

from heed_bringup.cli import main

HEED = [sys.executable, "-c", "import sys; from heed_bringup.cli import main; sys.exit(main())"]
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]
PATIENCE_MS = 120_000


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        launched = driver.chromium.launch(executable_path=chromium, args=[*OFFLINE, "--disable-gpu"])
        yield launched.new_context(viewport={"width": 1024, "height": 600}, reduced_motion="reduce")
        launched.close()


@pytest.fixture
def page(browser):
    """A page that fails its test on any console error."""
    opened = browser.new_page()
    opened.set_default_timeout(PATIENCE_MS)
    errors = []
    opened.on("console", lambda message: message.type == "error" and errors.append(message.text))
    opened.on("pageerror", errors.append)
    yield opened
    opened.close()
    assert errors == []


@pytest.fixture
def heed(capsys):
    """Run `heed ARGUMENTS` in this process, and return its `out` and `err`. A refusal must be one line."""

    def run(*arguments, status=0):
        actual = main([*map(str, arguments)])
        printed = capsys.readouterr()
        assert actual == status, printed.err
        if status:
            assert (printed.out, printed.err.count("\n")) == ("", 1)
        return printed

    return run


@pytest.fixture
def held_player(probe, tmp_path):
    """A parameter file that delays a replay until the probe is matched, which can take DDS seconds."""
    from std_msgs.msg import Empty

    def check():
        matches = [listener.get_publisher_count() for listener in probe.node.subscriptions]
        if matches and all(matches):
            timer.cancel()
            probe.node.create_publisher(Empty, "probe/ready", 1)

    timer = probe.node.create_timer(0.05, check)
    path = tmp_path / "parameters.yaml"
    path.write_text("player: {ros__parameters: {wait_for_optional: probe/ready}}")
    yield path
    assert timer.is_canceled(), "the probe was never matched, so the player only ran out of patience"


@pytest.fixture
def start_heed(spawn):
    """Start `heed ARGUMENTS` in a process of its own, with its output captured."""

    def start(*arguments, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return spawn([*HEED, *map(str, arguments)], **pipes | options)

    return start


@pytest.fixture
def run_heed(start_heed):
    """Run `heed ARGUMENTS` to its end, check its exit status, and return (stdout, stderr)."""

    def run(*arguments, status=0):
        process = start_heed(*arguments)
        stdout, stderr = process.communicate()
        assert process.returncode == status, stdout + stderr
        return stdout, stderr

    return run
