"""Makes every generator within reach follow the seed of the call.

What a module draws as it loads, such as an interleaver, is the same in every process. What a call
draws depends on its seed alone, whichever calls came before it.
"""

from __future__ import annotations

import gc
import importlib.util
import itertools
import linecache
import os
import random
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

import bmust_generators as generators
import numpy as np
from bmust_generators import Generator, as_integer, derive
from bmust_loading import is_users, users_frame

LOAD_WORDS = list(range(8))


@dataclass
class Own:
    """A generator made as the module loaded, such as `rng = default_rng(42)` at its top."""

    generator: Generator
    # Stands for it in every process. Two with one seed, such as a scrambler's at the transmitter
    # and at the receiver, thus go on giving the same numbers.
    loaded_state: str
    is_drawn_from_in_calls: bool = False

    def seed(self, words: list[int]) -> None:
        self.generator.seed(derive(words, self.loaded_state))


@dataclass
class Scope:
    """A call, the loading, or the life of a child process."""

    words: list[int]
    rng: np.random.Generator | None = None
    forks: int = 0
    has_new_library: bool = False
    entropy_requests: dict[object, Iterator[int]] = field(default_factory=dict)


scope = Scope(LOAD_WORDS)
# `random` has no public name for its global instance.
global_generators: list[Generator] = [
    generators.NumpyGlobal(),
    generators.Standard(vars(random)["_inst"]),
]
library_generators: list[Generator] = []
own_generators: list[Own] = []
# The instances of `random.Random` that the user's code has made, while anyone asks for them.
new_instances: list[random.Random] | None = []
# What unseeded generators got in place of the system's entropy, as the module loaded, and
# whether the user's own code asked for it.
load_entropy: dict[int, bool] = {}


def seed_globals(words: list[int]) -> None:
    """Each generator takes other words, so that none repeats another's numbers."""
    for generator in global_generators + library_generators:
        generator.seed(words)


def system_words() -> list[int]:
    return derive([], os.urandom(32))


def entropy(bits: int) -> int:
    """What a generator with no seed starts from, as `default_rng()` does."""
    frame = users_frame()
    # Counting line by line keeps a cache that only the first call fills from shifting the rest.
    place = frame and (frame.f_globals.get("__name__"), frame.f_lineno)
    count = next(scope.entropy_requests.setdefault(place, itertools.count()))
    words = derive(scope.words, place, count)
    if scope.words is LOAD_WORDS:
        # A `SeedSequence` cannot be seeded again, so each process must keep one of its own.
        if frame and "SeedSequence" in linecache.getline(frame.f_code.co_filename, frame.f_lineno):
            words = system_words()
        else:
            load_entropy[as_integer(words) % (1 << bits)] = frame is sys._getframe(1)
    return as_integer(words) % (1 << bits)


def follow_standard_instances() -> None:
    """Only the user's own: the standard library names its temporary files with such instances."""
    initialise = random.Random.__init__

    def follow(self: random.Random, x: Any = None) -> None:
        is_seedable = not isinstance(self, random.SystemRandom)
        is_followed = is_seedable and is_users(sys._getframe(1).f_code.co_filename)
        initialise(self, entropy(128) if is_followed and x is None else x)
        if is_followed and new_instances is not None:
            new_instances.append(self)

    setattr(random.Random, "__init__", follow)  # noqa: B010


class LibraryFinder:
    """Seeds PyTorch and Numba as soon as they are imported, before the next line can draw."""

    def __init__(self) -> None:
        self.searching: set[str] = set()

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        if name not in ("torch", "numba") or name in self.searching:
            return None
        self.searching.add(name)
        try:
            spec = importlib.util.find_spec(name)
        finally:
            self.searching.remove(name)
        if spec is None or not hasattr(spec.loader, "exec_module"):
            return spec
        loader: Any = spec.loader
        execute = loader.exec_module

        def execute_and_seed(module: ModuleType) -> None:
            execute(module)
            # One loader may serve many modules, as that of a zip file does.
            if module.__name__ == name:
                follow_library(name)

        loader.exec_module = execute_and_seed
        return spec


def follow_library(name: str) -> None:
    for generator in generators.of_library(name):
        # A child process does not make its call again, so it must draw apart from the start.
        generator.seed(scope.words if scope.rng is None else LOAD_WORDS)
        library_generators.append(generator)
        scope.has_new_library = True


def begin_load() -> None:
    vars(np.random.bit_generator)["randbits"] = entropy
    follow_standard_instances()
    sys.meta_path.insert(0, LibraryFinder())
    for name in ("torch", "numba"):
        follow_library(name)
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=count_fork, after_in_child=draw_apart)
    seed_globals(LOAD_WORDS)


def end_load() -> None:
    global new_instances
    found = [
        *numpy_generators(),
        *map(generators.Standard, new_instances or []),
        *torch_generators(),
    ]
    own_generators.extend(Own(generator, generator.state()) for generator in found)
    new_instances = None


def numpy_generators() -> list[Generator]:
    """All that exist, however deep in an object or a library, but for the global one."""
    kinds = (np.random.BitGenerator, np.random.RandomState)
    found: list[Any] = [item for item in gc.get_objects() if issubclass(type(item), kinds)]
    owners = {id(item._bit_generator): item for item in found if isinstance(item, kinds[1])}
    return [
        generators.NumpyBits(item, owners.get(id(item)))
        for item in found
        if isinstance(item, kinds[0]) and owners.get(id(item)) is not np.random.mtrand._rand
    ]


def torch_generators() -> list[Generator]:
    """The garbage collector does not list these, so search the user's modules and objects."""
    torch = sys.modules.get("torch")
    if torch is None or not hasattr(torch, "default_generator"):
        return []
    modules = [getattr(module, "__dict__", {}) for module in list(sys.modules.values())]
    items = [
        item for names in modules if is_users(names.get("__file__")) for item in names.values()
    ]
    objects = [item for item in items if not isinstance(item, ModuleType)]
    items += [value for item in objects for value in getattr(item, "__dict__", {}).values()]
    found = {id(item): item for item in items if type(item) is torch.Generator}
    return [
        generators.Torch(item) for item in found.values() if item is not torch.default_generator
    ]


def begin_call(words: list[int]) -> np.random.Generator:
    global scope
    rng = np.random.default_rng(words)
    scope = Scope(words, rng)
    seed_globals(words)
    for own in own_generators:
        if own.is_drawn_from_in_calls:
            own.seed(words)
    return rng


def end_call() -> bool:
    """Whether the call counts. It is made again if it has used a generator that was not seeded.

    Its first run has then filled any cache, such as a codebook, as it does in every process.
    """
    counts = not scope.has_new_library
    for own in own_generators:
        if not own.is_drawn_from_in_calls and own.generator.state() != own.loaded_state:
            own.is_drawn_from_in_calls, counts = True, False
    return counts


def count_fork() -> None:
    scope.forks += 1


def draw_apart() -> None:
    """Gives a child process random numbers that its parent and its siblings do not draw."""
    global scope
    parent = scope
    # A child from outside a call would be alike in every worker, if it followed from a seed.
    words = system_words() if parent.rng is None else derive(parent.words, parent.forks)
    scope = Scope(words)
    seed_globals(words)
    for own in own_generators:
        own.seed(words)
    # A lone child may well be meant to use the call's generator in its parent's place.
    if parent.rng is not None and parent.forks > 1:
        generators.NumpyBits(parent.rng.bit_generator).seed(words)
    if parent.words is LOAD_WORDS and parent.forks:
        # The module has not finished loading, so its generators are not listed yet.
        for generator in numpy_generators():
            generator.seed(derive(words, generator.state()))
