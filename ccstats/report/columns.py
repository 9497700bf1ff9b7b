"""The columns that several sections show under the same heading."""

from .blocks import Column
from .units import DAY, MOMENT, YES_NO

TEAM = Column("team", "Team")
QUEUE = Column("queue", "Queue")
WEEKDAY = Column("day", "Day", DAY)
START = Column("interval_start", "Start", MOMENT)
TIME = Column("interval_start", "Time", MOMENT)
VERDICT = (Column("met", "On target", YES_NO), Column("remark", "Remark"))
