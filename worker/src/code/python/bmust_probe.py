"""Watches the generators during a campaign's first calls. A worker's process skips all of it.

A stream is what one generator gives between two seedings. The state in which each stream ends goes
to bmust, which compares these between seeds, sizes and processes.
"""

from __future__ import annotations

import copyreg
import functools
import gc
import os
import random
import sys
import time
import traceback
from collections import deque
from collections.abc import Callable
from typing import Any

import bmust_generators as generators
import bmust_seeding as seeding
import bmust_sought as sought
import numpy as np
from bmust_generators import Generator
from bmust_remarks import mark

ROLE = os.environ.get("BMUST_PROBE")
# A call with more streams than this tells of none, since a part of them would mislead.
MAX_STREAMS = 5000
MAX_CARRIED = 90
CLOCK_SHIFT_SECONDS = 1000

# Each watched generator, with the state in which its stream began; None if it is new.
watched: dict[Generator, str | None] = {}
ended_streams: list[str] = []
new_bits: dict[int, Any] = {}
pickled_states: set[str] = set()
# Generators that earlier calls have made, and that the user's code may have kept.
carried: deque[Generator] = deque(maxlen=MAX_CARRIED)
# The states of the module's generators after a run that did not count.
discarded_states: set[str] = set()
# The module's generators that were made with no seed. Their draws never repeated.
unseeded_own: set[Generator] = set()
# The state of the call's own generator at its start.
given = ""
is_inspecting = False
# In a child process, the generators of its parent, with the states that they got here.
inherited: dict[Generator, str] = {}


def begin_load() -> None:
    if not ROLE:
        return
    if ROLE == "second":
        # A seed from the clock must differ between the two, though they start together.
        clock = time.time
        time.time = lambda: clock() + CLOCK_SHIFT_SECONDS
    sought.install()
    watch_new_bit_generators()
    setters = ((np.random, "set_state"), (random, "setstate"))
    for (module, setter), generator in zip(setters, seeding.global_generators):  # noqa: B905
        # Tidy code puts the state back after its fixed seed, which would hide what it has drawn.
        for name in ("seed", setter):
            vars(module)[name] = ending_a_stream(getattr(module, name), generator)
    copyreg.pickle(np.random.Generator, reduce_generator)
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=watch_child)


def watch_new_bit_generators() -> None:
    """Each takes a lock as it is made, and is then among the garbage collector's youngest objects.

    A stand-in for the classes themselves would break libraries that go by an object's type.
    """
    names = vars(np.random.bit_generator)

    def note_and_lock(make_lock: Callable[[], object]) -> object:
        if not is_inspecting and len(new_bits) <= MAX_STREAMS:
            for generation in (0, 1):
                young = gc.get_objects(generation)
                found = [it for it in young if issubclass(type(it), np.random.BitGenerator)]
                if found := [bits for bits in found if getattr(bits, "lock", None) is None]:
                    new_bits.update((id(bits), bits) for bits in found)
                    break
        return make_lock()

    for name in {"Lock", "RLock"} & names.keys():
        names[name] = functools.partial(note_and_lock, names[name])


def ending_a_stream(seed: Callable[..., None], generator: Generator) -> Callable[..., None]:
    @functools.wraps(seed)
    def end_and_seed(*arguments: Any, **keywords: Any) -> None:
        if generator in watched and len(ended_streams) <= MAX_STREAMS:
            end_stream(generator)
        inherited.pop(generator, None)
        seed(*arguments, **keywords)

    return end_and_seed


def reduce_generator(rng: np.random.Generator) -> Any:
    """A generator that is sent to two processes gives both the same numbers."""
    if sys._getframe(1).f_globals.get("__name__") != "copy":
        state = generators.NumpyBits(rng.bit_generator).state()
        if state in pickled_states:
            mark("copied")
        pickled_states.add(state)
    return rng.__reduce__()


def is_used(generator: Generator) -> bool:
    global is_inspecting
    is_inspecting = True
    try:
        return not generator.is_unused()
    finally:
        is_inspecting = False


