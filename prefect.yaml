# Deployments for a Prefect work pool. Install irs-rates where the workers run, set the pool and the warehouse
# below, then:
#   prefect work-pool create irs-rates --type process
#   prefect deploy --all
#   prefect worker start --pool irs-rates
# The server keeps these parameters. Give an address that holds a key to the worker, in IRS_RATES_H15 or IRS_RATES_BASE_URL.
name: irs-rates

pull: []  # The flows are imported from the installed package, so there is no code to fetch.

definitions:
  work_pool: &work_pool
    name: irs-rates
    job_variables:
      env:
        DO_NOT_TRACK: "1"
  warehouse: &warehouse /var/lib/irs-rates  # or s3://bucket/prefix; workers' own folders do not last

deployments:
  - name: monthly
    entrypoint: irs_rates.flows.prefect_flows.update_flow
    work_pool: *work_pool
    paused: false  # or a deployment that was paused stays so, though `prefect deploy` reports success
    concurrency_limit: 1
    parameters:
      warehouse: *warehouse
    schedules:
      - cron: "0 18 5-31 * *"
        timezone: America/New_York
        active: true

  - name: on-demand
    entrypoint: irs_rates.flows.prefect_flows.backfill_flow
    work_pool: *work_pool
    parameters:
      warehouse: *warehouse
