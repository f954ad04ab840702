#!/bin/bash
# The merge that submit-array.sh submits: merge.sbatch SHARDS OUTPUT [--prune] [--overwrite]
#SBATCH --job-name=lcsk-merge
#SBATCH --cpus-per-task=4
#SBATCH --mem=2G
#SBATCH --time=2:00:00
set -u
shards=$1 output=$2
shift 2

files=()
for ((index = 1; index <= shards; index++)); do
    files+=("${output%.h5}.shard-$index-of-$shards.h5")
done
lcsk merge "$@" --output "$output" "${files[@]}"
