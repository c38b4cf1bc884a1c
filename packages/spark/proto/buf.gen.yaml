version: v2
plugins:
  - local: protoc-gen-es
    out: packages/spark/proto
    opt: target=js+dts
