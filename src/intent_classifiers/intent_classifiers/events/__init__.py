"""Movement events, such as the phases of a grasp, read from EEG."""
