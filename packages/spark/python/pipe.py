"""Pipes a partition through Node, in Spark's Python worker.

src/connect/executor-pipe.ts is the other end, and gives the protocol.
"""

import contextlib
import ctypes
import glob
import itertools
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading

import pyarrow as pa
from pyspark import SparkFiles, TaskContext
from pyspark.sql.pandas.types import from_arrow_schema
from pyspark.sql.types import StructType

# src/connect/errors.ts looks for this in the server's messages.
FAILURE_MARK = "ROWSMITH_NODE_FAILURE "
PR_SET_PDEATHSIG = 1
STDERR_KEPT = 8192
EXIT_WAIT_SECONDS = 5


def failure(text):
    return RuntimeError(FAILURE_MARK + json.dumps(text))


def path_of(script):
    path = SparkFiles.get(script)
    if os.path.exists(path):
        return path
    # A stream's workers are not told their session, whose files are in a folder of its own.
    pattern = os.path.join(glob.escape(SparkFiles.getRootDirectory()), "*", glob.escape(script))
    return max(glob.glob(pattern), key=os.path.getctime, default=path)


def start_node(script, descriptors):
    node = os.environ.get("ROWSMITH_NODE") or "node"
    # Spark may kill this worker outright, and Linux can then kill the child for it.
    prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
    batch = TaskContext.get().getLocalProperty("streaming.sql.batchId") or ""
    try:
        return subprocess.Popen(
            [node, path_of(script), *map(str, descriptors)],
            stdin=subprocess.DEVNULL, stdout=2, stderr=subprocess.PIPE, pass_fds=descriptors,
            env={**os.environ, "ROWSMITH_BATCH": batch},
            preexec_fn=prctl and (lambda: prctl(PR_SET_PDEATHSIG, signal.SIGKILL)),
        )
    except OSError as error:
        raise failure(
            f"cannot start {node} on the executor: {error.strerror}. Install Node there, "
            "or set ROWSMITH_NODE to its path in the executors' environment."
        ) from None


def in_thread(work, *args):
    thread = threading.Thread(target=work, args=args, daemon=True)
    thread.start()
    return thread


def relay_stderr(child, tail):
    for chunk in iter(lambda: os.read(child.stderr.fileno(), 65536), b""):
        tail[:] = (tail + chunk)[-STDERR_KEPT:]
        os.write(2, chunk)


def feed(child, pipe, schema, batches, errors):
    try:
        try:
            with pipe:
                writer = pa.ipc.new_stream(pipe, schema)
                for batch in batches:
                    writer.write_batch(batch)
                writer.close()
        except BrokenPipeError:
            # The child may finish early, but Spark expects its input to be read to the end.
            if child.wait() == 0:
                for _ in batches:
                    pass
    except BaseException as error:
        errors.append(error)
        child.kill()


def read_streams(pipe, schema):
    while pipe.peek(1):
        reader = pa.ipc.open_stream(pipe)
        given = from_arrow_schema(reader.schema, prefer_timestamp_ntz=True).simpleString()
        if given != schema.simpleString():
            raise failure(f"the script gave {given} in place of {schema.simpleString()}")
        yield from reader


class Node:
    def __init__(self, script, argument):
        child_input, to_child = os.pipe()
        from_child, child_output = os.pipe()
        self.input, self.output = open(to_child, "wb"), open(from_child, "rb")
        self.outcome, self.stderr = tempfile.TemporaryFile(), bytearray()
        try:
            with tempfile.TemporaryFile() as given:
                given.write(argument.encode())
                given.seek(0)
                descriptors = [given.fileno(), child_input, child_output, self.outcome.fileno()]
                self.child = start_node(script, descriptors)
        finally:
            os.close(child_input)
            os.close(child_output)
        self.relay = in_thread(relay_stderr, self.child, self.stderr)

    def wait(self):
        self.child.wait()
        self.relay.join(EXIT_WAIT_SECONDS)

    def check_outcome(self):
        self.outcome.seek(0)
        verdict, _, text = self.outcome.read().decode(errors="replace").partition("\n")
        if verdict == "failed":
            raise failure(text)
        if verdict != "done":
            code = self.child.returncode
            how = f"was killed by signal {-code}" if code < 0 else f"exited with status {code}"
            last_words = self.stderr.decode(errors="replace")
            raise failure(f"node {how} before it finished its partition\n{last_words}".strip())

    def close(self):
        self.child.kill()
        self.child.wait()
        self.output.close()
        self.outcome.close()


def unpack(packed):
    batch = pa.RecordBatch.from_struct_array(packed.column(0))
    return batch.remove_column(batch.num_columns - 1)


def pipe_partition(script, argument, schema, packed_batches):
    batches = map(unpack, packed_batches)
    first = next(batches, None)
    if first is None:
        return

    with contextlib.closing(Node(script, argument)) as node:
        input_errors, broken_output = [], None
        batches = itertools.chain([first], batches)
        feeder = in_thread(feed, node.child, node.input, first.schema, batches, input_errors)
        try:
            yield from read_streams(node.output, schema)
        except (pa.ArrowException, OSError) as error:
            broken_output = failure(f"the script's output is not Arrow IPC: {error}")
            # At the end of the output, the child's own account of it is the better one.
            if node.output.peek(1):
                raise broken_output from None
        node.wait()
        if not input_errors:
            node.check_outcome()
            if broken_output:
                raise broken_output
            feeder.join()
        if input_errors:
            raise input_errors[0]


def command(script, argument, schema_json):
    schema = StructType.fromJson(json.loads(schema_json))
    return (lambda batches: pipe_partition(script, argument, schema, batches)), schema
