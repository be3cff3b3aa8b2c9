"""Data loaders fork at any time, and several threads may make the first call at once."""

import ast
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import graphcodec
from graphcodec.caching import cached_attribute, kept_for_ever

PACKAGE = Path(graphcodec.__file__).parent
FORK_WHILE_LOADING = """
import importlib.util, os, signal, sys, threading, time
import numpy as np
import graphcodec

class Slow:
    def find_spec(self, name, *others):
        if name == "graphcodec.codec.encoder":
            sys.meta_path.remove(self)
            spec = importlib.util.find_spec(name)
            load = spec.loader.exec_module
            spec.loader.exec_module = lambda module: (loading.set(), time.sleep(0.2), load(module))
            return spec

def encode():
    graphcodec.encode(np.eye(9, dtype=np.uint8), lossless=True, effort=1)

loading = threading.Event()
sys.meta_path.insert(0, Slow())
threading.Thread(target=encode).start()
assert loading.wait(60)
if not os.fork():
    signal.alarm(20)
    encode()
    os._exit(0)
print(os.wait()[1])
"""


def test_a_child_forked_while_the_codec_loads_can_encode():
    done = subprocess.run([sys.executable, "-c", FORK_WHILE_LOADING], capture_output=True, cwd=PACKAGE.parent)
    assert done.stdout == b"0\n", done.stderr


def test_no_lock_is_shared_between_calls():
    def shared(statements):
        for statement in statements:
            if isinstance(statement, ast.ClassDef):
                yield from shared(statement.body)
            elif isinstance(statement, ast.Assign | ast.AnnAssign):
                yield ast.unparse(statement)

    for path in PACKAGE.rglob("*.py"):
        text = path.read_text(encoding="utf-8")
        assert not re.search(r"@(functools\.)?cached_property", text), path
        assert not re.search(r"(Lock|Semaphore|Condition)\(", "\n".join(shared(ast.parse(text).body))), path


def test_threads_that_fill_a_cache_together_get_the_same_object():
    together = Barrier(2, timeout=30)

    def compute(key):
        return [together.wait()]

    class Holder:
        value = cached_attribute(compute)

    holder, table = Holder(), kept_for_ever(compute)
    with ThreadPoolExecutor(2) as pool:
        for fetch in (lambda _: holder.value, lambda _: table("name")):
            first, second = pool.map(fetch, range(2))
            assert first is second is fetch(0)
