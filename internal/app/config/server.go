package config

import (
	"errors"
	"reflect"
	"slices"

	"example.com/deputy/broker"
	"example.com/deputy/internal/guard/rules"
	"example.com/deputy/internal/mcp/mcpclient"
	"example.com/deputy/internal/platform/weburl"
	"example.com/deputy/orchestrator"
)

// Server is one entry of the servers section.
type Server struct {
	Description   string                    `yaml:"description" help:"What the server is for. The router chooses by this text, or without it by the server's own name and the names of its tools."`
	Connection    mcpclient.Server          `yaml:",inline"`
	Access        broker.Server             `yaml:",inline"`
	Rules         []rules.Rule              `yaml:"rules" help:"Conditions on a call that deny it, ask the user, or wait for a second person, in chat and at the gateway. The strictest that matches wins."`
	Approval      orchestrator.ApprovalMode `yaml:"approval" default:"auto" enum:"auto,routed,writes,never" help:"When the user is asked in chat: routed before a call that is destructive or goes beyond the route, auto also where planted text may be behind a call, writes before every write too, never not at all."`
	Targets       map[string][]string       `yaml:"targets" help:"For a write tool, or a pattern of them, more arguments that name whom or what it acts on, by name or dotted path. After outside text, their values need an origin."`
	TrustedValues []string                  `yaml:"trusted_values" help:"Targets that need no origin, such as *@example.com or https://docs.example.com/*."`

	PinTools bool `yaml:"pin_tools" help:"Trust the server's first list of tools, and hold back any that is new or differs until deputy tools accept."`

	AuditArguments map[string][]string `yaml:"audit_arguments" help:"For a write tool, the arguments that its audit records keep for ever, in place of those that are named as ids. The id that it returns is kept only if its name is listed too. [] keeps none."`
}

// Validate gives the broker the server's URL, and checks auth against it.
func (s *Server) Validate() error {
	s.Access.URL = s.Connection.URL
	if method := s.Access.Auth.Method; s.Connection.Command != "" && method != "" && method != "none" {
		return errors.New("auth.method: a command is sent no credential; remove auth, and give it what it needs under env")
	}
	return nil
}

// NeedsUser reports whether the server's auth method works only with a signed-in
// user's token.
func (s Server) NeedsUser() bool {
	method := s.Access.Auth.Method
	return broker.Grant{Method: method}.Delegated() && method != "token_exchange" // Which falls back on the agent's own.
}

// audiences returns the names that the server's tokens may be asked for by.
func (s Server) audiences() []string {
	auth, address := s.Access.Auth, weburl.Parse(s.Connection.URL)
	if auth.Audience+auth.Resource == "" && address != nil && slices.Contains(auth.Keys(), "audience") {
		return []string{address.Scheme + "://" + address.Host} // The broker's default.
	}
	return []string{auth.Audience, auth.Resource}
}

// Displaces lets a later file turn a server from a URL into a command or back,
// or change its auth method, and not inherit the keys that no longer apply.
func (Server) Displaces(key, value string) []string {
	switch key {
	case "command":
		return []string{"url", "transport", "auth", "headers", "ca_file"}
	case "url":
		return []string{"command", "args", "env", "cwd"}
	case "auth.method":
		return foreignKeys(value)
	}
	return nil
}

// foreignKeys returns the keys of auth that belong to other methods.
func foreignKeys(method string) (keys []string) {
	own := append(broker.Auth{Method: method}.Keys(), "method")
	for field := range reflect.TypeFor[broker.Auth]().Fields() {
		if key := field.Tag.Get("yaml"); !slices.Contains(own, key) {
			keys = append(keys, "auth."+key)
		}
	}
	return keys
}
