version: "2"
run:
  allow-parallel-runners: true
  build-tags: [real]
linters:
  default: standard
  enable:
    - bodyclose
    - depguard
    - errorlint
    - forbidigo
    - misspell
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - usestdlibvars
  settings:
    # Imports run downward, as docs/architecture.md draws them. Each rule keeps one
    # layer from those below it. Tests may import anything.
    depguard:
      rules:
        only-programs-import-app:
          files: ["!$test", "!**/cmd/**", "!**/bench/**", "!**/internal/app/**", "!**/internal/testing/**", "!**/mcpserve/**", "!**/llmtest/**", "!**/authservertest/**"]
          deny:
            - {pkg: example.com/deputy/internal/app, desc: "wiring sits on top, and nothing below may import it"}
            - {pkg: example.com/deputy/internal/testing, desc: it is for tests}
            - {pkg: example.com/deputy/demo, desc: only wiring knows of the demo}
        only-app-imports-chat:
          files: ["!$test", "!**/cmd/**", "!**/bench/**", "!**/internal/app/**", "!**/internal/testing/**", "!**/internal/chat/**"]
          deny:
            - {pkg: example.com/deputy/internal/chat, desc: a way in is imported by wiring alone}
        only-app-imports-gateway:
          files: ["!$test", "!**/cmd/**", "!**/bench/**", "!**/internal/app/**", "!**/internal/testing/**", "!**/internal/gateway/**"]
          deny:
            - {pkg: example.com/deputy/internal/gateway, desc: a way in is imported by wiring alone}
        only-the-ways-in-import-guard:
          files: ["!$test", "!**/internal/app/**", "!**/internal/chat/**", "!**/internal/gateway/**", "!**/internal/guard/**"]
          deny:
            - {pkg: example.com/deputy/internal/guard, desc: the guard sits above this package}
        only-guard-reaches-servers:
          files: ["!$test", "!**/internal/guard/**", "!**/internal/mcp/**", "!**/internal/app/check/**", "!**/internal/app/config/**"]
          deny:
            - {pkg: example.com/deputy/internal/mcp/mcpclient, desc: send through the guard}
            - {pkg: github.com/mark3labs/mcp-go/client$, desc: send through the guard}
        only-the-ways-in-import-agents:
          files: ["!$test", "!**/cmd/**", "!**/internal/app/**", "!**/internal/chat/**", "!**/internal/gateway/**"]
          deny:
            - {pkg: example.com/deputy/internal/agents, desc: it sits above this package}
        only-services-record:
          files: ["!$test", "!**/cmd/**", "!**/bench/**", "!**/e2e/**", "!**/internal/app/**", "!**/internal/chat/**", "!**/internal/gateway/**", "!**/internal/guard/**", "!**/internal/agents/**", "!**/internal/telemetry/**"]
          deny:
            - {pkg: example.com/deputy/internal/audit, desc: it sits above this package}
            - {pkg: example.com/deputy/internal/telemetry, desc: it sits above this package}
        authserver-stands-apart:
          files: ["!$test", "!**/cmd/**", "!**/bench/**", "!**/internal/app/**", "!**/internal/authserver/**", "!**/mcpauthtest/**"]
          deny:
            - {pkg: example.com/deputy/internal/authserver, desc: "it is a service of its own, reached over HTTP"}
        platform-is-the-bottom:
          files: ["!$test", "**/internal/platform/**", "**/identity/*.go"]
          list-mode: lax
          allow: [example.com/deputy/internal/platform, example.com/deputy/identity]
          deny:
            - {pkg: example.com/deputy/, desc: platform imports only itself and identity}
    # A send can also go round the guard with no import, by a grant or a transport of mcp-go.
    forbidigo:
      analyze-types: true
      forbid:
        - {pattern: '^broker\.Grant\.Transport$', msg: send through the guard}
        - {pattern: '^transport\.New(StreamableHTTP|SSE|Stdio|IO)', pkg: mcp-go/client/transport, msg: send through the guard}
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    presets:
      - std-error-handling
    rules:
      - {linters: [forbidigo], path: '_test\.go$|^(broker|samples|internal/mcp/mcpclient)/'}
formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes:
        - example.com/deputy
