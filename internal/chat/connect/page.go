package connect

import (
	"crypto/sha256"
	_ "embed" // For the page and its style.
	"encoding/base64"
	"errors"
	"html/template"
	"log/slog"
	"net/http"
	"sync"

	"example.com/deputy/internal/oauth/connections"
	"example.com/deputy/internal/platform/apierr"
)

var (
	//go:embed page.html
	pageText string
	//go:embed style.css
	style string
)

var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{"style": func() template.CSS { return template.CSS(style) }}).Parse(pageText))
})

// policy allows the one style sheet, and no script or frame.
var policy = sync.OnceValue(func() string {
	sum := sha256.Sum256([]byte(style))
	return "default-src 'none'; style-src 'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'; img-src data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
})

// page is what a template may show.
type page struct {
	connections.Attempt
	Problem, Help, State string
	Scopes               []string
	// Final is set if trying again cannot help.
	Final bool
}

func showFailure(w http.ResponseWriter, r *http.Request, a connections.Attempt, err error) {
	show(w, r, "failed", page{Attempt: a, Final: a.Server == "" || apierr.Is(err, apierr.NotFound)}, err)
}

func show(w http.ResponseWriter, r *http.Request, name string, p page, problem error) {
	status := http.StatusOK
	if problem != nil {
		e, ok := errors.AsType[*apierr.Error](problem)
		if !ok {
			e = &apierr.Error{Code: apierr.Unavailable, Message: "Deputy could not store this; its log has the cause. Try again shortly.", Cause: problem}
		}
		slog.WarnContext(r.Context(), "a server was not connected", "server", p.Server, "user", p.UserID, "reason", e.Message, "error", e.Cause)
		if status, p.Problem = e.HTTPStatus(), e.Message; status == http.StatusUnauthorized {
			status = http.StatusForbidden // There are no credentials that the browser could add.
		}
	}
	// The page's URL may hold a code or a state.
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("Referrer-Policy", "no-referrer")
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", policy())
	w.WriteHeader(status)
	_ = templates().ExecuteTemplate(w, name, p) // The browser has gone if this fails.
}
