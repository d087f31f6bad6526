"""A run among its neighbours: callbacks, logging, threads, signals, other solvers and the end of the process."""

import io
import json
import logging
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support import endless, in_a_process

import augmint

PROGRAM = Path(sys.executable).with_name("augmint")


def test_the_callback_hears_each_better_point_on_the_callers_thread_and_stops_the_run():
    heard, data = [], endless()

    def hear(progress):
        if progress.x is not None:
            assert progress.objective == pytest.approx(data["c"] @ progress.x)
            heard.append((progress.objective, threading.current_thread()))
        return len(heard) == 3

    result = augmint.milp(**data, x0=np.zeros(300), callback=hear)
    objectives, threads = zip(*heard, strict=True)
    assert 0 == objectives[0] > objectives[1] > objectives[2] == result.fun
    assert (set(threads), result.report.reason) == ({threading.current_thread()}, "observer")


def test_an_exception_of_the_callback_ends_the_run():
    with pytest.raises(ZeroDivisionError):
        augmint.milp(**endless(), callback=lambda _: 1 / 0)


def test_a_callback_may_run_a_solve_of_its_own():
    assert augmint.milp(**endless(), callback=lambda _: augmint.milp(1).success).report.reason == "observer"


def test_warnings_and_progress_go_to_logging(caplog):
    with caplog.at_level(logging.INFO, "augmint"):
        augmint.milp([-1, -2], integrality=1, bounds=(0, 1), x0=[5, 0])
    assert any(record.levelno == logging.WARNING and "x0" in record.message for record in caplog.records)
    assert any(record.levelno == logging.INFO and "objective -3" in record.message for record in caplog.records)


def test_runs_go_on_at_once():
    both = threading.Barrier(2, timeout=60)

    def run(seed):
        return augmint.milp(**endless(), options={"seed": seed}, callback=lambda _: both.wait() >= 0).report.reason

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(run, [0, 1])) == ["observer"] * 2


def test_ctrl_c_keeps_the_best_solution():
    # With no callback, the timer's thread runs only if the solve has released the GIL.
    done = in_a_process("""
        import numpy, os, signal, threading, support, augmint
        data, milp = support.endless(), augmint.milp
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
        result = milp(**data, x0=numpy.eye(300)[7])
        print(result.report.reason, result.fun <= data["c"][7])
    """)
    assert (done.stdout, done.stderr, done.returncode) == ("cancelled True\n", "", 0)


@pytest.mark.parametrize("ending", ["pass", "raise SystemExit", "thread.join(0.5)"])
def test_the_interpreter_exits_cleanly_under_a_run(ending):
    done = in_a_process(f"""
        import logging, threading, support, augmint
        logging.getLogger("augmint").setLevel(5)
        begun = threading.Event()
        options = dict(support.endless(), options=dict(threads=2), callback=lambda _: begun.set())
        thread = threading.Thread(target=augmint.milp, kwargs=options, daemon=True)
        thread.start()
        begun.wait()
        {ending}
    """)
    assert (done.stderr, done.returncode) == ("", 0)


@pytest.mark.parametrize("seed", range(8))
def test_the_interpreter_exits_cleanly_at_any_moment(seed):
    done = in_a_process(f"import exits; exits.run_until_some_moment({seed})")
    assert (done.stderr, done.returncode) == ("", 0)


def test_warnings_stay_with_their_run():
    theirs, ours, has_warned = io.StringIO(), io.StringIO(), threading.Event()
    has_begun = threading.Event()

    def wait(_):
        has_begun.set()
        return has_warned.wait()

    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(augmint.milp, **endless(), options={"show": [theirs]}, callback=wait)
        has_begun.wait()
        augmint.milp([-1, -2], integrality=1, bounds=(0, 1), x0=[5, 0], options={"show": [ours]})
        has_warned.set()
    assert (other.result().report.reason, "x0" in ours.getvalue(), "x0" in theirs.getvalue()) == (
        "observer",
        True,
        False,
    )


@pytest.mark.parametrize("other", ["highspy", "ortools.linear_solver.pywraplp"])
@pytest.mark.parametrize("goes_first", [True, False])
def test_it_lives_beside_another_copy_of_highs(other, goes_first):
    done = in_a_process(f"""
        import importlib, support
        modules = ["augmint._core", "{other}"][:: {1 if goes_first else -1}]
        for module in modules:
            importlib.import_module(module)
        import augmint
        for _ in range(2):
            assert augmint.milp(**support.endless(), options=dict(mip_rel_gap=0.05)).success
            if "{other}" == "highspy":
                highs = sys.modules["highspy"].Highs()
                highs.silent()
                highs.maximize(highs.addIntegral(ub=2.5))
                print(highs.getObjectiveValue())
            else:
                solver = sys.modules["{other}"].Solver.CreateSolver("HIGHS")
                solver.SuppressOutput()
                solver.Maximize(solver.IntVar(0, 2.5, "x"))
                solver.Solve()
                print(solver.Objective().Value())
    """)
    assert (done.stdout.splitlines().count("2.0"), done.returncode) == (2, 0), done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="it reads an ELF file")
def test_the_extension_exports_nothing_of_highs():
    symbols = subprocess.check_output(["nm", "-D", "--defined-only", augmint._core.__file__], text=True)
    assert [line.split()[-1] for line in symbols.splitlines()] == ["PyInit__core"]


def test_no_toolkit_is_imported_unasked():
    done = in_a_process("""
        import augmint.__main__
        assert "numpy" not in sys.modules
        assert all(getattr(augmint, name) for name in augmint.__all__) and augmint.milp(1).success
        print([name for name in ("scipy", "pulp", "pyomo", "cvxpy", "pyscipopt") if name in sys.modules])
    """)
    assert (done.stdout, done.stderr) == ("[]\n", "")


def test_the_program_has_its_exit_codes():
    Path("model.lp").write_text("max\n x\nst\n 2 x <= 5\ngeneral\n x\nend")
    solved = subprocess.run([PROGRAM, "solve", "model.lp", "--json"], capture_output=True, check=False)
    assert (solved.returncode, json.loads(solved.stdout)["objective"]) == (0, 2)
    for arguments, code, words in (["solve", "none.lp"], 1, "none.lp"), (["solv"], 2, "Usage: augmint"):
        done = subprocess.run([PROGRAM, *arguments], capture_output=True, text=True, check=False)
        assert (done.returncode, words in done.stderr) == (code, True)
    assert subprocess.check_output([PROGRAM, "--version"], text=True) == f"augmint {augmint.__version__}\n"


def test_the_program_saves_its_solution_on_ctrl_c():
    data = endless()

    def terms(row):
        return "\n".join(f" {value:+} x{j}" for j, value in enumerate(row))

    weights, _, room = data["constraints"]
    rows = "\n".join(f"{terms(row)} <= {most}" for row, most in zip(weights, room, strict=True))
    names = "\n".join(f"x{j}" for j in range(300))
    Path("model.lp").write_text(f"min\n{terms(data['c'])}\nst\n{rows}\nbinary\n{names}\nend")
    command = [PROGRAM, "solve", "model.lp", "--trace", "-", "--quiet", "--output", "best.sol"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as program:
        next(line for line in program.stdout if '"incumbent"' in line)
        program.send_signal(signal.SIGINT)
        last = json.loads(program.stdout.readlines()[-1])
    assert (program.returncode, last["reason"], augmint.read("model.lp").check("best.sol")) == (0, "cancelled", [])
