"""Ends interpreters under runs, at varied moments. `python exits.py 2000` counts the clean ends, four at a time."""

import logging
import random
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from support import endless, in_a_process

import augmint


def run_until_some_moment(seed):
    """Leaves daemon threads in long runs and in a stream of short ones, which are always beginning or ending."""
    choose = random.Random(seed)
    logging.getLogger("augmint").setLevel(choose.choice([5, logging.INFO, logging.WARNING]))
    callback, options = choose.choice([None, lambda _: False]), {"threads": choose.choice([1, 2])}
    milp, data = augmint.milp, endless()

    def long_run():
        milp(**data, options=options, callback=callback)

    def short_runs():
        while True:
            milp([-3, -2], integrality=1, bounds=(0, 9), constraints=([[2, 3]], 0, 7), x0=[9, 9], callback=callback)

    for work in choose.choice([[long_run], [short_runs], [long_run, short_runs]]):
        threading.Thread(target=work, daemon=True).start()
    time.sleep(choose.choice([0.003, 0.03, 0.6]) * choose.random())


def is_clean(seed):
    done = in_a_process(f"import exits; exits.run_until_some_moment({seed})")
    if done.returncode or done.stderr:
        print(f"seed {seed}: exit code {done.returncode}\n{done.stderr}", flush=True)
    return not (done.returncode or done.stderr)


if __name__ == "__main__":
    count, first = int(sys.argv[1]), random.randrange(10**9)
    with ThreadPoolExecutor(4) as pool:
        clean = sum(pool.map(is_clean, range(first, first + count)))
    print(f"{clean} of {count} ends were clean")
    sys.exit(clean < count)
