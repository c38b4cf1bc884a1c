"""Runs a stateful step in Node, from Spark's Python worker.

Spark calls this once a key, and it asks one Node process, which lives as long as the task. A
message is its size and then its parts, each its size and then its bytes; sizes are 32-bit LE.

  question  JSON { key, version, now, watermark }; the state; the events, sorted as bytes
  answer    JSON { version, timeout }; the state; the results

Without a `version` there is no state. All that is the user's stays in bytes, out of pandas' reach.
"""

import contextlib
import json
import struct
import subprocess
import weakref
from typing import TYPE_CHECKING

import pandas as pd
from pyspark.sql.types import BinaryType, StructType

# A worker cannot import pipe.py, so node-pipe.ts sends it in front of this file.
if TYPE_CHECKING:
    from pipe import EXIT_WAIT_SECONDS, Node, failure

SIZE = struct.Struct("<I")


def ask(node, parts):
    body = b"".join(SIZE.pack(len(part)) + part for part in parts)
    with contextlib.suppress(BrokenPipeError):
        node.input.write(SIZE.pack(len(body)) + body)
        node.input.flush()
    head = node.output.read(SIZE.size)
    size = SIZE.unpack(head)[0] if len(head) == SIZE.size else -1
    answer = node.output.read(size)
    if len(answer) != size:
        node.wait()
        node.check_outcome()
        raise failure("node ended without an answer")
    at = 0
    while at < size:
        end = at + SIZE.size + SIZE.unpack_from(answer, at)[0]
        yield answer[at + SIZE.size : end]
        at = end


def stop(node):
    with contextlib.suppress(OSError, subprocess.TimeoutExpired):
        node.input.close()
        node.child.wait(EXIT_WAIT_SECONDS)
    node.close()


class Tracker:
    def __init__(self, script, argument, timeout, has_watermark):
        self.program, self.node = (script, argument), None
        self.is_event_time = timeout == "EventTimeTimeout"
        self.has_watermark = has_watermark == "true"

    def track(self, key, frames, state):
        if not self.node:
            self.node = Node(*self.program)
            # Spark does not say when a task's last key has been, but it then lets go of this.
            weakref.finalize(self, stop, self.node)
        version, stored = state.getOption or (None, b"")
        question = {
            "key": key[0],
            "version": version,
            "now": state.getCurrentProcessingTimeMs(),
            "watermark": state.getCurrentWatermarkMs() if self.has_watermark else 0,
        }
        events = [] if state.hasTimedOut else [e for frame in frames for e in frame["event"]]
        parts = [json.dumps(question).encode(), bytes(stored), *sorted(map(bytes, events))]
        head, stored, *results = ask(self.node, parts)
        answer = json.loads(head)

        # One of the two is always called, since only then does Spark clear an earlier timeout.
        if "version" in answer:
            state.update((answer["version"], bytearray(stored)))
        else:
            state.remove()
        if "timeout" in answer and self.is_event_time:
            state.setTimeoutTimestamp(answer["timeout"])
        elif "timeout" in answer:
            state.setTimeoutDuration(answer["timeout"] - question["now"])
        if results:
            yield pd.DataFrame({"c0": results})


def track_command(*args):
    return Tracker(*args).track, StructType().add("c0", BinaryType())
