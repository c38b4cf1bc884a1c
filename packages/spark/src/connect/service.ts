// The calls in use from Spark Connect's base.proto.
import { Plan, QueryId, SnapshotId } from './plan-messages.js';
import { WireType } from './type-messages.js';
import { Marker, bool, bytes, int32, int64, map, message, repeated, string } from './wire.js';
import type { Message } from './wire.js';

/** What every request says of its sender. */
export interface Sender {
  readonly sessionId?: string | undefined;
  readonly user?: { readonly id?: string | undefined } | undefined;
  readonly clientType?: string | undefined;
  /** The server refuses the request if its session is no longer the one with this id. */
  readonly serverSessionId?: string | undefined;
}

export interface Method<Request, Response> {
  readonly name: string;
  readonly request: Message<Request>;
  readonly response: Message<Response>;
}

const SESSION = { sessionId: string(1), user: message({ id: string(1) })(2) };

export const Config = {
  name: 'Config',
  request: message({
    ...SESSION,
    clientType: string(4),
    serverSessionId: string(8),
    operation: message({
      set: message({ pairs: map(1, string) })(1),
      get: message({ keys: repeated(string(1)) })(2),
      all: Marker(5),
      unset: message({ keys: repeated(string(1)) })(6),
    })(3),
  }),
  response: message({ pairs: map(2, string), serverSessionId: string(4) }),
};

export const AnalyzePlan = {
  name: 'AnalyzePlan',
  request: message({
    ...SESSION,
    clientType: string(3),
    serverSessionId: string(17),
    schema: message({ plan: Plan(1) })(4),
    explain: message({ plan: Plan(1), mode: int32(2) })(5),
  }),
  response: message({
    schema: message({ type: WireType(1) })(2),
    explain: message({ text: string(1) })(3),
  }),
};

export const ArrowBatch = message({ data: bytes(2), chunkIndex: int64(4), chunkCount: int64(5) });

export const ExecutePlan = {
  name: 'ExecutePlan',
  request: message({
    ...SESSION,
    clientType: string(4),
    serverSessionId: string(8),
    operationId: string(6),
    plan: Plan(3),
    options: repeated(
      message({
        reattach: message({ enabled: bool(1) })(1),
        chunking: message({ enabled: bool(1), chunkSize: int64(2) })(2),
      })(5),
    ),
  }),
  response: message({
    responseId: string(13),
    arrowBatch: ArrowBatch(2),
    streamStarted: message({ query: QueryId(1) })(8),
    queryResult: message({
      progress: message({ json: repeated(string(5)) })(3),
      termination: message({ isTerminated: bool(1) })(6),
    })(9),
    resultComplete: Marker(14),
    progress: message({ stages: repeated(Marker(1)) })(18),
    checkpointed: message({ snapshot: SnapshotId(1) })(19),
  }),
};

export const ReattachExecute = {
  name: 'ReattachExecute',
  request: message({
    ...SESSION,
    clientType: string(4),
    serverSessionId: string(6),
    operationId: string(3),
    lastResponseId: string(5),
  }),
  response: ExecutePlan.response,
};

export const ReleaseExecute = {
  name: 'ReleaseExecute',
  request: message({
    ...SESSION,
    clientType: string(4),
    serverSessionId: string(7),
    operationId: string(3),
    releaseAll: Marker(5),
  }),
  response: Marker,
};

export const Interrupt = {
  name: 'Interrupt',
  request: message({
    ...SESSION,
    clientType: string(3),
    serverSessionId: string(7),
    type: int32(4),
    operationId: string(6),
  }),
  response: Marker,
};

export const ReleaseSession = {
  name: 'ReleaseSession',
  request: message({ ...SESSION, clientType: string(3) }),
  response: Marker,
};

const Chunk = message({ data: bytes(1), crc: int64(2) });

export const AddArtifacts = {
  name: 'AddArtifacts',
  request: message({
    ...SESSION,
    clientType: string(6),
    serverSessionId: string(7),
    batch: message({ artifact: message({ name: string(1), chunk: Chunk(2) })(1) })(3),
    begin: message({ name: string(1), size: int64(2), chunkCount: int64(3), chunk: Chunk(4) })(4),
    chunk: Chunk(5),
  }),
  response: message({ artifacts: repeated(message({ intact: bool(2) })(1)) }),
};

export const FetchErrorDetails = {
  name: 'FetchErrorDetails',
  request: message({
    ...SESSION,
    clientType: string(4),
    serverSessionId: string(5),
    errorId: string(3),
  }),
  // The error first, and then its causes in turn.
  response: message({
    errors: repeated(
      message({
        message: string(2),
        throwable: message({ errorClass: string(1), sqlState: string(4) })(5),
      })(2),
    ),
  }),
};

/** `google.rpc.Status`, which is in a failed call's trailers, and the detail that Spark adds. */
export const RpcStatus = message({
  details: repeated(message({ typeUrl: string(1), value: bytes(2) })(3)),
});
export const ErrorInfo = message({ metadata: map(3, string) });
