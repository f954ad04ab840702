#!/bin/bash
# Submits an lcsk job as an array of shards, and a merge that follows them. Run it again to continue or to grow the job.
#
#     ./submit-array.sh SHARDS OUTPUT MANIFEST [options of lcsk run]
#
# The requests are in shard.sbatch and merge.sbatch beside it. It prints the ids of the arrays and of the merge.
set -euo pipefail
if [[ $# -lt 3 || ! $1 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 SHARDS OUTPUT MANIFEST [options of lcsk run]" >&2
    exit 2
fi
here=$(dirname "${BASH_SOURCE[0]}")

merge_options=()
for option in "$@"; do
    if [[ $option == --prune || $option == --overwrite ]]; then merge_options+=("$option"); fi
done

# A task's index must be under MaxArraySize, by default 1001, so more shards go into several arrays.
limit=$(scontrol show config | sed -n 's/^MaxArraySize *= *//p') || true
per_array=$((${limit:-0} > 1 ? limit - 1 : 1000))
arrays=
for ((before = 0; before < $1; before += per_array)); do
    tasks=$(($1 - before < per_array ? $1 - before : per_array))
    array=$(sbatch --parsable --array="1-$tasks" "$here/shard.sbatch" "$1+$before" "${@:2}")
    arrays+=${arrays:+:}${array%%;*}
done
# afterany, not afterok: if a shard fails, the merge names it, where it would otherwise wait for ever.
merge=$(sbatch --parsable --dependency="afterany:$arrays" "$here/merge.sbatch" "$1" "$2" "${merge_options[@]}")
echo "${arrays//:/,} ${merge%%;*}"
