// Package telemetry reports what the chat API does: as log lines with request
// and turn ids, as Prometheus figures, and as OpenTelemetry traces.
//
// None of them holds a message, an argument, a result, a query string or a
// token. Every label comes from a fixed list or from the config.
package telemetry

import (
	"context"
	"time"

	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
)

// Telemetry is safe for concurrent use. The hooks of a nil one report nothing.
type Telemetry struct {
	metrics *metrics
	servers map[string]bool
	// provider and tracer are nil while tracing is off.
	provider *sdktrace.TracerProvider
	tracer   trace.Tracer
}

// New returns the telemetry of a service with the named servers. It traces if
// the OTEL_* variables name a collector.
func New(ctx context.Context, version string, servers []string) (*Telemetry, error) {
	t := &Telemetry{metrics: newMetrics(version), servers: map[string]bool{}}
	for _, name := range servers {
		t.servers[name] = true
	}
	var err error
	if t.provider, err = newProvider(ctx, version); t.provider != nil {
		t.tracer = t.provider.Tracer("example.com/deputy")
	}
	return t, err
}

// Close sends the last spans. A collector that is down does not hold it up.
func (t *Telemetry) Close() {
	if t.provider == nil {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
	defer cancel()
	if err := t.provider.Shutdown(ctx); err != nil {
		logExportError(err)
	}
}

// serverLabel keeps a name that a caller made up from becoming a new series.
func (t *Telemetry) serverLabel(name string) string {
	if t.servers[name] {
		return name
	}
	return "(unknown)"
}
