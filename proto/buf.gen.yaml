version: v2
clean: true
plugins:
  - local: protoc-gen-ts_proto
    out: generated
    opt:
      - outputServices=grpc-js
      - importSuffix=.ts
      - esModuleInterop=true
      - outputJsonMethods=false
      - useExactTypes=false
      - exportCommonSymbols=false
