"""The steps of the job, the Prefect flows over them, and the command line."""