def end_stream(generator: Generator) -> None:
    state = generator.state()
    if state != watched[generator] and is_used(generator):
        ended_streams.append(state)


def entropy_of(generator: Generator) -> int:
    value = getattr(getattr(getattr(generator, "bits", None), "_seed_seq", None), "entropy", None)
    return value if isinstance(value, int) else -1


def end_load() -> None:
    """Says if the module has drawn from a generator that only this runner's seeding makes alike."""
    if not ROLE:
        return
    own = [own.generator for own in seeding.own_generators]
    unseeded_own.update(one for one in own if entropy_of(one) in seeding.load_entropy)
    born = map(generators.NumpyBits, list(new_bits.values()))
    if any(seeding.load_entropy.get(entropy_of(one)) and is_used(one) for one in born):
        mark("reseeded")
    for generator in seeding.library_generators:
        is_torch = isinstance(generator, generators.Torch)
        if is_torch and sys.modules["torch"].initial_seed() >> 32 != seeding.LOAD_WORDS[6]:
            continue
        loaded_state = generator.state()
        generator.seed(seeding.LOAD_WORDS)
        if generator.state() != loaded_state:
            mark("reseeded")
    new_bits.clear()


def begin_call(rng: np.random.Generator) -> None:
    global given
    if not ROLE:
        return
    own = [own.generator for own in seeding.own_generators]
    watched.clear()
    for generator in (*seeding.global_generators, *seeding.library_generators, *own, *carried):
        watched[generator] = generator.state()
    bits = generators.NumpyBits(rng.bit_generator)
    given = watched[bits] = bits.state()
    seeding.new_instances = []
    for record in (ended_streams, new_bits, pickled_states):
        record.clear()


def end_call(counts: bool) -> None:
    if not ROLE:
        return
    born: list[Generator] = [generators.NumpyBits(bits) for bits in new_bits.values()]
    born += map(generators.Standard, seeding.new_instances or [])
    carried.extend(born[: MAX_CARRIED // 3])
    drawn = [own.generator for own in seeding.own_generators if own.is_drawn_from_in_calls]
    if not counts:
        discarded_states.update(generator.state() for generator in drawn)
        return
    # If the discarded run has left the same state, the user's code seeds that generator itself.
    seeded = [one for one in drawn if one not in unseeded_own]
    if discarded_states and any(
        is_used(it) and it.state() not in discarded_states for it in seeded
    ):
        mark("reseeded")
    discarded_states.clear()
    if len(born) + len(ended_streams) > MAX_STREAMS:
        return
    watched.update(dict.fromkeys(born))
    for generator in watched:
        end_stream(generator)
    for state in set(ended_streams):
        mark(f"stream {state}")
    mark("watched")
    if seeding.scope.rng and generators.NumpyBits(seeding.scope.rng.bit_generator).state() != given:
        mark("drawn")


def watch_child() -> None:
    """Says if a child process draws from a generator that it has inherited and not seeded."""
    if not ROLE:
        return
    inherited.clear()
    for generator in (
        seeding.global_generators[0],
        *(it.generator for it in seeding.own_generators),
    ):
        inherited[generator] = generator.state()

    def tell_and(proceed: Callable[..., Any], *arguments: Any) -> Any:
        if any(generator.state() != state for generator, state in inherited.items()):
            inherited.clear()
            mark("reseeded")
            # Which worker of a pool gets which task is up to chance.
            callers = (frame.f_globals.get("__name__") for frame, _ in traceback.walk_stack(None))
            if not {"multiprocessing.pool", "concurrent.futures.process"}.isdisjoint(callers):
                mark("unseeded")
        return proceed(*arguments)

    # A pool ends its workers by a signal, so the last chance is when they send a result.
    if reduction := sys.modules.get("multiprocessing.reduction"):
        pickler = reduction.ForkingPickler
        send = pickler.dumps.__func__
        pickler.dumps = classmethod(lambda *arguments: tell_and(send, *arguments))
    vars(os)["_exit"] = functools.partial(tell_and, os._exit)
