"""Keep reading the receiver on a thread of its own, through replugging and changes of key."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import groupby

from emotiv_driver.decoder import Decoder, Reading
from emotiv_driver.headset import Headset
from emotiv_driver.keys import checked_serial
from emotiv_driver.receiver import Port, Receiver
from emotiv_driver.settings import Settings
from heed_node.errors import HeedError
from heed_node.health import Health, Level
from signal_sync.streams import Stream

QUEUE_LENGTH = 4096  # samples; when it is full, the oldest go
RETRY_S = 0.5
OFF_AFTER_S = 1.0
FIRST_UNSUPPORTED_FIRMWARE = 0x740
STARTING = Health(Level.WARN, "waiting for the headset's counter to prove a key")
OFF = "the Emotiv receiver hears no headset. Switch the headset on, charge it, or bring it nearer."


class Link:
    """The kernel keeps only 64 reports, so reading must never wait for whoever uses them."""

    def __init__(self, settings: Settings, now: Callable[[], float]) -> None:
        if settings.serial:
            checked_serial(settings.serial)
        self.port: Port | None = None  # while the receiver is open
        self.trouble: Health | None = STARTING  # why nothing arrives
        self._settings, self._now = settings, now
        self._headset: Headset | None = None
        self._spell = self._skipped = 0
        self._digested_spell = -1
        self._queue: deque[tuple[int, Reading]] = deque(maxlen=QUEUE_LENGTH)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_reading, name="emotiv", daemon=True)
        self._thread.start()

    @property
    def headset(self) -> Headset | None:
        """None unless it is streaming."""
        return self._headset if self._digested_spell == self._spell and not self.trouble else None

    def take(self) -> Iterator[Stream]:
        """The EEG that has arrived since the last call."""
        waiting = [self._queue.popleft() for _ in range(len(self._queue))]
        for spell, entries in groupby(waiting, key=lambda entry: entry[0]):
            readings = [reading for _, reading in entries]
            if self._headset is None or spell != self._digested_spell:
                self._headset, self._digested_spell = Headset(readings[0], self._settings.good_contact), spell
            yield from self._headset.digest(readings)

    def health(self) -> dict[str, Health]:
        port, headset = self.port, self.headset
        values = {"path": port.path, "serial": port.serial, "skipped_reports": self._skipped} if port else {}
        if headset is None:
            return {"headset": replace(self.trouble or STARTING, values=values)}
        signal = headset.signal_health(self._now())
        return {
            "headset": replace(signal, values={**signal.values, **values}),
            "contact": headset.electrodes.health(),
            "battery": headset.battery_health(),
        }

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _keep_reading(self) -> None:
        while not self._closing.is_set():
            try:
                with closing(Receiver(self._settings)) as receiver:
                    self._read(receiver)
            except HeedError as error:
                self.trouble = Health(Level.ERROR, str(error))
            except Exception as error:  # were this thread to end, the node would never read again
                self.trouble = Health(Level.ERROR, f"hidapi failed ({error!r}); trying again.")
            self.port = None
            self._closing.wait(RETRY_S)

    def _read(self, receiver: Receiver) -> None:
        decoder = Decoder(receiver.port.serial)
        self.port, self.trouble = receiver.port, STARTING
        no_key: Health | None = None
        heard = time.monotonic()
        while not self._closing.is_set():
            if not (report := receiver.read()):
                if time.monotonic() - heard > OFF_AFTER_S:
                    self.trouble = Health(Level.ERROR, OFF)
                    decoder.restart()
                continue
            heard = time.monotonic()
            was_seeking = decoder.format is None
            readings = decoder.feed(self._now(), report)
            self._spell += was_seeking and decoder.format is not None
            for reading in readings:
                self._queue.append((self._spell, reading))
            self._skipped = decoder.skipped
            if decoder.no_key_fits:
                self.trouble = no_key = no_key or _no_key_fits(receiver.port.serial, receiver.firmware())
            else:
                self.trouble = None if decoder.format else STARTING


def _no_key_fits(serial: str, firmware: int | None) -> Health:
    version = "unknown" if firmware is None else f"{firmware:#x}"
    if firmware is not None and firmware >= FIRST_UNSUPPORTED_FIRMWARE:
        remedy = "Heed cannot read an EPOC X from firmware 0x740 on: record with Emotiv's own software."
    else:
        remedy = "If that is not the receiver's serial, set emotiv_driver's `serial` parameter."
    cause = f"no known key fits this headset (serial {serial}, firmware {version}), so no EEG is published."
    return Health(Level.ERROR, f"{cause} {remedy}")
