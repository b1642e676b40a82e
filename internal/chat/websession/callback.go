package websession

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"strings"

	"example.com/deputy/identity"
	"example.com/deputy/internal/oauth/oauthclient"
	"example.com/deputy/internal/platform/apierr"
)

var errNoAttempt = apierr.New(apierr.InvalidRequest, "This sign-in was not started in this browser, was used already, or took too long. Check that cookies are allowed, and sign in again.")

const oneAccountNotice = "Keycloak keeps one account per browser, so it signed %s in again. " +
	"To use another account, open a private window, or sign out here and at Keycloak first."

// Callback serves GET /auth/callback, where the provider sends the browser back.
func (m *Manager) Callback(w http.ResponseWriter, r *http.Request) {
	a, err := m.takeAttempt(w, r, r.URL.Query().Get("state"))
	if err == nil {
		err = m.signIn(w, r, a)
	}
	if err != nil {
		m.fail(w, r, a, err)
	}
}

func (m *Manager) signIn(w http.ResponseWriter, r *http.Request, a attempt) error {
	ctx, query := r.Context(), r.URL.Query()
	if err := m.checkResponse(ctx, query); err != nil {
		return err
	}
	t, user, err := m.redeem(ctx, query.Get("code"), a)
	if err != nil {
		return err
	}
	if m.isErrand(a) {
		m.errands(w, r, Errand{Name: a.Errand, Hint: a.Hint, User: user}, nil)
		return nil
	}

	t.Username = user.Username
	pageSecret, cookieSecret, now := rand.Text(), rand.Text(), m.config.Now()
	s := &session{
		id: rand.Text(), proof: proof(pageSecret, cookieSecret), userID: user.ID(),
		tokens: t, created: now, expires: m.config.expiry(now, now),
	}
	if err := m.store.add(ctx, s); err != nil {
		return err
	}
	slog.InfoContext(ctx, "signed in", "user", s.userID)
	m.record(ctx, s, "signed_in", "")
	m.site.setSession(w, s.id, cookieSecret, m.config.Lifetime)
	outcome := url.Values{"session": {s.id + "." + pageSecret}, "return_to": {a.ReturnTo}}
	if a.Held == digest(s.userID) && !strings.EqualFold(a.Hint, user.Username) {
		outcome.Set("notice", fmt.Sprintf(oneAccountNotice, user.Username))
	}
	m.finish(w, outcome)
	return nil
}

// takeAttempt returns the attempt that this browser began with state, once.
func (m *Manager) takeAttempt(w http.ResponseWriter, r *http.Request, state string) (attempt, error) {
	for _, cookie := range r.CookiesNamed(m.site.attemptCookie(state)) {
		var a attempt
		if m.attempts.OpenJSON(cookie.Value, state, &a) != nil || m.config.Now().UnixMilli() >= a.Expires {
			continue
		}
		m.site.clear(w, cookie.Name, authPath)
		first, err := m.config.Live.Add(r.Context(), "sign-in:"+digest(state), nil, attemptLifetime)
		if first || err != nil {
			return a, err
		}
	}
	return attempt{}, errNoAttempt
}

// checkResponse reads the provider's verdict, once it is known to be this
// provider's (RFC 9207, section 2.4).
func (m *Manager) checkResponse(ctx context.Context, query url.Values) error {
	metadata, err := m.provider.Metadata(ctx)
	switch {
	case err != nil:
		return outage(err)
	case (metadata.SendsIssuer || query.Has("iss")) && query.Get("iss") != metadata.Issuer:
		return apierr.New(apierr.InvalidRequest, "The answer did not come from %s.", metadata.Issuer)
	case query.Has("error"):
		reason := strings.TrimSuffix(query.Get("error")+": "+query.Get("error_description"), ": ")
		return apierr.New(apierr.Forbidden, "The identity provider refused the sign-in (%.300s).", reason)
	case query.Get("code") == "":
		return apierr.New(apierr.InvalidRequest, "The identity provider's answer has no code.")
	}
	return nil
}

func (m *Manager) redeem(ctx context.Context, code string, a attempt) (t tokens, user identity.User, err error) {
	reply, err := m.provider.Redeem(ctx, code, a.Verifier, m.site.callback(), m.withResource(url.Values{}))
	if refusal, ok := errors.AsType[*oauthclient.Error](err); ok && refusal.Status < http.StatusInternalServerError {
		return t, user, apierr.New(apierr.Forbidden, "The identity provider would not finish the sign-in (%v).", refusal)
	}
	if err != nil {
		return t, user, outage(err)
	}

	id, err := m.provider.VerifyID(ctx, reply.ID, m.config.Now)
	if err == nil && id.Nonce != a.Nonce {
		err = errors.New("its nonce is another sign-in's")
	}
	if err != nil {
		return t, user, &apierr.Error{Code: apierr.InvalidToken, Message: "The provider's ID token was refused; the service's log has the cause.", Cause: err}
	}
	t = tokens{Access: reply.Access.Reveal(), Refresh: reply.Refresh.Reveal()}
	t.setID(reply.ID, id)
	t.schedule(m.config.Now(), reply.Lifetime)

	if user, err = m.verify(ctx, t); isRefusal(err) {
		err = apierr.New(apierr.InvalidToken, "The provider's access token does not open this API (%v). Check identity.audience and identity.scopes.", err)
	}
	if err == nil && m.config.Admit != nil {
		_, err = m.config.Admit(ctx, user)
	}
	return t, user, err
}
