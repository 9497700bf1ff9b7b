"""Call-centre statistics, forecasts and staffing, measured from ACD logs."""

__version__ = "0.1.0"

WHOLE_CENTRE = "(all)"
"""The value in a `queue` or `team` column that stands for the whole centre."""

__all__ = ["WHOLE_CENTRE", "__version__"]
