#!/bin/bash
# One lcsk job over MPI. It stops on Slurm's warning before the wall time, and requeues itself to continue.
#
#     sbatch mpi.sbatch job.toml [options of lcsk run]
#
# Size the request with `lcsk plan`. One rank a node is best, since its threads share the indexes.
#SBATCH --job-name=lcsk
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --mem=32G
#SBATCH --time=12:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

# Load your site's MPI module here. Where srun is the launcher, use:
#     launcher=(srun --kill-on-bad-exit=1 --cpus-per-task="$SLURM_CPUS_PER_TASK")
launcher=(mpirun --bind-to none)
most_restarts=50

warned=false
"${launcher[@]}" lcsk-mpi "$@" &
job=$!
trap 'warned=true; kill -USR1 "$job"' USR1

# The trap ends the first wait early.
wait "$job"
code=$?
if $warned; then
    wait "$job"
    code=$?
fi

# Only after the warning: scancel stops lcsk with code 75 too, and that job must stay cancelled.
if $warned && ((code >= 75 && ${SLURM_RESTART_COUNT:-0} < most_restarts)); then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$code"
