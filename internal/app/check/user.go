package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/deputy/identity"
	"example.com/deputy/internal/oauth/verify"
)

func (s *checker) signIn(ctx context.Context, getToken func(context.Context) (identity.Secret, error)) (identity.User, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	verifier, err := verify.New(s.cfg.Verifier())
	if err != nil {
		return identity.User{}, err
	}
	token, err := getToken(ctx)
	if err != nil {
		return identity.User{}, err
	}
	s.claims = verifier.UncheckedClaims(ctx, token.Reveal())
	return verifier.Verify(ctx, token.Reveal())
}

// describeUser shows who Deputy takes the token's user for.
func (s *checker) describeUser(context.Context) []finding {
	user, err := s.user()
	if err != nil {
		return []finding{fail(err, s.mendToken(err))}
	}
	findings := []finding{
		ok("%s has roles %v, groups %v and organizations %v", user.Username, user.Roles, user.Groups, user.Organizations),
		ok("is known as %s at %s, and came through the client %s", user.Subject, user.Issuer, user.ClientID),
	}
	if user.Warning != "" {
		findings = append(findings, fail(user.Warning, ""))
	} else if faults := s.claimPaths(); len(faults) > 0 {
		findings = append(findings, faults...)
	} else if len(user.Roles)+len(user.Groups) == 0 {
		findings = append(findings, note("the token shows no role and no group", "If it should, have the provider add them, and set identity.claims."))
	}
	if !slices.Contains(s.cfg.Identity.AllowedClients, user.ClientID) {
		findings = append(findings, note(fmt.Sprintf("the chat API would refuse this token, whose client is %q", user.ClientID), "To take such tokens, add the client to identity.allowed_clients."))
	}
	for _, scope := range s.cfg.Identity.RequiredScopes {
		if !slices.Contains(user.Scopes, scope) {
			findings = append(findings, note("the chat API would refuse this token, which lacks the scope "+scope, "See identity.required_scopes."))
		}
	}
	return findings
}

// mendToken says what to do about a token that did not pass.
func (s *checker) mendToken(err error) string {
	id, claimed := s.cfg.Identity, verify.Claims{}.User(s.claims)
	switch {
	case errors.Is(err, verify.ErrExpired):
		return "Try again with a new token."
	case !errors.Is(err, verify.ErrInvalid):
		return "The token must come from identity.issuer, be addressed to identity.audience, and not have expired."
	case s.claims == nil:
		return "If the provider's access tokens are opaque, have sign-in name identity.audience (sessions.parameters for Auth0), or turn on identity.introspection."
	case claimed.Issuer != "" && strings.TrimSuffix(claimed.Issuer, "/") != strings.TrimSuffix(id.Issuer, "/"):
		return fmt.Sprintf("Its issuer is %s. Set identity.issuer to that, or give the provider one fixed name: Keycloak's hostname, or version 2 tokens in Entra.", claimed.Issuer)
	case !verify.HasAudience(claimed, id.Audience):
		return fmt.Sprintf("It is addressed to %v. Set identity.audience to the one that means Deputy, or have the provider add %s: in Keycloak, by an Audience mapper on the client.", claimed.Audience, id.Audience)
	}
	return "Give an access token, and not an ID token, from a sign-in that has not ended."
}

// claimPaths reports each of identity.claims that leads nowhere in the token. A
// user may well be in no group or organization, so that alone is no failure.
func (s *checker) claimPaths() (findings []finding) {
	paths := s.cfg.Identity.Claims
	for _, c := range []struct {
		key, path, usual, word string
		everyoneHas            bool
	}{
		{"username", paths.Username, "", "name", true},
		{"scopes", paths.Scopes, "", "sc", true},
		{"roles", paths.Roles, "roles", "role", true},
		{"groups", paths.Groups, "groups", "group", false},
		{"organizations", paths.Organizations, "organizations", "org", false},
	} {
		path := cmp.Or(c.path, c.usual)
		if path == "" || holdsNames(verify.Lookup(s.claims, path)) {
			continue
		}
		others, chosen := suggest(s.claims, c.word), path != c.usual
		f := fail(fmt.Sprintf("the token has no %s at %s", c.key, path), fmt.Sprintf("Have the provider add that claim, or set identity.claims.%s.%s", c.key, others))
		switch {
		case !chosen && others == "":
			continue
		case !c.everyoneHas && (!chosen || others == ""):
			f.status = statusNote
		}
		findings = append(findings, f)
	}
	return findings
}

// holdsNames reports whether a claim is a name or a list of them, even an empty one.
func holdsNames(claim any) bool {
	_, isList := claim.([]any)
	return isList || len(verify.Claims{}.User(map[string]any{"roles": claim}).Roles) > 0
}

// suggest names the claims that have word in the last part of their path.
func suggest(claims map[string]any, word string) string {
	if paths := pathsTo(claims, word, ""); len(paths) > 0 {
		return " The token has " + strings.Join(paths, ", ") + "."
	}
	return ""
}

func pathsTo(claims map[string]any, word, prefix string) (paths []string) {
	for _, name := range slices.Sorted(maps.Keys(claims)) {
		last := name[strings.LastIndexByte(name, '/')+1:]
		if strings.Contains(strings.ToLower(last), word) && holdsNames(claims[name]) {
			paths = append(paths, prefix+name)
		} else if inner, nested := claims[name].(map[string]any); nested {
			paths = append(paths, pathsTo(inner, word, prefix+name+".")...)
		}
	}
	return paths
}
