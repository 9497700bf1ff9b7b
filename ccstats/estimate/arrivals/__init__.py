"""When calls arrive: the weekly curve, opening hours and peakedness."""
