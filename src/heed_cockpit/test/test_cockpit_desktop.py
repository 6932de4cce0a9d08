from heed_cockpit.desktop import announce
from heed_node.testing.waiting import wait_until


def test_a_browser_is_opened_only_on_a_desktop(tmp_path, monkeypatch, capsys):
    opened = tmp_path / "opened"
    monkeypatch.setenv("BROWSER", f"sh -c 'echo $0 >> {opened}' %s")
    announce("no-desktop", open_browser=True)
    monkeypatch.setenv("DISPLAY", ":99")
    announce("not-wanted", open_browser=False)
    announce("wanted", open_browser=True)
    assert wait_until(lambda: opened.exists() and opened.read_text(), "the browser") == "wanted\n"
    assert capsys.readouterr().out == "Cockpit: no-desktop\nCockpit: not-wanted\nCockpit: wanted\n"
