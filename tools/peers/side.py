"""A peer's end of a race. tools/src/bench/side.ts is Limpid's, and times by the same rule."""
import json
import resource
import sys
import time

SAMPLE_STEP = 101

job = json.loads(sys.argv[1])


def best_time(work, seconds):
    """Repeats the work for about `seconds`, once at least, and returns its shortest time."""
    deadline = time.perf_counter() + seconds
    times = []
    while not times or time.perf_counter() < deadline:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def sample(array):
    """Enough of a large result to tell whether two sides agree."""
    return array.flat[::SAMPLE_STEP].tolist()


def peak_bytes():
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # Linux's ru_maxrss starts from the size of the parent process.
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) * 1024 for line in status if line.startswith("VmHWM"))


# A peer imports this module last, so this is what its framework takes before any work.
LOADED_BYTES = peak_bytes()


def report(seconds, result, note):
    memory = {"peakBytes": peak_bytes(), "loadedBytes": LOADED_BYTES}
    print(json.dumps({"seconds": seconds, **memory, "result": result, "note": note}))
