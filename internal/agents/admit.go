package agents

import (
	"context"
	"slices"
	"time"

	"example.com/deputy/identity"
	"example.com/deputy/internal/platform/apierr"
)

// Admit notes that the user's client has come to the gateway, unless either is
// blocked. The context that it returns ends when ctx does, or at a later block
// on any replica; its cause is then the refusal.
func (r *Registry) Admit(ctx context.Context, user identity.User) (context.Context, *apierr.Error) {
	s, refusal := r.checkClient(ctx, user)
	if refusal != nil {
		return ctx, refusal
	}
	r.noteUser(ctx, user, s)
	r.noteVisit(ctx, user, s)
	return watch(ctx, func() (standing, *apierr.Error) { return r.checkClient(ctx, user) }), nil
}

// AdmitUser is [Registry.Admit] for the chat API, where only a block of the whole
// user counts. Its error is meant for [apierr.Write].
func (r *Registry) AdmitUser(ctx context.Context, user identity.User) (context.Context, error) {
	s, refusal := r.checkUser(ctx, user, apierr.Forbidden)
	if refusal != nil {
		return ctx, refusal
	}
	r.noteUser(ctx, user, s)
	return watch(ctx, func() (standing, *apierr.Error) { return r.checkUser(ctx, user, apierr.Forbidden) }), nil
}

// watch ends a context at check's first refusal. It takes a timer and no
// goroutine, since thousands of streams may be open.
func watch(ctx context.Context, check func() (standing, *apierr.Error)) context.Context {
	ctx, cancel := context.WithCancelCause(ctx)
	var look func()
	look = func() {
		if ctx.Err() != nil {
			return
		}
		if _, refusal := check(); refusal != nil {
			cancel(refusal)
			return
		}
		time.AfterFunc(watchEvery, look)
	}
	time.AfterFunc(watchEvery, look)
	return ctx
}

// checkUser also goes by former ids: one may have been blocked before the user
// came back with a new one.
func (r *Registry) checkUser(ctx context.Context, user identity.User, code apierr.Code) (s standing, _ *apierr.Error) {
	for _, id := range slices.Concat(user.FormerIDs, []string{user.ID()}) {
		var err error
		if s, err = r.standingOf(ctx, id); err != nil {
			return s, &apierr.Error{Code: apierr.Unavailable, Message: "Deputy cannot read its database to see who is blocked. Try again shortly.", Cause: err}
		}
		if s.blocked {
			return s, apierr.New(code, "An operator has blocked %s from Deputy.", user.Username)
		}
	}
	return s, nil
}

// checkClient also refuses a token that a blocked client has passed on to another.
func (r *Registry) checkClient(ctx context.Context, user identity.User) (standing, *apierr.Error) {
	s, refusal := r.checkUser(ctx, user, apierr.AuthorizationDenied)
	if refusal != nil {
		return s, refusal
	}
	for _, client := range slices.Concat([]string{user.ClientID}, user.Actors) {
		switch s.blockedBy[client] {
		case byUser:
			return s, apierr.New(apierr.AuthorizationDenied, "%s has blocked the client %.200q, and can lift that on Deputy's Agents page.", user.Username, client)
		case byAdmin:
			return s, apierr.New(apierr.AuthorizationDenied, "An admin has blocked the client %.200q for %s.", client, user.Username)
		}
	}
	return s, nil
}
