"""The configuration file, ccstats.toml: one module for each of its tables."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any
from zoneinfo import available_timezones

from pydantic import AfterValidator, BeforeValidator, Field

from ccstats import WHOLE_CENTRE
from ccstats.schema import NonNegative, Section, Weekday

from .backtest import BacktestSettings
from .checks import CheckSettings
from .dask import DaskSettings
from .delivery import DeliverySettings
from .estimate import EstimateSettings
from .forecast import ForecastSettings
from .ingest import IngestSettings
from .reading import read_toml, validate
from .report import ReportSettings
from .schedule import ScheduleSettings
from .shifts import ShiftSettings
from .skills import SkillSettings
from .staffing import StaffingSettings
from .targets import CentreTargetSettings
from .trunks import TrunkSettings
from .warehouse import WarehouseSettings

DEFAULT_FILE = Path("ccstats.toml")


def _known_zone(name: str) -> str:
    for zone in available_timezones() - {"localtime", "Factory"}:
        if zone.lower() == name.strip().lower():
            return zone
    raise ValueError("not a time zone. Use an IANA name such as Europe/London, America/Chicago or UTC")


def _divides_an_hour_or_day(minutes: int) -> int:
    if minutes < 1 or 1440 % minutes or (60 % minutes and minutes % 60):
        raise ValueError("an interval must divide the hour, or be whole hours: use 5, 15, 30 or 60")
    return minutes


def _one_queue(name: str) -> str:
    if name in ("", WHOLE_CENTRE):
        raise ValueError("give the name of one queue")
    return name


QueueName = Annotated[str, AfterValidator(_one_queue)]


def _lower(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


class Settings(Section):
    """The whole configuration. A workspace remembers the first five keys; unset, they keep its values."""

    timezone: Annotated[str, AfterValidator(_known_zone)] | None = None
    """The zone of times without an offset, and of days and weeks."""
    interval_minutes: Annotated[int, AfterValidator(_divides_an_hour_or_day)] | None = None
    """30 in a new workspace, or the interval of an interval file."""
    week_start: Annotated[Weekday, BeforeValidator(_lower)] | None = None
    """monday in a new workspace."""
    tau_s: NonNegative | None = None
    """The wait that service levels count up to; 20 in a new workspace."""
    short_s: NonNegative | None = None
    """The longest wait of a short abandon; 5 in a new workspace."""

    teams: dict[str, list[str]] = Field(default_factory=dict)
    """Each team's queues. Queues not named here are grouped by who answered them."""
    renamed_queues: dict[QueueName, QueueName] = Field(default_factory=dict)
    """Old names and present ones, as in sales = "Sales UK". The two are then one queue in every result."""
    targets: CentreTargetSettings = CentreTargetSettings()
    ingest: IngestSettings = IngestSettings()
    warehouse: WarehouseSettings = WarehouseSettings()
    checks: CheckSettings = CheckSettings()
    estimate: EstimateSettings = EstimateSettings()
    forecast: ForecastSettings = ForecastSettings()
    staffing: StaffingSettings = StaffingSettings()
    backtest: BacktestSettings = BacktestSettings()
    shifts: ShiftSettings = ShiftSettings()
    skills: SkillSettings = SkillSettings()
    trunks: TrunkSettings = TrunkSettings()
    report: ReportSettings = ReportSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    delivery: DeliverySettings = DeliverySettings()
    dask: DaskSettings = DaskSettings()


def load_settings(
    given: str | Path | Mapping[str, Any] | None = None, *, timezone: str | None = None
) -> Settings:
    """Read a file or a dictionary, or else ccstats.toml if there is one. `timezone` wins over theirs."""
    if given is None:
        given = DEFAULT_FILE if DEFAULT_FILE.exists() else {}
    if isinstance(given, Mapping):
        settings = validate(dict(given), Settings, source="The settings")
    else:
        settings = read_toml(Path(given), Settings)
    if timezone is None:
        return settings
    zone = validate({"timezone": timezone}, Settings, source="--timezone").timezone
    return settings.model_copy(update={"timezone": zone})
