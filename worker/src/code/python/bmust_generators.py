"""One interface to the random number generators of NumPy, `random`, PyTorch and Numba."""

from __future__ import annotations

import hashlib
import random
import sys
from abc import ABC, abstractmethod
from typing import Any

import numpy as np


def digest(value: object) -> str:
    """Names a state that is made of numbers, bytes, arrays, tuples and dicts."""
    if isinstance(value, dict):
        value = [digest(item) for item in value.values()]
    elif isinstance(value, np.ndarray):
        value = value.tobytes()
    data = value if isinstance(value, bytes) else repr(value).encode()
    return hashlib.sha256(data).hexdigest()[:32]


def derive(words: list[int], *labels: object) -> list[int]:
    """Eight other words, for another generator or process."""
    data = hashlib.sha256(repr((words, labels)).encode()).digest()
    return [int.from_bytes(data[start : start + 4], "little") for start in range(0, 32, 4)]


def as_integer(words: list[int]) -> int:
    return sum(word << (32 * place) for place, word in enumerate(words))


def is_unused_twister(key: Any) -> bool:
    """Seeding leaves one of two patterns in a Mersenne Twister, and its first draw erases both."""
    first, second = int(key[0]), int(key[1])
    return first == 1 << 31 or second == (1812433253 * (first ^ first >> 30) + 1) % (1 << 32)


class Generator(ABC):
    @abstractmethod
    def state(self) -> str: ...

    @abstractmethod
    def seed(self, words: list[int]) -> None: ...

    @abstractmethod
    def is_unused(self) -> bool:
        """Whether nothing has been drawn since it was seeded."""


class NumpyBits(Generator):
    """The bit generator inside a `Generator`, or inside the `RandomState` given as `legacy`."""

    def __init__(self, bits: Any, legacy: Any = None) -> None:
        self.bits, self.legacy = bits, legacy

    def state(self) -> str:
        children = getattr(self.bits._seed_seq, "n_children_spawned", 0)
        return digest({"bits": self.bits.state, "children": children})

    def seed(self, words: list[int]) -> None:
        self.bits.__init__(np.random.SeedSequence(words))
        if self.legacy is not None:
            # It keeps every second normal value for the next draw.
            self.legacy.set_state({**self.bits.state, "has_gauss": 0, "gauss": 0.0})

    def is_unused(self) -> bool:
        if isinstance(self.bits, np.random.MT19937):
            return is_unused_twister(self.bits.state["state"]["key"])
        sequence = self.bits._seed_seq
        if sequence is None:
            return False
        return digest(type(self.bits)(sequence).state) == digest(self.bits.state)


class NumpyGlobal(Generator):
    def state(self) -> str:
        return digest(np.random.get_state(legacy=False))

    def seed(self, words: list[int]) -> None:
        np.random.mtrand._rand.seed(words[:6])

    def is_unused(self) -> bool:
        return NumpyBits(np.random.mtrand._rand._bit_generator).is_unused()


class Standard(Generator):
    """A `random.Random`."""

    def __init__(self, source: random.Random) -> None:
        self.source = source

    def state(self) -> str:
        return digest(self.source.getstate())

    def seed(self, words: list[int]) -> None:
        self.source.seed(as_integer(words[2:]))

    def is_unused(self) -> bool:
        return is_unused_twister(self.source.getstate()[1])


class Torch(Generator):
    """A `torch.Generator`, by default the global one."""

    def __init__(self, source: Any = None) -> None:
        self.torch = sys.modules["torch"]
        self.source = source or self.torch.default_generator

    def state(self) -> str:
        return digest(bytes(self.source.get_state().tolist()))

    def seed(self, words: list[int]) -> None:
        # The module's function seeds the graphics cards too.
        owner = self.torch if self.source is self.torch.default_generator else self.source
        owner.manual_seed(words[6] << 32 | words[7])

    def is_unused(self) -> bool:
        unused = self.torch.Generator(self.source.device).manual_seed(self.source.initial_seed())
        return Torch(unused).state() == self.state()


class Numba(Generator):
    """What compiled code draws from in place of `np.random` ("np") or `random` ("py").

    Numba's public way to seed it is a compiled function, which would take a second to build.
    """

    def __init__(self, stands_for: str) -> None:
        self.stands_for, self.library = stands_for, sys.modules["numba._helperlib"]
        self.place = getattr(self.library, f"rnd_get_{stands_for}_state_ptr")()

    def state(self) -> str:
        return digest(self.library.rnd_get_state(self.place))

    def seed(self, words: list[int]) -> None:
        source = random.Random(as_integer(derive(words, self.stands_for)))
        *key, position = source.getstate()[1]
        self.library.rnd_set_state(self.place, (position, key))

    def is_unused(self) -> bool:
        return is_unused_twister(self.library.rnd_get_state(self.place)[1])


def of_library(name: str) -> list[Generator]:
    """The global generators of "torch" or "numba", once that is imported."""
    try:
        return [Torch()] if name == "torch" else [Numba("np"), Numba("py")]
    except (AttributeError, KeyError):
        # It is a file of the user's with that name, or a version that is built otherwise.
        return []
