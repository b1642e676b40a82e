// Package logs sets up log/slog, and lets a context name the request and the
// turn for every line that is logged under it. It stands apart from telemetry
// so that a command which only logs links in no exporter.
package logs

import (
	"context"
	"io"
	"log/slog"
)

// Flags are the logging flags of every command.
type Flags struct {
	LogLevel  string `env:"DEPUTY_LOG_LEVEL" default:"info" enum:"debug,info,warn,error" help:"The least level to log: debug, info, warn or error."`
	LogFormat string `env:"DEPUTY_LOG_FORMAT" default:"text" enum:"text,json" help:"How to write the log: text or json."`
}

// Logger returns a logger that writes to w.
func (f Flags) Logger(w io.Writer) *slog.Logger {
	var level slog.Level
	_ = level.UnmarshalText([]byte(f.LogLevel)) // Left empty, it is info.
	options := &slog.HandlerOptions{Level: level}
	if f.LogFormat == "json" {
		return slog.New(handler{slog.NewJSONHandler(w, options)})
	}
	return slog.New(handler{slog.NewTextHandler(w, options)})
}

type contextKey struct{}

// field is a list, newest first.
type field struct {
	name, value string
	earlier     *field
}

// With adds name and value to every line logged with the returned context.
func With(ctx context.Context, name, value string) context.Context {
	earlier, _ := ctx.Value(contextKey{}).(*field)
	return context.WithValue(ctx, contextKey{}, &field{name, value, earlier})
}

type handler struct{ slog.Handler }

func (h handler) Handle(ctx context.Context, record slog.Record) error {
	for f, _ := ctx.Value(contextKey{}).(*field); f != nil; f = f.earlier {
		record.AddAttrs(slog.String(f.name, f.value))
	}
	return h.Handler.Handle(ctx, record)
}

func (h handler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return handler{h.Handler.WithAttrs(attrs)}
}
func (h handler) WithGroup(name string) slog.Handler { return handler{h.Handler.WithGroup(name)} }
