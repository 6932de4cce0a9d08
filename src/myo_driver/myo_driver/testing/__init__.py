"""An emulated armband, dongle and BlueZ, for tests that run real pyserial and bleak."""
