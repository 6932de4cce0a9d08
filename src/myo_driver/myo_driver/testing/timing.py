"""The driver's waits, for tests: none that a slow machine can outlast, and no needless one."""

PATIENT = {
    "myo_driver.bluetooth.CALL_TIMEOUT_S": 30.0,
    "myo_driver.bluetooth.CONNECT_TIMEOUT_S": 30.0,
    "myo_driver.discovery.RIVALS_S": 0.05,  # emulated armbands all advertise in the same instant
    "myo_driver.discovery.SCAN_S": 30.0,
    "myo_driver.dongle.EVENT_TIMEOUT_S": 30.0,
    "myo_driver.dongle.RESPONSE_TIMEOUT_S": 30.0,
    "myo_driver.link.CLOSING_S": 30.0,
    "myo_driver.link.RETRY_S": 0.05,
    "myo_driver.link.SILENCE_S": 600.0,
}
