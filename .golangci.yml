version: "2"
run:
  timeout: 10m
  allow-parallel-runners: true
  build-tags: [kernel, validate, window]
linters:
  default: standard
  enable: [errorlint, gocritic, misspell, nilerr, nolintlint, revive, rowserrcheck, unconvert, unparam, wastedassign]
  settings:
    errcheck:
      # A failed write to a terminal has nowhere to be reported. Files go through a checked Flush or Close.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
