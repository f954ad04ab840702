"""One related pair of bacteria on one thread, for each measure, with chains, and beside the published programs."""

from collections.abc import Iterator
from functools import partial

from harness import Bench, Row
from yardstick import pair_score, related_pairs, time_baseline, time_pair, times_faster

# Each is run as PROGRAM K A.fa B.fa, and prints its score first.
PEERS = {"fast-simple-lcsk": "lcsk", "lcskpp": "lcsk+"}


def run(bench: Bench) -> Iterator[Row]:
    bench.skipped += [f"{peer} (see --peer)" for peer in PEERS if peer not in bench.peers]
    for name, (a, b) in related_pairs(bench).items():
        pair = partial(time_pair, bench, 16, a, b)
        plain, score, plus, chains = bench.in_turns(partial(time_baseline, bench, "sorted", 16, a, b, 1), pair,
                                                    partial(pair, "--measure", "lcsk+"),
                                                    partial(pair, "--format", "chains"))
        ours = {"lcsk": score, "lcsk+": plus}

        ratio = times_faster(ours["lcsk"], plain)
        yield Row(f"{name}, k = 16", f"{ratio:.1f} × `sorted`", "20 ×, 250 MB",
                  ratio >= 20 and ours["lcsk"].peak_mb <= 250, ours["lcsk"])
        ratio = plain.seconds / ours["lcsk+"].seconds
        yield Row(f"{name}, `lcsk+`", f"{ratio:.1f} × `sorted`", "20 ×", ratio >= 20, ours["lcsk+"])
        ratio = chains.seconds / ours["lcsk"].seconds
        yield Row(f"{name}, with its chain", f"{ratio:.2f} × the score's time", "at most 2 ×, 400 MB",
                  ratio <= 2 and chains.peak_mb <= 400, chains)

        for peer, measure in PEERS.items():
            if peer in bench.peers:
                theirs = bench.time([bench.peers[peer], 16, a, b], bench.few_repeats)
                agreed = "" if int(theirs.stdout.split()[0]) == pair_score(ours[measure]) else ", whose score differs"
                yield Row(f"{name}, `{measure}`", f"{theirs.seconds / ours[measure].seconds:.1f} × {peer}{agreed}")
