#!/usr/bin/env python3
"""Runs 100 people on one server, with people coming and going, actor crashes and link outages.

Says whether its memory, descriptors, series and latency stay flat. Everything stays on loopback. Linux only.
"""

import argparse
import json
import random
import re
import select
import signal
import socket
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import urllib.parse
import urllib.request
from dataclasses import dataclass

ROOMS, ROOM_SIZE, REGULARS = 6, 16, 4
SAMPLE_SECONDS, CRASH_SECONDS, OUTAGE_SECONDS = 10, 20, 60
WARM_UP_SHARE = 0.25
# How much the last third after warm-up may exceed the first, as a share and in the figure's own unit.
TOLERANCES = {
    "memory_mb": (0.1, 2),
    "descriptors": (0.1, 4),
    "series": (0.05, 0),
    "latency_ms": (0.15, 3),
    "regular_memory_mb": (0.1, 2),
    "regular_descriptors": (0.1, 2),
}


def fetch(url: str, method: str = "GET") -> str:
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(urllib.request.Request(url, method=method), timeout=10) as response:
        return response.read().decode()


def total(scrape: str, name: str) -> float:
    return sum(map(float, re.findall(rf"^{name}(?:{{.*}})? (\S+)$", scrape, re.MULTILINE)))


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Link(threading.Thread):
    """Passes TCP and UDP to the server, and drops all UDP during an outage."""

    def __init__(self, server_port: int) -> None:
        super().__init__(daemon=True)
        self.server, self.down_until = ("127.0.0.1", server_port), 0.0
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.port: int = self.listener.getsockname()[1]
        self.front = socket.socket(type=socket.SOCK_DGRAM)
        self.front.bind(("127.0.0.1", self.port))
        self.backs: dict[tuple[str, int], socket.socket] = {}
        self.streams: dict[socket.socket, socket.socket] = {}

    def run(self) -> None:
        while True:
            for ready in select.select([self.listener, self.front, *self.backs.values(), *self.streams], [], [])[0]:
                try:
                    self.pass_on(ready)
                except OSError:
                    self.hang_up(ready)

    def pass_on(self, ready: socket.socket) -> None:
        if ready is self.listener:
            client, server = ready.accept()[0], socket.create_connection(self.server)
            self.streams |= {client: server, server: client}
        elif ready in self.streams:
            if data := ready.recv(65536):
                self.streams[ready].sendall(data)
            else:
                self.hang_up(ready)
        else:
            packet, source = ready.recvfrom(2048)
            if time.monotonic() < self.down_until:
                return
            if ready is not self.front:
                self.front.sendto(packet, next(client for client, back in self.backs.items() if back is ready))
                return
            if source not in self.backs:
                self.backs[source] = socket.socket(type=socket.SOCK_DGRAM)
                self.backs[source].bind(("127.0.0.1", 0))
            self.backs[source].sendto(packet, self.server)

    def hang_up(self, stream: socket.socket) -> None:
        if other := self.streams.pop(stream, None):
            del self.streams[other]
            stream.close()
            other.close()


@dataclass
class Visitors:
    """A command that is run again, for a new length of time, whenever it ends."""

    arguments: list[str]
    stay: tuple[int, int]
    process: subprocess.Popen[bytes] | None = None
    visits: int = 0
    failures: int = 0

    def keep_coming(self) -> None:
        if self.process is None or self.process.poll() is not None:
            self.failures += bool(self.process and self.process.returncode)
            self.visits += 1
            seconds = ["--seconds", str(random.randint(*self.stay))]
            self.process = subprocess.Popen(
                self.arguments + seconds, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            )


def sample(server_ops: str, regular_ops: str, before: dict[str, float]) -> dict[str, float]:
    server, regular = fetch(f"{server_ops}/metrics"), fetch(f"{regular_ops}/metrics")
    seconds, frames = (total(server, f"bodycast_viewer_latency_seconds_{part}") for part in ("sum", "count"))
    return {
        "people": total(server, "bodycast_participants"),
        "memory_mb": total(server, "process_resident_memory_bytes") / 1e6,
        "descriptors": total(server, "process_open_fds"),
        "series": sum(line[:1].isalpha() for line in server.splitlines()),
        "latency_ms": 1000 * (seconds - before.get("seconds", 0)) / max(1, frames - before.get("frames", 0)),
        "regular_memory_mb": total(regular, "process_resident_memory_bytes") / 1e6,
        "regular_descriptors": total(regular, "process_open_fds"),
        "restarts": total(server, "bodycast_actor_restarts_total") + total(regular, "bodycast_actor_restarts_total"),
        "reconnections": total(regular, "bodycast_reconnections_total"),
        "seconds": seconds,
        "frames": frames,
    }


