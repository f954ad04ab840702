#!/bin/bash
# Submits an lcsk job as an array of shards, and a merge that follows them. Run it again to continue or to grow the job.
#
#     ./submit-array.sh SHARDS OUTPUT MANIFEST [options of lcsk run]
#
# The requests are in shard.sbatch and merge.sbatch beside it. It prints the ids of the array and of the merge.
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

array=$(sbatch --parsable --array="1-$1" "$here/shard.sbatch" "$@")
# afterany, not afterok: if a shard fails, the merge names it, where it would otherwise wait for ever.
merge=$(sbatch --parsable --dependency="afterany:${array%%;*}" "$here/merge.sbatch" "$1" "$2" "${merge_options[@]}")
echo "${array%%;*} ${merge%%;*}"
