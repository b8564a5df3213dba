"""The kernel that looks texts up, against a dictionary."""

import random
from functools import partial
from unittest import mock

import numpy as np
import pytest

from interp.native import spellings
from interp.values import texts
from interp.values.context import Context
from interp.values.text_index import TextIndex
from interp.values.texts import Texts
from tests.interp.optimizer.both_ways import eager

find = partial(spellings.find_texts, Context())


def near_twins(longest):
    """Texts of each length, which differ in one byte or by zeros at the end."""
    stems = ["a" * length for length in range(longest + 1)]
    twins = [s[:at] + mark + s[at + 1 :] for s in stems for at in range(len(s)) for mark in "b\0"]
    return stems + twins + ["\0" * length for length in range(1, longest + 1)]


@pytest.mark.parametrize("longest", [1, 7, 8, 31, 32, 41])
@pytest.mark.parametrize("recent_bits", [1, 13])
def test_it_numbers_as_a_dictionary_does(monkeypatch, longest, recent_bits):
    monkeypatch.setattr(spellings, "_RECENT_BITS", recent_bits)
    original = spellings._write_finding
    monkeypatch.setattr(spellings, "_write_finding", lambda width: original(width))  # a new key
    words, chance = near_twins(longest), random.Random(longest)
    chance.shuffle(words)
    index, model = TextIndex(), {}
    with eager():
        for turn in range(1, 9):
            batch = chance.choices(words[: 1 + len(words) * turn // 7], k=5003)
            numbers = [model.setdefault(word, len(model)) for word in batch]
            assert index.add(Texts.of(batch), finder=find).tolist() == numbers
        if longest > 1:
            assert find(index, Texts.of(batch)).tolist() == numbers


def test_a_text_is_not_taken_for_another_with_its_key():
    index = TextIndex()
    stranger = ["a long stranger, of more than 32 bytes", "stranger"]
    keys = np.array([texts.hash_of(word) for word in stranger], np.uint64)
    with mock.patch.object(Texts, "hashes", return_value=keys):
        index.add(Texts.of([stranger[0][:-1] + "z", "strangers"]))
    with eager():
        assert set(find(index, Texts.of(stranger * 2000)).tolist()) == {-1}
