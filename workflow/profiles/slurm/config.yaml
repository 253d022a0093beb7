# crcflow run --profile slurm, or snakemake --profile workflow/profiles/slurm.
# Name your account and partition with: --default-resources slurm_account=NAME slurm_partition=NAME
executor: slurm
jobs: 100
cores: 8 # the most for one Slurm job
local-cores: 1
latency-wait: 60
retries: 1 # with twice the memory and time; a calibration goes on from its checkpoint

# Short jobs share a Slurm job. A group has only rules that do not wait for each other. One
# failure discards a whole group's work, so runs of a model are in none.
groups:
  join_stages: joins
group-components:
  joins: 6
