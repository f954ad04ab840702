"""lcsk.chain gives what lcsk.compare does from all the matches, and refuses what is no match."""

import numpy
import pandas
import pytest
import pythonkit  # noqa: F401 (it finds the package)
from samples import mutated, random_dna

import lcsk


@pytest.mark.parametrize("measure", ["lcsk", "lcsk+"])
@pytest.mark.parametrize("k", [1, 3, 6])
def test_all_the_matches_give_the_score_of_compare(k, measure):
    a = random_dna(k, 150)
    b = mutated(a, k, 0.1)[20:]
    matches = [(i, j) for j in range(len(b) - k + 1) for i in range(len(a) - k + 1) if a[i:i + k] == b[j:j + k]]
    result = lcsk.chain(matches + matches[:5], k=k, measure=measure)
    assert result.score == lcsk.compare(a, b, k=k, measure=measure, strand="forward").score > 0
    assert sum(run.length for run in result.chain) == result.score * (k if measure == "lcsk" else 1)
    assert all(a[i:i + length] == b[j:j + length] for i, j, length, _ in result.chain)


def test_every_form_of_the_matches():
    matches = [(3, 3), (0, 1), (1, 7)]
    array = numpy.array(matches)
    frozen = array.copy()
    frozen.flags.writeable = False
    for form in (matches, set(matches), iter(matches), zip(*array.T), array, frozen, array[::-1], array.astype("u1"),
                 array.astype(">u8"), array.astype(object), numpy.asfortranarray(array), pandas.DataFrame(array)):
        assert lcsk.chain(form, k=2).chain == [lcsk.Run(0, 1, 2, 1), lcsk.Run(3, 3, 2, 1)]
    for empty in ([], numpy.array([]), numpy.empty((0, 2), int)):
        assert (lcsk.chain(empty).score, lcsk.chain(empty).chain) == (0, [])
    assert lcsk.chain([(0, 0), (2 ** 62, 2 ** 40)]).chain[1] == lcsk.Run(2 ** 62, 2 ** 40, 16, 1)


@pytest.mark.parametrize("matches, options, message", [
    ([(0, 0), (5, -1)], {}, r"match 1, \(5, -1\), has a negative start"),
    (numpy.array([[-2, 0]]), {}, "match 0.* negative"),
    ([(2 ** 63 - 1, 0)], {}, "match 0.* ends past"),
    ([(0, 2 ** 70)], {}, "match 0 has a start outside"),
    (numpy.array([[0, 2 ** 63]], dtype=numpy.uint64), {}, "match 0 has a start outside"),
    ([(0, 1.5)], {}, "not two integers"),
    (numpy.array([[0.5, 1]]), {}, "not two integers"),
    (numpy.zeros((2, 3), int), {}, "not two integers"),
    ([0, 1], {}, "not two integers"),
    (None, {}, "must be pairs"),
    ([(0, 0)], {"measure": "ani"}, r"lcsk or lcsk\+"),
    ([(0, 0)], {"k": -1}, "k"),
])
def test_what_is_no_match_is_refused(matches, options, message):
    with pytest.raises(lcsk.InputError, match=message):
        lcsk.chain(matches, **options)
