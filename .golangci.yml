version: "2"
run:
  build-tags: [real, chaos]
linters:
  default: standard
  enable: [bodyclose, copyloopvar, errorlint, gocognit, lll, misspell, nilnil, nolintlint, gosec, revive, rowserrcheck, unconvert, usestdlibvars]
  settings:
    gocognit:
      min-complexity: 25
    lll:
      line-length: 160
    gosec:
      # Conversions between tests' numbers and ints, seeded generators, reports that others may read,
      # and paths that the user of the command line names.
      excludes: [G115, G404, G301, G306, G602, G703]
  exclusions:
    presets: [std-error-handling]
    rules:
      - path: _test\.go|internal/testbed|internal/cli/clitest|bench/
        linters: [gosec]
      # Tables of cases have a case on each line, and their checks in closures.
      - path: _test\.go
        linters: [gocognit, lll]
formatters:
  enable: [gofmt]
