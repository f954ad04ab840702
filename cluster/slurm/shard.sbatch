#!/bin/bash
# One task of the job array that submit-array.sh submits: shard.sbatch SHARDS[+BEFORE] OUTPUT MANIFEST [options]
#
# Task I computes shard BEFORE + I, so task 3 of 2500+1000 computes shard 1003 of 2500.
# To redo some tasks, give the same arguments to `sbatch --array=3,7`. That is why the number of shards is an argument:
# SLURM_ARRAY_TASK_COUNT would then be 2.
#SBATCH --job-name=lcsk-shard
#SBATCH --cpus-per-task=8
#SBATCH --mem=16G
#SBATCH --time=4:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -u
IFS=+ read -r shards before <<<"$1"
output=$2 index=$((${before:-0} + SLURM_ARRAY_TASK_ID))
shift 2

lcsk run "$@" --shard "$index/$shards" --output "${output%.h5}.shard-$index-of-$shards.h5" &
task=$!

# Slurm warns before the wall time: stop, and continue in a new allocation.
stop_and_requeue() {
    kill -USR1 "$task"
    wait "$task"
    local status=$?
    # Not SLURM_JOB_ID: for one of the tasks, that is the id of the whole array.
    ((status == 75 && ${SLURM_RESTART_COUNT:-0} < 50)) &&
        scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
    exit "$status"
}
trap stop_and_requeue USR1
wait "$task"
