"""Migrations, KPI views, data checks and example queries."""
