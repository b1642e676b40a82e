package chatapi

import (
	"context"
	"net/http"

	"example.com/deputy/internal/platform/buildinfo"
	"example.com/deputy/internal/platform/serve"
	"example.com/deputy/internal/telemetry"
)

func (a *App) startTelemetry(ctx context.Context) (err error) {
	if a.telemetry, err = telemetry.New(ctx, buildinfo.Version); err != nil {
		return err
	}
	a.closers.add(a.telemetry.Close)
	a.telemetry.Gauge("audit_backlog", "Audit records that wait to be stored.", a.audit.Backlog)
	if a.config.MetricsListen == "" {
		return nil
	}

	listener, err := serve.Listen("metrics_listen", a.config.MetricsListen)
	if err != nil {
		return err
	}
	private := http.NewServeMux()
	private.Handle("GET /metrics", a.telemetry.Metrics())

	ctx, stop := context.WithCancel(context.Background())
	stopped := make(chan error, 1)
	go func() { stopped <- serve.Run(ctx, listener, private, serve.Settings{}) }()
	a.closers = append(a.closers, func() error { stop(); return <-stopped })
	return nil
}
