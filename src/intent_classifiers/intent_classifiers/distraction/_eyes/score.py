"""The evidence that one pilot's eyes are closed, and the settings that suit that pilot."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from heed_node.schema import setting
from intent_classifiers.distraction._eyes.lids import Closing
from intent_classifiers.distraction._eyes.measures import Meter, Run, inputs
from intent_classifiers.distraction._eyes.sites import Layout, layout_of
from intent_classifiers.distraction.baseline import Baseline
from intent_classifiers.eeg.frames import Frame
from intent_classifiers.network import Network

SMOOTHING_S = 1.3
SCORES = (
    0.0,
    2.0,
)  # one frame counts for little beyond these, so neither a blink nor a burst of alpha lingers
BEYOND = 0.02  # but not for nothing: a score that stood still would be taken for a stuck detector
MOST_EVIDENCE = 1.2  # is carried to the next frame, so that opened eyes are soon let go
DOUBT_S = 0.4  # the start counts as this long with open eyes, so that one odd frame cannot block a take-off
AFTER_CLOSING = 0.8  # falling lids are flagged and leave this evidence, which the rhythms must then keep up
QUIET_SHARE, QUIET_MARGIN = 0.95, 1.2  # the threshold lies above most of the pilot's attentive time
THRESHOLDS = (1.0, 1.25)  # a restless calibration must not hide closed eyes
TESTED_THRESHOLDS = (0.6, 1.4)
LOOKS_CLOSED = 0.6  # no open-eyed baseline of the people learnt from scores this against itself
# A pilot who seems this much wider awake than the baseline, for long, shows that the baseline was drowsy.
WIDEST_AWAKE, WAKING_S, FORGETTING_S = 0.6, 10.0, 300.0


@dataclass(frozen=True)
class Settings:
    usual: tuple[float, ...]  # each measure, with open eyes
    threshold: float = setting(1.0, "Times the usual one.", within=(0.1, 10))
    closing_uv: float = setting(40.0, "The least step that is lids closing.", within=(1, 1e9))


class Eyes:
    def __init__(
        self, electrodes: Sequence[str], settings: Settings, network: Network, wait_s: float
    ) -> None:
        self._electrodes, self._settings, self._network = electrodes, settings, network
        self._usual = np.array(settings.usual)
        self._meter, self._closing, self._baseline = (
            Meter(),
            Closing(settings.closing_uv, wait_s),
            Baseline(1),
        )
        self._evidence, self._seen_s = 0.0, DOUBT_S
        self._lately = self._drowsiness = 0.0

    def step(self, frame: Frame, good: NDArray[np.bool_], attentive: bool) -> float:
        run, layout = Run.of([frame]), layout_of(self._electrodes, good)
        score = _scores(self._network, layout, self._meter(run, layout, frame.period), self._usual)
        self._lately += (float(score[0]) - self._lately) * frame.period / WAKING_S
        remembered = self._drowsiness * (1 - frame.period / FORGETTING_S)
        self._drowsiness = max(remembered, -self._lately - WIDEST_AWAKE)
        evidence = _bounded(score + self._drowsiness) / self._settings.threshold
        if attentive:
            self._baseline.learn(evidence, frame.period)
        else:
            self._baseline.interrupt()
        self._seen_s = min(self._seen_s + frame.period, SMOOTHING_S)
        today = float(evidence[0] - max(self._baseline.level[0], 0))
        self._evidence = min(self._evidence, MOST_EVIDENCE)
        self._evidence += (today - self._evidence) * frame.period / self._seen_s
        if self._closing.step(run.traces[0] @ layout.lids, frame.period):
            self._evidence = max(self._evidence, AFTER_CLOSING)
            return max(self._evidence, 1.0)
        return self._evidence

    def reset(self) -> None:
        """The eyes may have closed during the break, so what came before it counts for little."""
        self._seen_s = DOUBT_S
        self._baseline.interrupt()


def fit(
    electrodes: Sequence[str],
    attentive: Sequence[Frame],
    closures: Sequence[Sequence[Frame]],
    network: Network,
) -> Settings:
    run, layout, period = Run.of(attentive), _whole(electrodes), attentive[0].period
    measures = Meter()(run, layout, period)
    usual = np.median(measures, axis=0)
    opened = smoothed(_bounded(_scores(network, layout, measures, usual)), period)
    closed = [_scores(network, layout, Meter()(Run.of(each), layout, period), usual) for each in closures]
    return Settings(tuple(usual.round(4).tolist()), round(_threshold(opened, closed), 3))


def looks_closed(electrodes: Sequence[str], frames: Sequence[Frame], network: Network) -> bool:
    """Whether a baseline, even set against itself, is like other people's closed eyes."""
    layout = _whole(electrodes)
    usual = np.median(Meter()(Run.of(frames), layout, frames[0].period), axis=0)
    return bool(_scores(network, layout, usual[None], usual)[0] >= LOOKS_CLOSED)


def smoothed(scores: NDArray, period: float) -> NDArray:
    gain = period / SMOOTHING_S
    return np.convolve(scores, gain * (1 - gain) ** np.arange(round(8 / gain)))[: len(scores)]


def _threshold(opened: NDArray, closed: Sequence[NDArray]) -> float:
    """Halfway between the pilot's open and closed eyes, where a test has shown them apart."""
    restless = np.quantile(opened, QUIET_SHARE)
    if closed and (shut := np.mean(_bounded(np.concatenate(closed)))) > restless:
        # A high threshold is slow to reach, so it rises no further than the open eyes need.
        needed = max(QUIET_MARGIN * restless, THRESHOLDS[0])
        return float(np.clip(min((restless + shut) / 2, needed), *TESTED_THRESHOLDS))
    return float(np.clip(QUIET_MARGIN * restless, *THRESHOLDS))


def _scores(network: Network, layout: Layout, measures: NDArray, usual: NDArray) -> NDArray:
    return network(inputs(measures, usual))[:, layout.code].astype(float)


def _bounded(scores: NDArray) -> NDArray:
    return (1 - BEYOND) * scores.clip(*SCORES) + BEYOND * scores


def _whole(electrodes: Sequence[str]) -> Layout:
    return layout_of(electrodes, np.ones(len(electrodes), bool))
