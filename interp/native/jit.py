"""Turns IR into machine code, on a thread of its own, within an allowance of waiting.

A program waits for the compiler only while the allowance lasts. After that it goes on in the
interpreter, and finds the code ready on a later try. So compiling never holds up a first run for
long, nor a Stop at all. The time that native code saves goes back into the allowance.

Machine code is freed once nothing holds its address: neither a caller, nor the cache of the code
that was used last. So keep the very object that `address` gives, or call it through `bind`.

Compiled code has symbols in place of addresses, so a later process can load it from the disk.
"""

import functools
import os
import re
import sys
import time
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from interp.values.context import Context

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor

    from interp.native.object_files import ObjectFiles

ENTRY = "entry"  # the name of the routine that Python calls
DRAFT = -1  # the level of code that is compiled in a fifth of the time, and runs more slowly

_FULL_BUDGET = 0.25  # seconds
_RECOVERY = 0.05  # the share of the passing time that is added to the budget
_PRICE_UNWAITED = 0.02  # seconds that a program loses to a compilation that runs beside it
_POLL_SECONDS = 0.02
_LONGEST_QUEUE = 3  # of compilations, which the process finishes before it ends
_MOST_REMEMBERED = 2000
_MOST_CACHED = 300  # pieces of machine code
_SWITCH_SECONDS = 2e-4  # that the compiler waits for Python's lock, after each of its calls of LLVM
_ADDRESS = re.compile(r"inttoptr \(i64 (\d{5,}) to ptr\)")


class Policy:
    """When native code is used. Tests lower the thresholds."""

    def __init__(self) -> None:
        self.enabled = os.environ.get("ELI_NATIVE") != "0"
        self.large = 1 << 14  # items; with fewer, NumPy has finished before a kernel is set up
        self.worth_compiling = 1 << 19  # items that a kernel has been wanted for, in all
        self.hot = 0.015  # seconds that a loop or a function has taken in the interpreter
        self.strict = False  # whether to wait for the compiler however long, and raise its faults
        self.folder: Callable[[], Path] | None = None  # where machine code is kept
        self.version: Callable[[], str] = str  # of ELI


POLICY = Policy()


class _Address(int):
    """It keeps the code that it points to."""

    engine: Any
    retired: list[Any]

    def __del__(self) -> None:
        # LLVM has one lock, for which only the compiler's thread should have to wait.
        self.retired.append(self.engine)


def bind(prototype: Callable[[int], Any], address: int) -> Any:
    """The ctypes function at an address. Its code lasts as long as it does."""
    function = prototype(address)
    function.address = address
    return function


class _Compiler:
    def __init__(self) -> None:
        self.jobs: dict[Hashable, Future[int]] = {}  # the one used last at the end
        self.retired: list[Any] = []  # the engines of code that nothing can call
        self.queue: list[Future[int]] = []
        self.wanted: dict[Hashable, int] = {}
        self.requests = 0  # for kernels, so far
        self.budget = _FULL_BUDGET
        self.clock = time.perf_counter()

    @functools.cached_property
    def thread(self) -> "ThreadPoolExecutor":
        from concurrent.futures import ThreadPoolExecutor

        return ThreadPoolExecutor(1, "eli-compiler")

    def lose_thread(self) -> None:
        """A forked process has none of its parent's threads."""
        vars(self).pop("thread", None)
        self.jobs, self.queue = {key: job for key, job in self.jobs.items() if job.done()}, []


_compiler = _Compiler()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_compiler.lose_thread)


def spend(seconds: float) -> None:
    """Count time that went into preparing native code; if negative, time that it has saved."""
    now = time.perf_counter()
    regained = (now - _compiler.clock) * _RECOVERY
    budget = min(_FULL_BUDGET, _compiler.budget + regained)
    _compiler.budget = min(_FULL_BUDGET, budget - seconds)
    _compiler.clock = now


def has_budget() -> bool:
    spend(0)
    return _compiler.budget > 0 or POLICY.strict


def kernels_wanted() -> int:
    """How often work on large arrays has come up so far."""
    return _compiler.requests


def is_compiling(key: Hashable) -> bool:
    job = _compiler.jobs.get(key)
    return job is not None and not job.done()


def kernel(env: Context, key: Hashable, write: Callable[[], str], items: int) -> int:
    """The address of the kernel that `write` gives the IR of, or 0 if it is not to be had now.

    `items` is the size of the work in hand.
    """
    if not POLICY.enabled:
        return 0
    _compiler.requests += 1
    if key not in _compiler.jobs:
        if len(_compiler.wanted) > _MOST_REMEMBERED:
            _compiler.wanted.clear()
        total = _compiler.wanted[key] = _compiler.wanted.get(key, 0) + items
        if total < POLICY.worth_compiling:
            return 0
    # Work on this scale takes longer in the interpreter than any kernel takes to compile.
    return address(env, key, write, insist=items > 16 * POLICY.worth_compiling)


