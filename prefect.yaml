# Deploys both flows to an existing Prefect server: set the variables, then `prefect deploy --all`.
# The pool's workers need ccstats installed. docs/scheduling.md has the steps.
#
#   CCSTATS_WORK_POOL   a process work pool
#   CCSTATS_HOME        the folder on the workers that holds ccstats-workspace/ and any ccstats.toml
#   CCSTATS_EXPORTS     the folder where exports arrive
#   CCSTATS_TIMEZONE    the workspace's zone, which is also the schedules'
name: ccstats

pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ $CCSTATS_HOME }}"

definitions:
  work_pool: &work_pool
    name: "{{ $CCSTATS_WORK_POOL }}"
  parameters: &parameters
    paths: ["{{ $CCSTATS_EXPORTS }}"]
    timezone: "{{ $CCSTATS_TIMEZONE }}"

deployments:
  - name: frequent-ingest
    entrypoint: ccstats.pipelines.flows.load_exports
    parameters: *parameters
    work_pool: *work_pool
    concurrency_limit:
      limit: 1
      collision_strategy: CANCEL_NEW
    schedules:
      - cron: "*/15 * * * *"
        timezone: "{{ $CCSTATS_TIMEZONE }}"

  - name: weekly-report
    entrypoint: ccstats.pipelines.flows.whole_job
    parameters: *parameters
    work_pool: *work_pool
    schedules:
      - cron: "0 6 * * mon"
        timezone: "{{ $CCSTATS_TIMEZONE }}"
