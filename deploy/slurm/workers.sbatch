#!/bin/bash
# An array of workers that Slurm may pre-empt at any time. Submit the campaign first, then:
#
#   export BMUST_SERVER=http://HOST:8080 BMUST_TOKEN_FILE=$HOME/worker.token
#   sbatch workers.sbatch
#
# Flags of sbatch override these lines; add your site's --partition or --qos for spare cores.

#SBATCH --job-name=bmust
#SBATCH --array=1-16
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=4
#SBATCH --mem-per-cpu=200M
#SBATCH --time=12:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=bmust-%A_%a.log

set -euo pipefail
: "${BMUST_SERVER:?set it to the URL of the coordinator}"
: "${BMUST_TOKEN_FILE:?set it to a file that holds a worker token}"

# With exec, Slurm's SIGTERM reaches the worker, which hands back its chunks at once.
# It gives up on a coordinator that is away for 10 minutes; BMUST_GIVE_UP_SECONDS changes that.
exec "${BMUST:-bmust}" worker --exit-when-idle \
    --threads "$SLURM_CPUS_PER_TASK" \
    --name "$SLURMD_NODENAME-${SLURM_ARRAY_TASK_ID:-0}"