def address(
    env: Context,
    key: Hashable,
    write: Callable[[], str],
    level: int = 0,
    *,
    insist: bool = False,
    waits: bool = True,
) -> int:
    """As `kernel`, whatever the size of the work. `level` is how hard LLVM is to optimize."""
    jobs = _compiler.jobs
    job = jobs.pop(key, None)
    if job:
        jobs[key] = job
    if job and job.done():
        return job.result()
    from concurrent.futures import wait

    is_new = job is None
    if job is None:
        _compiler.queue = [each for each in _compiler.queue if not each.done()]
        if len(_compiler.queue) >= _LONGEST_QUEUE and not insist:
            return 0
        for unused in list(_compiler.jobs)[:-_MOST_CACHED]:
            _compiler.jobs.pop(unused, None)
        job = jobs[key] = _compiler.thread.submit(_compile, write, level)
        _compiler.queue.append(job)
    while not job.done() and waits and (insist or has_budget()):
        env.poll()
        start = time.perf_counter()
        wait([job], _POLL_SECONDS)
        spend(0 if insist else time.perf_counter() - start)
    if is_new and waits and not job.done():
        spend(_PRICE_UNWAITED)
    return job.result() if job.done() else 0


@functools.cache
def _target() -> tuple[Any, tuple[str, str], str]:
    """LLVM, the processor, and all about them that the code depends on."""
    import llvmlite.binding as llvm

    if llvm.llvm_version_info < (20,):
        raise ImportError("the IR that is written here needs LLVM 20")
    llvm.check_jit_execution()  # where it is forbidden, the first call would end the process
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    processor = llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    versions = POLICY.version(), sys.modules["llvmlite"].__version__, llvm.llvm_version_info
    return llvm, processor, repr((versions, llvm.get_default_triple(), processor))


@functools.cache
def _machine(*, is_draft: bool) -> Any:
    llvm, processor, _ = _target()
    target = llvm.Target.from_default_triple()
    return target.create_target_machine(*processor, opt=0 if is_draft else 1, jit=True)


def _compile(write: Callable[[], str], level: int) -> int:
    usual = sys.getswitchinterval()
    sys.setswitchinterval(min(usual, _SWITCH_SECONDS))
    try:
        try:
            _target()
        except (ImportError, OSError, RuntimeError):
            POLICY.enabled = False
            return 0
        while _compiler.retired:
            _compiler.retired.pop().close()
        addresses: list[int] = []
        text = with_symbols(write(), addresses)
        return load(text, lambda: text, addresses, level)
    finally:
        sys.setswitchinterval(usual)


def with_symbols(text: str, addresses: list[int]) -> str:
    """The IR with a symbol for each address, named for its place in a list, which gets new ones."""
    places = {address: at for at, address in enumerate(addresses)}

    def symbol(found: re.Match[str]) -> str:
        if (address := int(found[1])) not in places:
            places[address] = len(addresses)
            addresses.append(address)
        return f"@eli.{places[address]}"

    text = _ADDRESS.sub(symbol, text)
    return text + "".join(f"\n@eli.{at} = external global [0 x i8]" for at in range(len(addresses)))


@functools.cache
def _files(folder: Callable[[], Path]) -> "ObjectFiles":
    from interp.native.object_files import ObjectFiles

    return ObjectFiles(folder)


def _description(origin: str, level: int) -> str:
    return f"{_target()[2]} {level} {origin}"


def is_kept(origin: str, level: int) -> bool:
    """On the compiler's thread. Whether `load` would find the code on the disk."""
    return bool(POLICY.folder and _files(POLICY.folder).find(_description(origin, level)))


def load(origin: str, write: Callable[[], str], addresses: list[int], level: int) -> int:
    """On the compiler's thread. `origin` decides the IR, which is written only if it must be."""
    llvm = _target()[0]

    def compile_() -> bytes:
        machine = _machine(is_draft=level == DRAFT)
        # The shared context would keep every constant that it has seen.
        with llvm.create_context() as context, llvm.parse_assembly(write(), context) as module:
            module.triple, module.data_layout = machine.triple, str(machine.target_data)
            module.verify()
            _optimize(llvm, machine, module, level)
            return bytes(machine.emit_object(module))

    files = POLICY.folder and _files(POLICY.folder)
    code = files.get(_description(origin, level), compile_) if files else compile_()
    return _link(llvm, code, addresses)


def _optimize(llvm: Any, machine: Any, module: Any, level: int) -> None:
    tuning = llvm.create_pipeline_tuning_options(max(level, 0))
    tuning.loop_unrolling = tuning.loop_vectorization = tuning.slp_vectorization = False
    builder = llvm.create_pass_builder(machine, tuning)
    if level > 0:
        passes = builder.getModulePassManager()
    else:
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
    passes.run(module, builder)
    # llvmlite's own `close` finds the empty `_dispose` of a base class first, and frees nothing.
    llvm.newpassmanagers.NewPassManager._dispose(passes)
    passes.detach()


def _link(llvm: Any, code: bytes, addresses: list[int]) -> int:
    """An engine frees all its code or none, so each piece has its own. It owns its machine."""
    machine = llvm.Target.from_default_triple().create_target_machine(opt=0, jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    for at, each in enumerate(addresses):
        llvm.add_symbol(f"eli.{at}", each)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    found = _Address(engine.get_function_address(ENTRY))
    found.engine, found.retired = engine, _compiler.retired
    return found
