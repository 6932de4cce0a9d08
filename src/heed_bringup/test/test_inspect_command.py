import numpy as np
import pytest

SITES = ("Fz", "Cz", "Pz", "O1", "O2", "T7")


@pytest.fixture
def take(tmp_path):
    """Four seconds with a gap, a heart, a label, and one electrode of each fault."""
    values = np.random.default_rng(0).normal(0, 10, (400, 7)).round(1) * [1, 0, 1, 30, 1, 1, 1]
    values[:, 5] = values[:, 5].clip(-5, 5)
    rows = [f"{n / 100},{','.join(map(str, values[n]))},{'<b>wink' if n > 300 else ''}" for n in range(400)]
    path = tmp_path / "take.csv"
    path.write_text("\n".join([f"time,{','.join(SITES)},ECG,label", *rows[:100], *rows[150:]]))
    return path


def test_inspect_says_what_convert_says_and_writes_nothing(take, heed, tmp_path):
    inspected = heed("inspect", take)

    assert list(tmp_path.iterdir()) == [take]
    assert inspected == heed("convert", take, tmp_path / "take")
    assert inspected.out.splitlines()[:4] == [
        "eeg: 350 samples of 6 channels at 100 Hz, 4.0 s",
        "  channels: Fz, Cz, Pz, O1, O2, T7",
        "  units: microvolts",
        "  gaps: 1, of 0.50 s in all (12.5%); the longest is 0.50 s",
    ]
    faults = [fault.split()[0].strip(",)") for fault in inspected.out.splitlines()[4].split("(")[1:]]
    assert faults == ["flat", "noisy", "clipped"]
    assert all("not read: 'ECG'. Heart" in text for text in inspected)


def test_the_page_replaces_only_a_page_and_only_by_force(take, heed, tmp_path):
    heed("inspect", take, "--out", tmp_path / "take.html")

    assert "pass --force" in heed("inspect", take, "--out", tmp_path / "take.html", status=2).err
    assert "is not a page" in heed("inspect", take, "--out", take, "--force", status=2).err
    assert not (tmp_path / "take.html").stat().st_mode & 0o077


def test_the_page_draws_every_channel_and_marks_the_bad_ones(take, heed, page, tmp_path):
    heed("inspect", take, "--out", tmp_path / "take.html")

    page.goto((tmp_path / "take.html").as_uri())

    assert page.locator(".names span").all_inner_texts() == ["Fz", "⚠ Cz", "Pz", "⚠ O1", "O2", "⚠ T7"]
    box = page.get_by_role("img", name="EEG").bounding_box()
    for seconds, words in {1.25: "gap", 3.5: "<b>wink"}.items():
        page.get_by_role("img", name="EEG").hover(position={"x": box["width"] * seconds / 4, "y": 5})
        assert words in page.locator("#reading").inner_text()
