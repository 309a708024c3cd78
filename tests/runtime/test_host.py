"""qprove as a guest: each test is a small host program, in a process of its own."""

import os
import resource
import subprocess
import sys
from textwrap import dedent

import pytest
from support import ROOT

PRELUDE = '''
import json, os, signal, sys, threading, time
import qprove

ENDLESS = "Goal forall a b c d : R, (a+b+c+d+1)^200 = 0. ring."

def busy():
    """Starts a proof that does not end, and returns once it is under way."""
    qprove.prove("X * X = I")
    threading.Thread(target=lambda: qprove.check_string(ENDLESS, timeout=None), daemon=True).start()
    time.sleep(0.2)
'''


def python(*arguments, text="", address_space=None):
    def confine():
        if address_space:
            resource.setrlimit(resource.RLIMIT_AS, (address_space, address_space))

    options = {"env": os.environ | {"PYTHONPATH": str(ROOT)}, "preexec_fn": confine, "timeout": 120}
    done = subprocess.run([sys.executable, *arguments], input=text, capture_output=True, encoding="utf-8", **options)
    assert done.stderr == ""
    return done


def host(program, **options):
    done = python("-W", "ignore::DeprecationWarning", "-c", PRELUDE + dedent(program), **options)
    assert done.returncode == 0
    return done.stdout.split()


def test_the_repl_runs_in_a_gigabyte_of_address_space():
    done = python("-m", "qprove", text="Compute X.\nCompute Z.\n" * 5, address_space=1_000_000 << 10)
    assert done.stdout.split() == ["X", "Z"] * 5


def test_a_deep_term_needs_neither_a_gigabyte_nor_a_setting_of_the_host():
    program = """
        sys.setrecursionlimit = None
        sizes, stack_size = [], threading.stack_size
        threading.stack_size = lambda size: sizes.append(size) or stack_size(size)
        print(qprove.prove(" * ".join(["X"] * 20_000) + " = I").status, qprove.term("(" * 19_000 + "X" + ")" * 19_000))
        print(max(sizes) < 256 << 20, stack_size())
    """
    assert host(program, address_space=1_000_000 << 10) == ["proved", "X", "True", "0"]


@pytest.mark.parametrize("again", ["f(x)", "f(*[x])", "all(f(y) for y in [x])", "list(map(f, [x]))"])
def test_endless_recursion_ends_in_an_error_and_not_in_a_crash(again):
    program = f"""
        from qprove.runtime.limits import within
        def f(x): return {again}
        try: within(None, lambda: f(0))
        except RecursionError: print("refused")
    """
    assert host(program) == ["refused"]


def test_other_threads_keep_their_recursion_limit():
    program = """
        busy()
        try: json.loads("[" * 200_000)
        except RecursionError: print(sys.getrecursionlimit())
    """
    assert host(program) == ["1000"]


def test_a_child_forked_during_a_call_can_prove():
    program = """
        busy()
        if not os.fork():
            signal.alarm(60)
            print(qprove.prove("H * H = I", "operate_reduce").status, flush=True)
            os._exit(0)
        print(os.wait()[1])
    """
    assert host(program) == ["proved", "0"]


def test_a_child_forked_while_the_library_loads_can_prove():
    program = """
        prove = qprove.prove
        thread = threading.Thread(target=lambda: print(prove("H * H = I", "operate_reduce").status, flush=True))
        thread.start()
        for _ in range(4):
            time.sleep(0.01)
            if not os.fork():
                signal.alarm(60)
                os._exit(not prove("H * H = I", "operate_reduce"))
        thread.join()
        print(*[os.wait()[1] for _ in range(4)])
    """
    assert host(program) == ["proved", "0", "0", "0", "0"]


@pytest.mark.parametrize("exception", ["TimeoutError", "KeyboardInterrupt", "SystemExit"])
def test_an_exception_from_a_signal_handler_stops_the_proof(exception):
    program = f"""
        def ring(*_): raise {exception}
        session = qprove.Session(timeout=None)
        signal.signal(signal.SIGALRM, ring)
        signal.setitimer(signal.ITIMER_REAL, 0.3)
        try: session.run(ENDLESS)
        except {exception}: print(repr(session.script), session.prove("X * X = I").status)
    """
    assert host(program) == ["''", "proved"]


def test_an_interrupt_during_a_finaliser_of_the_work_reaches_the_caller():
    program = """
        from qprove.runtime.limits import within
        class Doomed:
            def __del__(self):
                os.kill(os.getpid(), signal.SIGINT)
                time.sleep(0.2)
        try: within(None, lambda: Doomed() and None)
        except KeyboardInterrupt: print("interrupted")
    """
    assert host(program) == ["interrupted"]


@pytest.mark.parametrize("rest", ["0", "[time.sleep(0.01) for _ in range(10_000)]"])
def test_an_interrupt_in_a_finaliser_of_the_command_line_ends_it(rest):
    program = f"""
        from qprove.cli.exits import exit_code_of
        class Doomed:
            def __del__(self): signal.raise_signal(signal.SIGINT)
        print(exit_code_of(lambda: (Doomed() and None) or {rest}))
    """
    assert host(program) == ["130"]


def test_calls_keep_no_terms_and_no_theories(tmp_path):
    program = f"""
        import gc, pathlib
        from qprove.kernel import Constant
        from qprove.kernel.terms import interned
        path = pathlib.Path({str(tmp_path / "a.qasm")!r})
        def calls(numbers):
            for k in numbers:
                gates = "".join(f"rz({{k}}.{{j}}) q[0]; h q[0];" for j in range(20))
                path.write_text('OPENQASM 2.0; include "qelib1.inc"; qreg q[1];' + gates)
                assert qprove.equiv(path, path)
                qprove.term(f"CX * (Rz {{k}} ⊗ H) * CX").reduced()
            gc.collect()
            return sum(isinstance(x, Constant) for x in gc.get_objects())
        print(calls(range(1, 5)) == calls(range(5, 60)), interned() < 12_000)
    """
    assert host(program) == ["True", "True"]
