#!/usr/bin/env bash
# Compares a folder of genomes all-against-all by both measures, and summarises the results.
# usage: demo.sh PROGRAM GENOMES FOLDER
set -euo pipefail
lcsk=$1 genomes=$2 folder=$3

step() {
    printf '\n$ %s\n' "$*" >&2
    "$@"
}

# Each genome beside its nearest by identity, in the order of falling identity.
summarise() {
    printf '\n%-18s %-18s %10s %6s %9s %9s\n' genome nearest similarity strand 'ANI %' 'aligned %'
    paste <("$lcsk" export "$folder/lcsk.h5" --columns a,b,similarity,strand) \
        <("$lcsk" export "$folder/ani.h5" --columns ani,aligned_a,aligned_b) |
        awk -F '\t' '
            function offer(genome, other, aligned) {
                if ($5 + 0 <= best[genome]) return
                best[genome] = $5 + 0
                line[genome] = sprintf("%-18s %-18s %10.4f %6s %9.4f %9.1f", genome, other, $3, $4, $5, aligned)
            }
            NR > 1 && $5 != "NA" { offer($1, $2, $6); offer($2, $1, $7) }
            END { for (genome in line) print best[genome] "\t" line[genome] }' |
        sort -k1,1gr -k2 | cut -f 2
}

export LC_ALL=C
mkdir -p "$folder"
# Otherwise a second demo would find all its pairs done.
rm -f "$folder"/{lcsk,ani}.h5{,.journal}

step "$lcsk" run --sequences "$genomes" -k 16 -o "$folder/lcsk.h5"
step "$lcsk" run --sequences "$genomes" --measure ani --chains -o "$folder/ani.h5"
step "$lcsk" export "$folder/ani.h5" --format csv -o "$folder/ani.csv"
step "$lcsk" report "$folder/ani.h5" -o "$folder/report.html"
summarise
cat <<TEXT

similarity is the share of the two genomes in one exact chain of 16-base matches, in one order and on one strand.
ANI is the identity of what aligns in any order, so it also holds for drafts and for rotated chromosomes.

Open $folder/report.html in a browser for the heat map and dot plots. docs/tutorial.md goes on to a tree.
TEXT
