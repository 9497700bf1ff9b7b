"""The steps of the job. Nothing here imports Prefect."""
