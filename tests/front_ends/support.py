"""What the tests of the front ends share."""

import contextlib
import json
import socket
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
VALGRIND = ("valgrind", "--quiet", "--error-exitcode=9", "--leak-check=full")


def run(*words, input="", cwd=None, status=0):
    done = subprocess.run(list(map(str, words)), input=input, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done.stderr if status else done.stdout


def in_node(script, folder, **options):
    return run("node", "--input-type=module", "-e", f"import {{Scorer}} from 'irsmd'; {script}", cwd=folder, **options)


def predicted(model, data, *flags):
    """What the command says of each row."""
    lines = run("irsmd", "predict", "--model", model, "--data", data, "--json", *flags)
    return [json.loads(line) for line in lines.splitlines()]


@contextlib.contextmanager
def serving(*words, cwd=None):
    """Runs a server whose last argument is its port, and gives its URL."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = free.getsockname()
    with subprocess.Popen([*map(str, words), str(address[1])], cwd=cwd, stdin=subprocess.PIPE) as server:
        try:
            deadline = time.monotonic() + 60
            while True:
                with contextlib.suppress(ConnectionRefusedError), socket.create_connection(address):
                    break
                assert server.poll() is None and time.monotonic() < deadline, "the server did not start"
                time.sleep(0.1)
            yield f"http://127.0.0.1:{address[1]}"
        finally:
            server.kill()
