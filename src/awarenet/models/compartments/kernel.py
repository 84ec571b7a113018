"""Runs of a compartment model, plain or quasi-stationary, on top of `events.advance`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from awarenet import rng
from awarenet.compiling import compiled, entry_point
from awarenet.models.compartments.events import advance
from awarenet.models.compartments.tables import Channels, Counts, Rules, prevalent, shares
from awarenet.models.compartments.tickets import System, can_change, enlist, sweep
from awarenet.models.request import Floats, Request, States, begin
from awarenet.rng import i64

TICKS_PER_SAVE = 2


class History(NamedTuple):
    """Recent configurations, whole: aware nodes relax slowly, and are part of the state."""

    states: States  # [configuration, node]
    counts: Counts  # [configuration, state]
    active: NDArray[np.uint32]  # [configuration, i]: the nodes that hold tickets
    n_active: Counts


class Lengths(NamedTuple):
    """Of a quasi-stationary run, in state changes."""

    relax: float
    average: float
    tick: float


class Ending(NamedTuple):
    """What ends a plain run before its cap, apart from nothing being left to happen."""

    vital: States  # no node is in one of these states,
    enough: float  # or more than so many are in the prevalence,
    looks_after: float  # which is looked at after this time, and then at growing intervals


@entry_point
def plain_kernel(
    request: Request,
    rules: Rules,
    channels: Channels,
    system: System,
    ending: Ending,
    outcomes: Floats,
    series: Floats,
) -> None:
    for run in range(request.realizations):
        _seed(request, run, rules, channels, system)
        t, ended_at = 0.0, 0.0
        for stop in range(len(request.times) + 1):
            until = request.times[stop] if stop < len(request.times) else request.max_time
            while t < until and _goes_on(rules, system.counts, ending):
                look_at = min(until, 1.25 * t + ending.looks_after)
                t, last_change, _ = advance(system, channels, t, look_at, ending.vital)
                ended_at = max(ended_at, last_change)
            if stop < len(request.times):
                shares(rules, system.counts, series[run, stop])
        shares(rules, system.counts, outcomes[run])
        capped = _goes_on(rules, system.counts, ending) and can_change(system, channels)
        outcomes[run, -2] = request.max_time if capped else ended_at
        outcomes[run, -1] = capped


@entry_point
def quasi_stationary_kernel(
    request: Request,
    rules: Rules,
    channels: Channels,
    system: System,
    vital: States,
    history: History,
    lengths: Lengths,
    outcomes: Floats,
) -> None:
    """Whenever the infection dies, go on from a stored configuration; average over time.

    The method of Ferreira, Castellano and Pastor-Satorras, Phys. Rev. E 86, 041125 (2012). Storing
    and averaging happen at ticks, whose length is tuned during the relaxation and then held.
    """
    now = np.empty(len(system.counts) + 1)
    for run in range(request.realizations):
        _seed(request, run, rules, channels, system)
        _save(system, channels, history, 0)
        out, n_saves, ticks, samples = outcomes[run], 1, 0, 0
        tick, changes, late_time, late_changes = 1e-3 / channels.rate.max(), 0, 0.0, 0

        while changes < lengths.relax + lengths.average or not samples:
            t, done = 0.0, 0
            while t < tick:
                t, _, more = advance(system, channels, t, tick, vital)
                done += more
                if t < tick:
                    # Memory starts short, so that the seeds' transient is soon forgotten.
                    age = rng.index(system.stream, min(1 + n_saves // 4, len(history.states)))
                    slot = (n_saves - 1 - i64(age)) % len(history.states)
                    _restore(system, channels, history, slot)
            ticks += 1
            if ticks % TICKS_PER_SAVE == 0:
                _save(system, channels, history, n_saves % len(history.states))
                n_saves += 1

            is_frozen = not done and not can_change(system, channels)
            if changes >= lengths.relax or is_frozen:
                shares(rules, system.counts, now)
                for column in range(len(now)):
                    out[column] += now[column]
                out[-2] += tick
                out[-1] += now[0] ** 2
                samples += 1
            elif changes + done >= lengths.relax:
                tick = lengths.tick * (late_time + tick) / (late_changes + done)
            else:
                if 2 * changes >= lengths.relax:
                    late_time, late_changes = late_time + tick, late_changes + done
                tick *= min(2.0, max(0.5, (lengths.tick / max(done, 1)) ** 0.5))
            changes += done
            if is_frozen:
                break

        for column in range(len(now)):
            out[column] /= samples
        out[-1] = max(0.0, out[-1] / samples - out[0] ** 2)


@compiled
def _goes_on(rules: Rules, counts: Counts, ending: Ending) -> bool:
    n_vital = 0
    for state in range(len(counts)):
        n_vital += ending.vital[state] * counts[state]
    return n_vital > 0 and prevalent(rules, counts) <= ending.enough


@compiled
def _seed(request: Request, run: int, rules: Rules, channels: Channels, system: System) -> None:
    n = len(system.state)
    for node in range(n):
        system.state[node] = system.is_listed[node] = 0
    for channel in range(len(system.ends)):
        system.ends[channel], system.wasted[channel] = system.starts[channel], 0
    for state in range(len(system.counts)):
        system.counts[state] = 0

    begin(request, run, system.stream, system.state)
    for node in request.seeds:
        system.state[node] = rules.seed_state
    system.counts[rules.seed_state] = len(request.seeds)
    system.counts[0] = n - len(request.seeds)
    all_act = channels.of_state[1] > 0  # the first state has transitions of its own
    for i in range(n if all_act else len(request.seeds)):
        enlist(system, channels, np.uint32(i) if all_act else request.seeds[i])


@compiled
def _save(system: System, channels: Channels, history: History, slot: int) -> None:
    n_active = 0
    for node in range(len(system.state)):
        state = history.states[slot, node] = system.state[node]
        if channels.of_state[state + 1] > channels.of_state[state]:
            history.active[slot, n_active] = node
            n_active += 1
    history.n_active[slot] = n_active
    for state in range(len(system.counts)):
        history.counts[slot, state] = system.counts[state]


@compiled
def _restore(system: System, channels: Channels, history: History, slot: int) -> None:
    for node in range(len(system.state)):
        system.state[node] = history.states[slot, node]
    for state in range(len(system.counts)):
        system.counts[state] = history.counts[slot, state]
    for channel in range(len(system.ends)):
        sweep(system, channels, channel)
    for i in range(history.n_active[slot]):
        enlist(system, channels, history.active[slot, i])
