"""The table of spellings, which works on great numbers of them at once."""

import contextlib
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from interp.values import symbols, text_index, texts
from interp.values.text_index import TextIndex
from interp.values.texts import Texts

WORDS = st.builds(
    lambda start, times, end: start * times + end,
    st.sampled_from(["", "a", "é", "abcdefgh"]),
    st.sampled_from([1, 7, 8, 9, 70]),
    st.text(st.sampled_from("ab\0😀\ud800"), max_size=3),
)
BATCHES = st.lists(st.lists(WORDS, max_size=20), max_size=5)


@pytest.mark.parametrize("mixer", [texts._MIXER, 1, 0], ids=["usual", "poor", "constant"])
@given(batches=BATCHES, stranger=WORDS)
def test_it_numbers_as_a_dictionary_does_however_poor_the_hash(mixer, batches, stranger):
    with (
        mock.patch.multiple(texts, _MIXER=mixer, _powers=texts._powers.__wrapped__),
        mock.patch.multiple(text_index, BLOCK=7, _LEAST_SLOTS=2),
    ):
        table, model = TextIndex(), {}
        for batch in batches:
            numbers = [model.setdefault(word, len(model)) for word in batch]
            assert table.add(Texts.of(batch)).tolist() == numbers
        assert list(table.texts()) == list(model)
        assert [table.find(word) for word in model] == list(model.values())
        assert table.find(stranger) == model.get(stranger)


@given(st.lists(WORDS, max_size=60))
def test_texts_sort_as_strings_do(words):
    assert [words[place] for place in Texts.of(words).grade()] == sorted(words)


def test_many_symbols_sort_by_their_spelling():
    words = [f"a shared start {n * 7919 % 10007}" for n in range(20_000)]
    ranks = symbols.alphabetical_ranks(symbols.symbols(words))
    assert [words[place] for place in np.argsort(ranks)] == sorted(words)


def test_running_out_of_memory_leaves_it_whole():
    table = TextIndex()
    table.add(Texts.of(["a", "b"]))
    with mock.patch.object(Texts, "joined", side_effect=MemoryError), pytest.raises(MemoryError):
        table.add(Texts.of(["c", "a", "d"]))
    assert table.add(Texts.of(["d", "b", "e"])).tolist() == [2, 1, 3]
    assert table.find("c") is None


def test_stop_at_any_moment_leaves_it_whole():
    words = [f"word {n}" for n in range(60)]
    for polls in range(1, 1000):
        table = TextIndex()
        poll = mock.Mock(side_effect=[None] * polls + [KeyboardInterrupt])
        with mock.patch.object(text_index, "BLOCK", 7), contextlib.suppress(KeyboardInterrupt):
            table.add(Texts.of(words), poll)
            table.make_room(5000, 50_000, poll)
        assert table.add(Texts.of(words)).tolist() == list(range(60))
        if poll.call_count <= polls:
            break
    assert polls > 18  # one for each block that is added, and for each that is filed again


@given(BATCHES, st.booleans())
def test_a_spelling_has_one_code_whichever_way_it_came(batches, backwards):
    with mock.patch.multiple(symbols, _all=symbols._Symbols(), _MANY=5):
        words = [word for batch in batches for word in batch]
        codes = np.concatenate([symbols.symbols(batch) for batch in [[], *batches]])
        assert len(set(codes.tolist())) == len(set(words))
        spellers = [symbols.spellings_of, lambda codes: map(symbols.spelling_of, codes)]
        for spell in spellers[:: -1 if backwards else 1]:
            assert list(spell(codes)) == words
        assert list(map(symbols.symbol, words)) == codes.tolist()
        assert symbols.symbols_of_texts(Texts.of(["", *words])).tolist() == [0, *codes]
