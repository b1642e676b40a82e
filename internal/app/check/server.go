package check

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"example.com/deputy/broker"
	"example.com/deputy/internal/app/config"
	"example.com/deputy/internal/mcp/mcpclient"
	"example.com/deputy/internal/oauth/oauthclient"
	"example.com/deputy/orchestrator"
)

const withAUser = "To try the exchange, identity.audience and identity.claims, give --login, a user's token in DEPUTY_TOKEN, or --as USER with the mock provider."

// serverCheck is the check of one server.
type serverCheck struct {
	*checker
	config.Server
	name, path string
}

func (s *checker) server(ctx context.Context, name string) []finding {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	v := serverCheck{checker: s, Server: s.cfg.Servers[name], name: name, path: "servers." + name}
	if findings := v.connection(ctx); findings != nil {
		return findings
	}
	if s.user != nil {
		if _, err := s.user(); err != nil {
			return v.probe(ctx, note("no exchange was tried, for want of a user", ""))
		}
	} else if v.NeedsUser() {
		return v.probe(ctx, v.untried(ctx))
	}

	grant, done, err := v.authorize(ctx, v.Access)
	if err != nil {
		return []finding{fail(err, "Check "+v.path+".auth.")}
	}
	defer done()
	if !grant.OK() {
		return v.probe(ctx, v.explainGrant(ctx, grant))
	}
	tools, err := s.client.Tools(ctx, grant)
	if err != nil {
		return []finding{v.explainFailure(err, grant)}
	}
	findings := append(v.describeTools(tools, grant), v.serverRoles(tools, grant)...)
	unmatched, _ := s.client.Unmatched(ctx, grant) // It has just given its list.
	for _, sentence := range unmatched {
		findings = append(findings, note(sentence, "Write a tool's name as the server does, with no server's name before it."))
	}
	return findings
}

// authorize gets a grant from a broker for this server alone, so that a fault
// in another's settings does not show here.
func (v serverCheck) authorize(ctx context.Context, access broker.Server) (grant broker.Grant, done func(), err error) {
	if v.user == nil {
		access.AllowedUsers = nil // They are people, and the agent is none of them.
	}
	b, err := v.newBroker(access)
	if err != nil {
		return grant, nil, err
	}
	id, request := v.cfg.Identity, broker.Request{Server: v.name}
	request.User.Issuer, request.User.Subject = id.Issuer, id.ClientID
	request.User.Username, request.User.Agent = id.ClientID, id.ClientID
	if v.user != nil {
		request.User, _ = v.user() // Its failure has a line of its own.
		for _, scope := range access.Scopes {
			request.Scopes = append(request.Scopes, scope.Name)
		}
	}
	return b.Authorize(ctx, request), b.Close, nil
}

func (v serverCheck) newBroker(access broker.Server) (*broker.Broker, error) {
	cfg := v.cfg.Broker()
	cfg.Servers = map[string]broker.Server{v.name: access}
	return broker.New(cfg)
}

// untried covers the methods that need a person's token, as far as it can.
func (v serverCheck) untried(ctx context.Context) finding {
	if issuer := v.Access.Auth.Issuer; issuer != "" {
		if _, err := oauthclient.Public(issuer, v.cfg.Identity.ClientID).Metadata(ctx); err != nil {
			return fail(err, "Check "+v.path+".auth.issuer, and that it is running.")
		}
	}
	return note(v.Access.Auth.Method+" needs a user, so it was not tried", withAUser)
}

// probe adds to what is known whether the server is there, by a request with
// no credential.
func (v serverCheck) probe(ctx context.Context, known finding) []finding {
	grant, done, err := v.authorize(ctx, broker.Server{URL: v.Access.URL})
	if err != nil {
		return []finding{known}
	}
	defer done()
	_, err = v.client.Tools(ctx, grant)
	if refusal, answered := errors.AsType[*mcpclient.Error](err); answered && refusal.Denied() {
		return []finding{ok("is up, and asks for a credential"), known}
	} else if err != nil {
		return []finding{v.explainFailure(err, grant), known}
	}
	return []finding{ok("is up, and lists its tools with no credential"), known}
}

func (v serverCheck) explainFailure(err error, grant broker.Grant) finding {
	refusal, _ := errors.AsType[*mcpclient.Error](err)
	checkURL := "Check " + v.path + ".url, which most often ends in /mcp, and that the server is running."
	asAgent := v.user == nil && grant.Method == "token_exchange"
	switch {
	case v.Connection.Command != "":
		return fail(err, "Check "+v.path+".command and args. The program gets only the variables under env, so it may need PATH and HOME there.")
	case refusal == nil:
		return fail(err, checkURL)
	case refusal.Untrusted():
		return fail(err, "Set "+v.path+".ca_file to a PEM file with the authority's certificate.")
	case refusal.Status == http.StatusMisdirectedRequest:
		return fail(err, "Add the host of "+v.path+".url to the server's allowed hosts, or use a name that it allows.")
	case refusal.Status == http.StatusForbidden && asAgent:
		return note("it is up, and has nothing for the agent itself. "+err.Error(), withAUser)
	case refusal.Status == http.StatusForbidden && (len(refusal.MissingScopes) > 0 || strings.Contains(strings.ToLower(err.Error()), "scope")):
		return fail(err, "Put the scope that it requires first in "+v.path+".scopes, and let the provider grant it.")
	case !refusal.Denied():
		return fail(err, checkURL)
	case grant.Claims != nil:
		return fail(err, fmt.Sprintf("It was sent a token from %v for %v. Set %s.auth.audience to the audience that it expects.", grant.Claims["iss"], grant.Claims["aud"], v.path))
	}
	return fail(err, "Set "+v.path+".auth to the method and the credentials that it expects.")
}

func (v serverCheck) describeTools(tools []orchestrator.Tool, grant broker.Grant) []finding {
	var unlisted []string
	reads := 0
	for _, tool := range tools {
		if tool.ReadOnly {
			reads++
		}
		for _, scope := range tool.Scopes {
			if !slices.Contains(unlisted, scope) && !slices.ContainsFunc(v.Access.Scopes, func(s broker.Scope) bool { return s.Name == scope }) {
				unlisted = append(unlisted, scope)
			}
		}
	}
	text := fmt.Sprintf("%s, %d of them read-only", count(len(tools), "tool"), reads)
	if len(grant.Granted) > 0 {
		text += fmt.Sprintf("; %s gets %s", grant.User.Username, strings.Join(grant.Granted, ", "))
	}
	findings := []finding{ok("%s", text)}
	if reads == 0 && len(tools) > 0 {
		findings = append(findings, note("every tool counts as a write", "Name those that only read in "+v.path+".read_only_tools."))
	}
	if len(unlisted) > 0 {
		findings = append(findings, note("its tools need "+strings.Join(unlisted, ", "), "Add them to "+v.path+".scopes, so that the router can ask for them."))
	}
	return findings
}
