import importlib
import shlex
from pathlib import Path

import pytest

from heed_bringup import bench, cli, commands

COMMANDS = [
    *([name] for name in commands.SUMMARIES if name != "bench"),
    *(["bench", name] for name in bench.SUMMARIES),
]


@pytest.mark.parametrize("words", COMMANDS, ids=" ".join)
def test_every_command_has_help_with_an_example_that_parses(words, capsys, monkeypatch):
    with pytest.raises(SystemExit, match="0"):
        cli.main([*words, "--help"])
    examples = capsys.readouterr().out.split("example:\n")[1].strip().replace("&&", "\n").splitlines()
    group = bench if words[0] == "bench" else commands
    monkeypatch.setattr(importlib.import_module(f"{group.__name__}.{words[-1]}"), "run", lambda _: 7)
    for example in examples:
        program, *arguments = shlex.split(example.split(" > ")[0])
        assert [program, *arguments[: len(words)]] == ["heed", *words]
        assert cli.main(arguments) == 7


def test_the_version_is_printed(capsys):
    with pytest.raises(SystemExit, match="0"):
        cli.main(["--version"])
    assert capsys.readouterr().out == "heed 0.1.0\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["trian"], "Did you mean 'train'?"),
        (["bench", "fault"], "Did you mean 'faults'?"),
        (["fly", "--drone", "real"], "invalid choice"),
        (["replay", "flight", "--rate", "0"], "'rate' must be from 0.1 to 10"),
    ],
)
def test_bad_usage_gets_one_line_and_status_2(arguments, message, capsys):
    assert cli.main(arguments) == 2
    stdout, stderr = capsys.readouterr()
    assert (stdout, stderr.count("\n")) == ("", 1)
    assert message in stderr


def test_a_file_error_that_no_command_foresaw_gets_one_line_too(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr("heed_bringup.commands.pupils.run", lambda _: tmp_path.read_text())
    assert cli.main(["pupils", "eye.jpg"]) == 2
    assert capsys.readouterr() == ("", f"heed: {tmp_path}: Is a directory.\n")


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("arguments", [["--help"], ["inspect", "cues.csv"]], ids=" ".join)
def test_a_full_disk_behind_standard_output_gets_one_line(
    arguments, unbuffered, start_heed, tmp_path, monkeypatch
):
    (tmp_path / "cues.csv").write_text("start,end,label\n0,1,left\n")
    monkeypatch.setenv("PYTHONUNBUFFERED", unbuffered)
    monkeypatch.chdir(tmp_path)

    with Path("/dev/full").open("w") as full:
        process = start_heed(*arguments, stdout=full)
    _, stderr = process.communicate()

    assert (process.returncode, stderr.count("\n")) == (2, 1)
    assert "No space left" in stderr
