package chatapi

import (
	"context"

	"example.com/deputy/internal/chat/formerids"
	"example.com/deputy/internal/chat/websession"
	"example.com/deputy/internal/oauth/oauthclient"
	"example.com/deputy/internal/oauth/verify"
	"example.com/deputy/internal/platform/outbound"
)

// openIdentity sets up how each door learns who is calling.
func (a *App) openIdentity(ctx context.Context) (err error) {
	connections := outbound.NewTransport()
	a.closers.add(connections.CloseIdleConnections)
	a.provider = a.telemetry.Transport(connections)

	former, err := formerids.Open(ctx, a.db)
	if err != nil {
		return err
	}
	a.agents.CurrentID = former.Current
	tokens := a.config.Verifier()
	tokens.Transport, tokens.ClaimFormerID = a.provider, former.Claim
	if a.chatTokens, err = verify.New(tokens); err != nil {
		return err
	}
	tokens.Audiences, tokens.AnyAudience = nil, true
	if a.gatewayTokens, err = verify.New(tokens); err != nil {
		return err
	}

	id := a.config.Identity
	a.sessions, err = websession.New(ctx, websession.Config{
		Settings:       a.config.Sessions,
		PublicURL:      a.config.PublicURL,
		Client:         oauthclient.Config{Issuer: id.Issuer, ClientID: id.ClientID, Secret: id.ClientSecret, PrivateKeyFile: id.PrivateKeyFile, Transport: a.provider},
		Audience:       id.Audience,
		Scopes:         id.Scopes,
		RequiredScopes: id.RequiredScopes,
		Verifier:       a.chatTokens,
		Admit:          a.agents.AdmitUser,
		Audit:          a.audit.Note,
		DB:             a.db,
		Live:           a.live,
		Key:            a.key,
	})
	return err
}
