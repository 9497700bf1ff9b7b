"""The [estimate] table of the configuration."""

from typing import Annotated, Literal

from pydantic import Field

from ccstats.schema import Positive, Section, Share, Weeks


class EstimateSettings(Section):
    """How caller behaviour is estimated."""

    history_weeks: Weeks = 52
    """The latest weeks from which patience, handle times and redials are estimated."""
    patience_model: Literal["auto", "exponential", "balking", "hyperexponential", "step_hazard"] = "auto"
    """The patience law that plans use. auto takes the one of the first three with the lowest BIC."""
    patience_method: Literal["likelihood", "least_squares"] = "likelihood"
    """How the hyperexponential law is fitted: by censored likelihood, or to the Kaplan-Meier curve."""
    balk_s: Annotated[float, Field(ge=0, le=60)] = 2
    """A caller who hangs up within this many seconds counts as balking."""
    answered_at_once_s: Annotated[float, Field(ge=0, le=60)] = 0
    """A call answered within this many seconds did not queue. Patience allows for measured ringing anyway."""
    longest_handle_s: Positive | None = None
    """A longer call was left open and is not averaged. Unset, the data decides; it is at least 3600."""
    team_overlap: Share = 0.1
    """Queues join another team if their agents take more than this share of their calls elsewhere."""
