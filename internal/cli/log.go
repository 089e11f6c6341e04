package cli

import (
	"io"
	"log/slog"

	"github.com/spf13/pflag"
)

// logFlags are for the commands that keep running.
type logFlags struct{ level, format string }

func (l *logFlags) flags(f *pflag.FlagSet) {
	section(f, "Logging", func(f *pflag.FlagSet) {
		l.level, l.format = "info", "text"
		choice(f, &l.level, "log-level", "the least that is logged", "debug", "info", "warn", "error")
		choice(f, &l.format, "log-format", "the form of the log", "text", "json")
	})
}

func (l *logFlags) logger(w io.Writer) *slog.Logger {
	options := &slog.HandlerOptions{Level: map[string]slog.Level{"debug": slog.LevelDebug, "warn": slog.LevelWarn, "error": slog.LevelError}[l.level]}
	if l.format == "json" {
		return slog.New(slog.NewJSONHandler(w, options))
	}
	return slog.New(slog.NewTextHandler(w, options))
}
