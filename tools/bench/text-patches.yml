# Ten text patches of the usual kind: one address each, most of them in the largest module.
- id: text-1
  module: semconv
  from: https://docs.docker.com/reference/api/engine/version/v1.52/
  to: https://example.org/1
- id: text-2
  module: semconv
  from: https://superuser.com/a/980821
  to: https://example.org/2
- id: text-3
  module: semconv
  from: https://docs.microsoft.com/azure/azure-functions/manage-connections#static-clients
  to: https://example.org/3
- id: text-4
  module: semconv
  from: https://rocketmq.apache.org/docs/domainModel/08consumergroup/
  to: https://example.org/4
- id: text-5
  module: semconv
  from: /docs/general/naming.md#metrics
  to: https://example.org/5
- id: text-6
  module: semconv
  from: https://tools.ietf.org/html/rfc7230#section-2.7
  to: https://example.org/6
- id: text-7
  module: spec
  from: https://www.w3.org/TR/trace-context/#traceparent-header
  to: https://example.org/7
- id: text-8
  module: spec
  from: /api.md#emit-a-logrecord
  to: https://example.org/8
- id: text-9
  module: otlp
  from: https://godoc.org/google.golang.org/grpc/status#Status.WithDetails
  to: https://example.org/9
- id: text-10
  module: opamp
  from: https://www.gnupg.org/gph/en/manual/x135.html#AEN160
  to: https://example.org/10
