package connections

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"strings"

	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/oauth/discovery"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/internal/platform/bounded"
	"example.com/deputy/internal/platform/serve"
	"example.com/deputy/internal/platform/sets"
)

// ClientDocument returns what is served at [ClientDocumentPath].
func (s *Service) ClientDocument() map[string]any {
	document := s.clientMetadata("none")
	document["client_id"] = s.config.PublicURL + ClientDocumentPath
	return document
}

func (s *Service) clientMetadata(authMethod string) map[string]any {
	applicationType := "web"
	if serve.IsLoopbackURL(s.config.PublicURL) {
		applicationType = "native"
	}
	return map[string]any{
		"client_name": "Deputy", "application_type": applicationType, "redirect_uris": []string{s.callback()},
		"grant_types": []string{"authorization_code", "refresh_token"}, "response_types": []string{"code"},
		"token_endpoint_auth_method": authMethod,
	}
}

// register follows RFC 7591. It asks to be a public client where it may, since a
// secret that expires would take every user's connection with it.
func (s *Service) register(ctx context.Context, srv *server, l login, scopes []string) (client, error) {
	method := append(sets.Intersect([]string{"none", "client_secret_basic", "client_secret_post"}, l.AuthMethods), "client_secret_basic")[0]
	metadata := s.clientMetadata(method)
	if len(scopes) > 0 {
		metadata["scope"] = strings.Join(scopes, " ")
	}
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, l.RegistrationEndpoint, bytes.NewReader(rawjson.Of(metadata)))
	if err != nil {
		return client{}, srv.unusable(err)
	}
	req.Header.Set("Content-Type", "application/json")
	resp, err := discovery.NewClient(s.transport(srv, l.public)).Do(req)
	if err != nil {
		return client{}, srv.unusable(err)
	}
	defer resp.Body.Close()

	var reply struct {
		ID          string `json:"client_id"`
		Secret      string `json:"client_secret"`
		Method      string `json:"token_endpoint_auth_method"`
		Error       string `json:"error"`
		Description string `json:"error_description"`
	}
	_ = json.NewDecoder(io.LimitReader(resp.Body, 64<<10)).Decode(&reply) // Any other reply has no client_id.
	switch {
	case resp.StatusCode >= http.StatusInternalServerError || resp.StatusCode == http.StatusTooManyRequests:
		return client{}, apierr.New(apierr.Unavailable, "The login of %s is not available: it answered HTTP %d. Try again later.", srv.name, resp.StatusCode)
	case resp.StatusCode/100 != 2 || reply.ID == "":
		return client{}, apierr.New(apierr.ServerRefused, "The login of %s would not register Deputy (%s). %s",
			srv.name, bounded.Line(cmp.Or(reply.Description, reply.Error, resp.Status), 300), s.registerByHand(srv))
	}
	// The server may choose another method than was asked for (section 3.2.1).
	c := client{Kind: registered, ID: reply.ID, Secret: reply.Secret, AuthMethods: []string{cmp.Or(reply.Method, method)}, Scopes: scopes}
	if reply.Method == "none" {
		c.Secret = ""
	}
	return c.at(l), nil
}
