"""The service measures."""

SERVICE_LEVELS = ("sl1", "sl2", "sl3", "sl4", "sl5", "sl6")
UPPER_LIMITS = ("sl7", "asa_s", "occupancy")
MEASURES = (*SERVICE_LEVELS, *UPPER_LIMITS)
