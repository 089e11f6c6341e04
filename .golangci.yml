version: "2"
run:
  build-tags: [real, chaos]
linters:
  default: standard
  enable: [bodyclose, copyloopvar, errorlint, misspell, nilnil, nolintlint, gosec, revive, rowserrcheck, unconvert, usestdlibvars]
  settings:
    gosec:
      # Conversions between tests' numbers and ints, seeded generators, reports that others may read,
      # and paths that the user of the command line names.
      excludes: [G115, G404, G301, G306, G602, G703]
  exclusions:
    presets: [std-error-handling]
    rules:
      - path: _test\.go|internal/testbed|bench/
        linters: [gosec]
formatters:
  enable: [gofmt]
