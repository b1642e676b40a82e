package telemetry

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"os"
	"strings"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
)

// newProvider returns nil unless the environment asks for traces. The SDK reads
// the rest of its variables itself: headers, sampler, batching, service name.
func newProvider(ctx context.Context, version string) (*sdktrace.TracerProvider, error) {
	if !tracingWanted() {
		return nil, nil
	}
	otel.SetErrorHandler(otel.ErrorHandlerFunc(logExportError))
	exporter, err := otlptracehttp.New(ctx)
	if err != nil {
		return nil, fmt.Errorf("OTEL_EXPORTER_OTLP_*: %w", err)
	}
	service, err := resource.New(ctx,
		resource.WithAttributes(attribute.String("service.name", "deputy"), attribute.String("service.version", version)),
		resource.WithFromEnv())
	if err != nil {
		return nil, fmt.Errorf("OTEL_RESOURCE_ATTRIBUTES: %w", err)
	}
	return sdktrace.NewTracerProvider(sdktrace.WithBatcher(exporter), sdktrace.WithResource(service)), nil
}

// tracingWanted warns of a set-up that it cannot follow, and does not fail: the
// variables may have been set for a whole cluster.
func tracingWanted() bool {
	exporter := os.Getenv("OTEL_TRACES_EXPORTER")
	endpoint := cmp.Or(os.Getenv("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT"), os.Getenv("OTEL_EXPORTER_OTLP_ENDPOINT"))
	protocol := cmp.Or(os.Getenv("OTEL_EXPORTER_OTLP_TRACES_PROTOCOL"), os.Getenv("OTEL_EXPORTER_OTLP_PROTOCOL"))
	switch {
	case strings.EqualFold(os.Getenv("OTEL_SDK_DISABLED"), "true"), exporter == "none", exporter == "" && endpoint == "":
		return false
	case exporter != "" && !strings.Contains(exporter, "otlp"), protocol == "grpc":
		slog.Warn("tracing is off: Deputy exports only OTLP over HTTP; check OTEL_TRACES_EXPORTER and OTEL_EXPORTER_OTLP_PROTOCOL")
		return false
	}
	return true
}

func logExportError(err error) { slog.Warn("cannot export traces", "error", err) }

// span is nil while tracing is off, which then costs one comparison.
type span struct{ trace.Span }

// start begins a span. labels are pairs of a name and a value.
func (t *Telemetry) start(ctx context.Context, name string, kind trace.SpanKind, labels ...string) (context.Context, *span) {
	if t.tracer == nil {
		return ctx, nil
	}
	ctx, s := t.tracer.Start(ctx, name, trace.WithSpanKind(kind), trace.WithAttributes(attributes(labels)...))
	return ctx, &span{s}
}

// end takes no error, whose text could quote a message or a URL's secret.
func (s *span) end(failed bool, labels ...string) {
	if s == nil {
		return
	}
	s.SetAttributes(attributes(labels)...)
	if failed {
		s.SetStatus(codes.Error, "")
	}
	s.End()
}

func (s *span) setStatusCode(code int) {
	if s != nil {
		s.SetAttributes(attribute.Int("http.response.status_code", code))
	}
}

func attributes(labels []string) []attribute.KeyValue {
	pairs := make([]attribute.KeyValue, 0, len(labels)/2)
	for i := 1; i < len(labels); i += 2 {
		// OTLP refuses a whole batch for one string that is not UTF-8.
		pairs = append(pairs, attribute.String(labels[i-1], strings.ToValidUTF8(labels[i], "\uFFFD")))
	}
	return pairs
}