def crash_an_actor(ops: str) -> None:
    name = random.choice(json.loads(fetch(f"{ops}/actors")))["name"]
    try:
        fetch(f"{ops}/actors/{urllib.parse.quote(name)}/crash", "POST")
    except urllib.error.HTTPError:
        print(f"{name} had just stopped", file=sys.stderr)


def soak(program: str, seconds: float, folder: str) -> tuple[list[dict[str, float]], int]:
    port, ports = free_port(), [free_port(), free_port()]
    server_ops, regular_ops = (f"http://127.0.0.1:{each}" for each in ports)
    link = Link(port)
    room = f"http://127.0.0.1:{link.port}/r/soak"
    join = [program, "join", room, "--motion", "simulated", "--loop", "--cache", f"{folder}/cache"]
    # Each run of `load` opens a room of its own. Its people report nothing, so latency comes from those who `join`.
    visitors = [
        Visitors([program, "load", f"http://127.0.0.1:{port}", "--size", str(ROOM_SIZE)], (90, 240))
        for _ in range(ROOMS)
    ]
    visitors += [Visitors(join, (40, 120)) for _ in range(REGULARS - 1)]
    serve = [
        program,
        "serve",
        "--listen",
        f"127.0.0.1:{port}",
        "--data",
        f"{folder}/data",
        "--keep-avatars",
        "1m",
        "--log-level",
        "error",
    ]
    stayers = [
        subprocess.Popen(
            [*command, "--ops", f"127.0.0.1:{ops}", "--drills"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        for command, ops in zip([serve, join], ports, strict=True)
    ]
    samples: list[dict[str, float]] = []
    try:
        link.start()
        began = time.monotonic()
        for second in range(1, int(seconds) + 1):
            time.sleep(max(0, began + second - time.monotonic()))
            if any(stayer.poll() is not None for stayer in stayers):
                sys.exit("error: the server, or the person who stays throughout, has exited")
            for each in visitors[: second // 2]:
                each.keep_coming()
            if second < 3 * SAMPLE_SECONDS:
                continue
            if second % SAMPLE_SECONDS == 0:
                samples.append(sample(server_ops, regular_ops, samples[-1] if samples else {}))
                print(
                    second, json.dumps({name: round(value, 1) for name, value in samples[-1].items()}), file=sys.stderr
                )
            if second % CRASH_SECONDS == 1:
                crash_an_actor(random.choice([server_ops, regular_ops]))
            if second % OUTAGE_SECONDS == 2:
                link.down_until = time.monotonic() + random.uniform(1, 4)
    finally:
        for process in [*stayers, *(each.process for each in visitors if each.process)]:
            process.kill()
            process.wait()
    print(
        f"{sum(each.visits for each in visitors)} runs of load and join, {samples[-1]['restarts']:.0f} crashes, "
        f"{samples[-1]['reconnections']:.0f} reconnections of the one who stayed"
    )
    return samples, sum(each.failures for each in visitors)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="such as target/release/bodycast")
    parser.add_argument("--minutes", type=float, default=30, help="2 at least; the default is 30")
    options = parser.parse_args()
    random.seed(1)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with tempfile.TemporaryDirectory() as folder:
        samples, failures = soak(options.program, 60 * max(2, options.minutes), folder)
    warm = samples[int(len(samples) * WARM_UP_SHARE) :]
    print(f"{statistics.mean(each['people'] for each in warm):.0f} people on average; {failures} runs failed")
    for name, (share, slack) in TOLERANCES.items():
        first, last = (
            statistics.median(each[name] for each in third)
            for third in (warm[: len(warm) // 3], warm[-(len(warm) // 3) :])
        )
        is_flat = last <= first * (1 + share) + slack
        failures += not is_flat
        print(f"{name:<22}{first:8.1f} then {last:8.1f}  {'flat' if is_flat else 'GROWING'}")
    sys.exit(failures > 0)


if __name__ == "__main__":
    main()
