package config

import (
	"fmt"
	"slices"

	"example.com/deputy/broker"
	"example.com/deputy/internal/gateway"
	"example.com/deputy/internal/guard/rules"
	"example.com/deputy/internal/mcp/mcpclient"
	"example.com/deputy/internal/oauth/connections"
	"example.com/deputy/internal/oauth/verify"
	"example.com/deputy/internal/platform/sets"
	"example.com/deputy/orchestrator"
)

// Broker returns the broker's share of the settings.
func (c Config) Broker() broker.Config {
	return broker.Config{
		Issuer:         c.Identity.Issuer,
		ClientID:       c.Identity.ClientID,
		ClientSecret:   c.Identity.ClientSecret,
		PrivateKeyFile: c.Identity.PrivateKeyFile,
		Servers:        byServer(c, func(s Server) broker.Server { return s.Access }),
	}
}

// Connections returns the MCP client's share.
func (c Config) Connections() map[string]mcpclient.Server {
	return byServer(c, func(s Server) mcpclient.Server { return s.Connection })
}

// Connectable returns the servers on which each user has their own account, and
// those that may turn out to be such.
func (c Config) Connectable() map[string]connections.Server {
	servers := map[string]connections.Server{}
	for name, server := range c.Servers {
		method := server.Access.Auth.Method
		if method == connections.OAuth || method == connections.UserKey || method == "" && server.Connection.URL != "" && len(server.Connection.Headers) == 0 {
			servers[name] = connections.Server{Server: server.Access, Headers: server.Connection.Headers, Transport: server.Connection.LoginTransport()}
		}
	}
	return servers
}

// AuditArguments returns each server's audit_arguments, where no list is nil.
func (c Config) AuditArguments() map[string]map[string][]string {
	servers := map[string]map[string][]string{}
	for name, server := range c.Servers {
		servers[name] = map[string][]string{}
		for tool, arguments := range server.AuditArguments {
			servers[name][tool] = append([]string{}, arguments...)
		}
	}
	return servers
}

// Rules returns each server's rules, compiled.
func (c Config) Rules() (all map[string]rules.Set, err error) {
	all = map[string]rules.Set{}
	for name, server := range c.Servers {
		if all[name], err = rules.Compile(server.Rules); err != nil {
			return nil, fmt.Errorf("servers.%s.%w", name, err)
		}
	}
	return all, nil
}

// Catalogue returns the servers as the router sees them, sorted by name.
func (c Config) Catalogue() []orchestrator.Server {
	var servers []orchestrator.Server
	for _, name := range c.ServerNames() {
		s := c.Servers[name]
		servers = append(servers, orchestrator.Server{
			Name: name, Description: s.Description, Scopes: s.Access.Scopes,
			Approval: s.Approval, Targets: s.Targets, TrustedValues: s.TrustedValues,
		})
	}
	return servers
}

// GatewaySettings returns the gateway's share, with every audience that it takes.
func (c Config) GatewaySettings() gateway.Settings {
	settings := c.Gateway
	if settings.ShareAudience {
		settings.Audiences = sets.Union(settings.Audiences, []string{c.Identity.Audience})
	}
	return settings
}

// Verifier returns the settings that verify the chat API's tokens.
func (c Config) Verifier() verify.Config {
	return verify.Config{
		Issuer:        c.Identity.Issuer,
		Audiences:     []string{c.Identity.Audience},
		Claims:        c.Identity.Claims,
		Introspection: c.Identity.Introspection,
	}
}

// Reviewable returns the servers that leave tools out by name, and can be asked for
// their list with no user and no provider.
func (c Config) Reviewable() []string {
	return sets.Filter(c.ServerNames(), func(name string) bool {
		s := c.Servers[name]
		return len(s.Connection.AllowTools)+len(s.Connection.DenyTools) > 0 && slices.Contains([]string{"", "none", "api_key", "basic"}, s.Access.Auth.Method)
	})
}

// Pinned says of each server whether it has pin_tools.
func (c Config) Pinned() map[string]bool {
	return byServer(c, func(s Server) bool { return s.PinTools })
}

func byServer[T any](c Config, part func(Server) T) map[string]T {
	parts := map[string]T{}
	for name, server := range c.Servers {
		parts[name] = part(server)
	}
	return parts
}
